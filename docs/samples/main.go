// Samples writes the tutorial's synthetic photos into a folder:
//
//	go run ./docs/samples FOLDER
//
// The folder gets photos/, with two views of each of five buildings; details.csv, which names
// them; street.jpg, another view of the opera; and unknown.jpg, a building that is none of them.
package main

import (
	"bytes"
	"fmt"
	"image/jpeg"
	"log"
	"os"
	"path/filepath"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/cairn/cairn/internal/scene/town"
)

func main() {
	log.SetFlags(0)
	if len(os.Args) != 2 {
		log.Fatal("usage: go run ./docs/samples FOLDER")
	}
	if err := write(os.Args[1]); err != nil {
		log.Fatal(err)
	}
}

func write(folder string) error {
	var photos errgroup.Group
	photos.SetLimit(runtime.GOMAXPROCS(0))
	take := func(path string, building town.Building, camera town.Camera) {
		photos.Go(func() error { return photograph(filepath.Join(folder, path), building, camera) })
	}
	last := len(town.Buildings) - 1
	details := "landmark,name,latitude,longitude\n"
	for i, b := range town.Buildings[:last] {
		details += fmt.Sprintf("%s,%s,%.3f,%.3f\n", b.ID, b.Name, 59.32+0.002*float64(i), 18.07+0.003*float64(i%3))
		take("photos/"+b.ID+"/front.jpg", b, town.Camera{})
		take("photos/"+b.ID+"/side.jpg", b, town.Camera{Turn: -24, Back: 0.1})
	}
	take("street.jpg", town.Buildings[0], town.Camera{Turn: 27, Roll: -4, Back: 0.3, Evening: true, Tree: true})
	take("unknown.jpg", town.Buildings[last], town.Camera{Turn: 15, Back: 0.2})
	if err := photos.Wait(); err != nil {
		return err
	}
	return save(filepath.Join(folder, "details.csv"), []byte(details))
}

func photograph(path string, building town.Building, camera town.Camera) error {
	photo, err := building.Photo(camera)
	if err != nil {
		return err
	}
	var file bytes.Buffer
	if err := jpeg.Encode(&file, photo, &jpeg.Options{Quality: 88}); err != nil {
		return err
	}
	return save(path, file.Bytes())
}

// save never replaces a file, since the folder may hold the reader's own photos.
func save(path string, data []byte) error {
	if _, err := os.Stat(path); err == nil {
		return fmt.Errorf("%s exists already; give a new folder", path)
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	return os.WriteFile(path, data, 0o666)
}

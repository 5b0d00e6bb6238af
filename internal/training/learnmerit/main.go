// Command learnmerit writes the weights of package merit, from a model and a folder of JPEG photos.
package main

import (
	"context"
	"fmt"
	"image"
	"io/fs"
	"os"
	"path"

	"github.com/cairn/cairn/internal/encode/model"
	"github.com/cairn/cairn/internal/imaging/imagefile"
	"github.com/cairn/cairn/internal/training"
)

func main() {
	if len(os.Args) != 4 {
		fmt.Fprintln(os.Stderr, "usage: learnmerit MODEL PHOTOS OUT")
		os.Exit(2)
	}
	if err := run(os.Args[1], os.DirFS(os.Args[2]), os.Args[3]); err != nil {
		fmt.Fprintln(os.Stderr, "learnmerit:", err)
		os.Exit(1)
	}
}

func run(modelFile string, folder fs.FS, out string) error {
	data, err := os.ReadFile(modelFile)
	if err != nil {
		return err
	}
	m, err := model.Parse(data)
	if err != nil {
		return err
	}
	var photos []training.Photo
	err = fs.WalkDir(folder, ".", func(name string, _ fs.DirEntry, err error) error {
		if path.Ext(name) == ".jpg" {
			photos = append(photos, training.Photo{Name: name, Load: func(side int) (*image.Gray, error) { return load(folder, name, side) }})
		}
		return err
	})
	if err != nil {
		return err
	}
	network, err := training.LearnMerit(context.Background(), photos, m)
	if err != nil {
		return err
	}
	return os.WriteFile(out, network.Marshal(), 0o644)
}

func load(folder fs.FS, name string, side int) (*image.Gray, error) {
	data, err := fs.ReadFile(folder, name)
	if err != nil {
		return nil, err
	}
	file, err := imagefile.Open(data, side, nil)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	picture, err := file.Decode()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return picture.Luma, nil
}

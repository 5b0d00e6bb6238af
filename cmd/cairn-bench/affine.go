package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
)

func (b *bench) affine(ctx context.Context) error {
	folder := filepath.Join(b.photos, "affine")
	scenes, err := os.ReadDir(folder)
	if b.photos == "" || err != nil {
		return errors.New("this needs Mikolajczyk's scenes in a subfolder \"affine\" of the folder given with -photos")
	}
	openCV, err := b.startPython(ctx, "opencv_peer.py")
	if err != nil {
		return err
	}
	defer openCV.close()
	b.report.notef("%s SIFT, 2000 features; image 1 against 2 to 6; 0.8 ratio test; correct within 3 px", openCV.name)
	row := func(name string, a answer) {
		b.report.row(name, fmt.Sprint(a.Matches, " matches"), fmt.Sprint(a.Correct, " correct"),
			fmt.Sprintf("%.1f%%", 100*float64(a.Correct)/float64(max(a.Matches, 1))))
	}
	var total answer
	for _, scene := range scenes {
		if !scene.IsDir() {
			continue
		}
		a, err := openCV.ask("affine", filepath.Join(folder, scene.Name()))
		if err != nil {
			return err
		}
		row(scene.Name(), a)
		total.Matches += a.Matches
		total.Correct += a.Correct
	}
	row("All", total)
	return nil
}

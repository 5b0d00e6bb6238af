package main

import (
	"fmt"
	"image"
	"image/draw"
	"os"
	"path/filepath"

	"github.com/cairn/cairn/internal/imaging/resize"
	"github.com/cairn/cairn/internal/scene"
	"github.com/cairn/cairn/models/eval"
	"github.com/cairn/cairn/sdk/photo"
)

// Every contender in an encoding benchmark gets the same frames.
const (
	frameWidth, frameHeight = 1024, 768
	frameCount              = 12
)

// album is a source of images.
type album struct {
	about string
	count int
	open  func(i int) (*image.Gray, error)
}

// album returns the photos in one of the research sets, or else all in the folder, or, without a
// folder, synthetic scenes.
func (b *bench) album(set string) (album, error) {
	if b.photos == "" {
		return album{"synthetic scenes", 100, func(i int) (*image.Gray, error) { return scene.Render(i), nil }}, nil
	}
	folder := b.folder(set)
	paths, err := eval.Photos(folder)
	if err != nil {
		return album{}, err
	}
	return album{"photos in " + folder, len(paths), func(i int) (*image.Gray, error) {
		p, err := readPhoto(paths[i], 2*frameWidth)
		if err != nil {
			return nil, err
		}
		return p.Luma, nil
	}}, nil
}

// folder returns the folder of one of the research sets, or else that of all the photos.
func (b *bench) folder(set string) string {
	folder := filepath.Join(b.photos, set)
	if _, err := os.Stat(folder); err != nil {
		return b.photos
	}
	return folder
}

func readPhoto(path string, maxSide int) (*photo.Photo, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	p, err := photo.Decode(data, maxSide)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return p, nil
}

// frames returns 1024×768 images, taken evenly from the Stockholm set or what stands in for it.
func (b *bench) frames() ([]*image.Gray, error) {
	source, err := b.album("stockholm/references")
	if err != nil {
		return nil, err
	}
	var scaler resize.Scaler
	frames := make([]*image.Gray, frameCount)
	for i := range frames {
		img, err := source.open(i * source.count / frameCount)
		if err != nil {
			return nil, err
		}
		frames[i] = image.NewGray(image.Rect(0, 0, frameWidth, frameHeight))
		draw.Draw(frames[i], frames[i].Rect, scaler.Resize(img, frameWidth, frameHeight), image.Point{}, draw.Src)
	}
	b.report.notef("%d frames of %d×%d from the %s", frameCount, frameWidth, frameHeight, source.about)
	return frames, nil
}

// saveFrames writes the frames' pixels end to end for the peers, and returns the file's path.
func (b *bench) saveFrames(frames []*image.Gray) (string, error) {
	var pixels []byte
	for _, frame := range frames {
		pixels = append(pixels, frame.Pix...)
	}
	path := filepath.Join(b.cache, "frames.luma")
	return path, writeFile(path, pixels)
}

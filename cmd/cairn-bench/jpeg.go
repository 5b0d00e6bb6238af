package main

import (
	"bytes"
	"context"
	"fmt"
	"image"
	"image/jpeg"
	"math/rand/v2"
	"os"
	"path/filepath"

	"github.com/cairn/cairn/internal/imaging/resize"
	"github.com/cairn/cairn/sdk"
	"github.com/cairn/cairn/sdk/photo"
)

const (
	cameraWidth, cameraHeight = 3648, 2736
	// leastCameraPixels picks the real files that are timed too.
	leastCameraPixels = 7_000_000
	jpegRepeats       = 4 // in a turn
)

func (b *bench) jpeg(ctx context.Context) error {
	made, err := b.makeCameraFile()
	if err != nil {
		return err
	}
	paths := []string{made}
	if b.photos != "" {
		cameras, _ := filepath.Glob(filepath.Join(b.photos, "formats", "cameras", "*.jpg")) // there may be none
		paths = append(paths, cameras...)
	}
	openCV, err := b.startPython(ctx, "opencv_peer.py")
	if err != nil {
		return err
	}
	defer openCV.close()
	b.report.notef("%s only decodes luma at a quarter size and resizes it; Cairn goes on to the code.", openCV.name)
	b.report.notef("%s is the first frame enlarged, with sensor noise, at quality 92 and with no restart markers.", filepath.Base(made))
	for _, path := range paths {
		if err := b.raceJPEG(ctx, openCV, path); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
	}
	return nil
}

func (b *bench) raceJPEG(ctx context.Context, openCV *peer, path string) error {
	file, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	size, err := jpeg.DecodeConfig(bytes.NewReader(file))
	if err != nil || size.Width*size.Height < leastCameraPixels {
		return err
	}
	fileToCode := func(threads int) contender {
		encoder := sdk.NewEncoder(b.model, sdk.EncoderOptions{Threads: threads})
		return timed(jpegRepeats, func() error {
			for range jpegRepeats {
				p, err := photo.DecodeThreads(file, b.model.WorkingSize(), threads)
				if err != nil {
					return err
				}
				if _, err := encoder.Encode(ctx, p.Luma); err != nil {
					return err
				}
			}
			return nil
		})
	}
	results, err := b.race(ctx, openCV.contender(new(answer), "jpeg", jpegRepeats, b.model.WorkingSize(), path), fileToCode(1), fileToCode(2))
	if err != nil {
		return err
	}
	alone, shared := results[1].over(results[0]), results[1].over(results[2])
	b.report.row(fmt.Sprintf("%s, %.1f megapixels, %.1f MB", filepath.Base(path), float64(size.Width*size.Height)/1e6, float64(len(file))/1e6), "", "", "")
	b.report.row("  OpenCV", results[0].String(), "", "")
	b.report.row("  Cairn, over OpenCV's time", results[1].String(), alone.String(), atMost(alone.median, 1.1, "×"))
	b.report.row("  Two threads, over the speed of one", results[2].String(), shared.String(), atLeast(shared.median, 1.5, "×"))
	return nil
}

// makeCameraFile writes a 10-megapixel colour JPEG of about a camera's bytes, and returns its path.
func (b *bench) makeCameraFile() (string, error) {
	frames, err := b.frames()
	if err != nil {
		return "", err
	}
	img := image.NewYCbCr(image.Rect(0, 0, cameraWidth, cameraHeight), image.YCbCrSubsampleRatio420)
	random := rand.New(rand.NewPCG(1, 1))
	for i, tone := range resize.Copy(frames[0], cameraWidth, cameraHeight).Pix {
		img.Y[i] = byte(min(int(tone)+random.IntN(12), 255))
	}
	for i := range img.Cb {
		img.Cb[i], img.Cr[i] = byte(110+random.IntN(8)), byte(140+random.IntN(8))
	}
	var file bytes.Buffer
	if err := jpeg.Encode(&file, img, &jpeg.Options{Quality: 92}); err != nil {
		return "", err
	}
	path := filepath.Join(b.cache, "made.jpg")
	return path, writeFile(path, file.Bytes())
}

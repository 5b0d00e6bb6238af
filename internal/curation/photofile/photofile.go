// Package photofile reads photos for the command and the server: all that
// package photo reads, and HEIC and AVIF too. However many goroutines call it,
// together they stay within a fixed amount of memory.
package photofile

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	"io"
	"io/fs"
	"os"

	"golang.org/x/sync/semaphore"

	"github.com/cairn/cairn/internal/imaging/heif"
	"github.com/cairn/cairn/internal/imaging/imagefile"
	"github.com/cairn/cairn/sdk/photo"
)

// The bytes of files that are being read, and those that their decoders need.
// A goroutine that takes both takes them in this order.
var (
	fileMemory    = semaphore.NewWeighted(imagefile.MaxFileBytes)
	decoderMemory = semaphore.NewWeighted(imagefile.MaxMemory)
)

// hold waits for its turn to use some bytes, which are never more than the whole.
func hold(memory *semaphore.Weighted, bytes int64) (release func()) {
	_ = memory.Acquire(context.Background(), bytes) // it fails only when its context ends
	return func() { memory.Release(bytes) }
}

// Decode is photo.Decode with HEIC and AVIF.
func Decode(data []byte, maxSide int) (*photo.Photo, error) { return decode(data, maxSide, 1) }

func decode(data []byte, maxSide, threads int) (*photo.Photo, error) {
	file, err := imagefile.Open(data, maxSide, heif.Read)
	if err != nil {
		return nil, err
	}
	file.SetThreads(threads)
	defer hold(decoderMemory, file.Memory)()
	p, err := file.Decode()
	if err != nil {
		return nil, err
	}
	return &photo.Photo{Luma: p.Luma, Width: p.Width, Height: p.Height, Position: (*photo.Position)(p.Position), Note: p.Note}, nil
}

// Read decodes the file at path. Its errors leave the path for the caller to add.
func Read(path string, maxSide int) (*photo.Photo, error) { return ReadThreads(path, maxSide, 1) }

// ReadThreads is Read on up to so many threads.
func ReadThreads(path string, maxSide, threads int) (p *photo.Photo, err error) {
	err = With(path, func(data []byte) error {
		p, err = decode(data, maxSide, threads)
		return err
	})
	return p, err
}

// With calls use with the bytes of an image file. A file that is no image, or
// is too large, is refused without being read.
func With(path string, use func(data []byte) error) error {
	file, err := os.Open(path)
	if err != nil {
		return withoutPath(err)
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return withoutPath(err)
	}
	if info.IsDir() {
		return fmt.Errorf("%w: it is a folder", photo.ErrNotImage)
	}
	var data bytes.Buffer
	if _, err := data.ReadFrom(io.LimitReader(file, imagefile.HeadBytes)); err != nil {
		return withoutPath(err)
	}
	if _, err := imagefile.Identify(data.Bytes()); err != nil {
		return err
	}
	if err := imagefile.CheckFileSize(info.Size()); err != nil {
		return err
	}
	defer hold(fileMemory, info.Size())()
	data.Grow(int(info.Size()) + bytes.MinRead)
	if _, err := data.ReadFrom(io.LimitReader(file, imagefile.MaxFileBytes)); err != nil { // a pipe has no size
		return withoutPath(err)
	}
	return use(data.Bytes())
}

// IsFolder follows links, and is false for a path that cannot be reached.
func IsFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

func withoutPath(err error) error {
	var pathError *fs.PathError
	if errors.As(err, &pathError) {
		err = pathError.Err
	}
	return fmt.Errorf("cannot read the file: %w", err)
}

// DecodeForRegion decodes a photo with enough pixels for a region to fill the working size.
func DecodeForRegion(data []byte, workingSize int, region image.Rectangle) (*photo.Photo, error) {
	p, err := Decode(data, workingSize)
	if err != nil {
		return nil, err
	}
	if side := imagefile.RegionSide(workingSize, image.Pt(p.Width, p.Height), region); side > workingSize {
		return Decode(data, side)
	}
	return p, nil
}

// ReadForRegion is DecodeForRegion for the file at path.
func ReadForRegion(path string, workingSize int, region image.Rectangle) (p *photo.Photo, err error) {
	err = With(path, func(data []byte) error {
		p, err = DecodeForRegion(data, workingSize, region)
		return err
	})
	return p, err
}

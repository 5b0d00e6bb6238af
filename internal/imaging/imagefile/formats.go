package imagefile

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/gif"
	"io"
	"math"
	"strings"

	"golang.org/x/image/bmp"

	"github.com/cairn/cairn/internal/imaging/exif"
	"github.com/cairn/cairn/internal/imaging/lumajpeg"
)

func readJPEG(data []byte) (*Header, error) {
	d, err := lumajpeg.Open(data)
	if err != nil {
		return nil, jpegError(err)
	}
	h := &Header{Width: d.Width, Height: d.Height, Memory: d.Memory}
	h.Decode = func(width, height int) (*image.Gray, error) {
		d.Threads = h.Threads
		luma, err := d.Decode(width, height)
		if err == nil {
			return luma, nil
		}
		luma, lost, hopeless := lumajpeg.Salvage(data, width, height)
		if hopeless != nil {
			return nil, jpegError(err)
		}
		h.Note = fmt.Sprintf("the JPEG file is damaged, and about %.0f%% of its picture is lost", math.Ceil(100*lost))
		return luma, nil
	}
	h.readExif(d.Exif())
	return h, nil
}

func jpegError(err error) error {
	var feature lumajpeg.UnsupportedError
	if errors.As(err, &feature) {
		return Unsupported(feature)
	}
	return err
}

func readGIF(data []byte) (*Header, error) {
	return readWhole(data, gif.DecodeConfig, gif.Decode)
}

func readBMP(data []byte) (*Header, error) {
	h, err := readWhole(data, bmp.DecodeConfig, bmp.Decode)
	if errors.Is(err, bmp.ErrUnsupported) {
		return nil, Unsupported("compression or a rare pixel layout")
	}
	return h, err
}

func (h *Header) readExif(data []byte) {
	tags := exif.Parse(data)
	h.Orientation, h.Position = tags.Orientation(), tags.Position()
}

// readWhole reads a format whose decoder holds the whole image, in colour.
func readWhole(data []byte, header func(io.Reader) (image.Config, error), decode func(io.Reader) (image.Image, error)) (*Header, error) {
	config, err := header(bytes.NewReader(data))
	if err != nil {
		return nil, libraryError(err)
	}
	return &Header{
		Width: config.Width, Height: config.Height,
		Memory: func(int, int) int64 {
			// Twice the image, for the buffers that it is unpacked or interlaced in.
			return 2 * bytesPerPixel(config.ColorModel) * int64(config.Width) * int64(config.Height)
		},
		Decode: func(width, height int) (*image.Gray, error) {
			img, err := decode(bytes.NewReader(data))
			if err != nil {
				return nil, libraryError(err)
			}
			if img.Bounds().Empty() {
				return nil, errors.New("it has no pixels")
			}
			return Reduce(img, width, height), nil
		},
	}, nil
}

// libraryError restores the meaning of an early end, which some decoders give only as text.
func libraryError(err error) error {
	if text := err.Error(); strings.HasSuffix(text, "EOF") || strings.Contains(text, "not enough") || strings.Contains(text, "short chunk") {
		return io.ErrUnexpectedEOF
	}
	return err
}

func bytesPerPixel(model color.Model) int64 {
	if _, ok := model.(color.Palette); ok {
		return 1
	}
	switch model {
	case color.GrayModel, color.YCbCrModel:
		return 1
	case color.Gray16Model:
		return 2
	case color.RGBA64Model, color.NRGBA64Model:
		return 8
	}
	return 4
}

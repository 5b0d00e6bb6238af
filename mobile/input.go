package mobile

import (
	"image"

	"github.com/cairn/cairn/mobile/internal/engine"
	"github.com/cairn/cairn/sdk/photo"
)

// The formats of raw pixels.
const (
	// FormatLuma is a byte a pixel: plane 0 of YUV_420_888, or of a bi-planar CVPixelBuffer.
	FormatLuma = "luma"
	// FormatRGBA is four bytes a pixel, red first, as in an ARGB_8888 Bitmap.
	FormatRGBA = "rgba"
	// FormatBGRA is four bytes a pixel, blue first, as in a 32BGRA CVPixelBuffer.
	FormatBGRA = "bgra"
)

func (r *Recognizer) fileInput(file []byte) engine.Input {
	return func(maxSide int) (*photo.Photo, error) { return photo.DecodeThreads(file, maxSide, r.engine.Threads()) }
}

func pixelInput(pixels []byte, format string, width, height, stride, rotation int32) engine.Input {
	return func(maxSide int) (*photo.Photo, error) {
		from := photo.FromLuma
		switch format {
		case FormatLuma:
		case FormatRGBA:
			from = photo.FromRGBA
		case FormatBGRA:
			from = photo.FromBGRA
		default:
			return nil, invalidf("format %q is not %s, %s or %s", format, FormatLuma, FormatRGBA, FormatBGRA)
		}
		return from(pixels, int(width), int(height), int(stride), int(rotation), maxSide)
	}
}

// quartersOf turns degrees into 0 to 3 quarter turns.
func quartersOf(rotation int32) int { return int(rotation/90) & 3 }

// rectangle keeps its sides as given, so that swapped ones are found empty.
func rectangle(left, top, right, bottom int32) image.Rectangle {
	return image.Rectangle{Min: image.Pt(int(left), int(top)), Max: image.Pt(int(right), int(bottom))}
}

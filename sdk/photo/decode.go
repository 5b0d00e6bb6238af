package photo

import (
	"bytes"
	"fmt"
	"image"
	"image/draw"
	_ "image/jpeg" // registers the format
	_ "image/png"  // registers the format

	"github.com/cairn/cairn/internal/resize"
)

// Decode reads an image file. If its long side exceeds maxSide, Luma is reduced
// to that; a maxSide of 0 keeps every pixel.
func Decode(data []byte, maxSide int) (*Photo, error) {
	img, _, err := image.Decode(bytes.NewReader(data))
	if err != nil {
		return nil, fmt.Errorf("not an image: %w", err)
	}
	size := img.Bounds().Size()
	luma, ok := img.(*image.Gray)
	if ycc, is := img.(*image.YCbCr); is {
		luma = &image.Gray{Pix: ycc.Y, Stride: ycc.YStride, Rect: ycc.Rect}
	} else if !ok {
		luma = image.NewGray(img.Bounds())
		draw.Draw(luma, luma.Rect, img, luma.Rect.Min, draw.Src)
	}
	if maxSide > 0 && max(size.X, size.Y) > maxSide {
		luma = new(resize.Scaler).Fit(luma, maxSide)
	}
	return &Photo{Luma: luma, Width: size.X, Height: size.Y}, nil
}

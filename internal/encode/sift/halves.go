package sift

import (
	"context"
	"image"
	"math"

	"github.com/cairn/cairn/internal/encode/plane"
)

// halves is an image, then half of it, and so on while that can be interpolated.
type halves struct {
	planes [12]plane.Plane
	count  int
}

func (h *halves) build(ctx context.Context, painter *plane.Painter, img *image.Gray) {
	painter.Convert(ctx, &h.planes[0], img)
	for h.count = 1; h.count < len(h.planes); h.count++ {
		last := &h.planes[h.count-1]
		if min(last.Width, last.Height) < 4 {
			break
		}
		painter.Halve(ctx, &h.planes[h.count], last)
	}
}

// forStep returns the plane whose pixels are about as wide as a step, and its size as a share of the image's.
func (h *halves) forStep(step float32) (*plane.Plane, float32) {
	i, shrink := 0, float32(1)
	for ; step*shrink > math.Sqrt2 && i < h.count-1; i++ {
		shrink /= 2
	}
	return &h.planes[i], shrink
}

package imagefile

import (
	"bytes"
	"image"

	"github.com/cairn/cairn/internal/imaging/resize"
)

// layers reduces an image a row at a time. It keeps no alpha until a row needs it.
type layers struct {
	from, to    image.Point
	luma, alpha *resize.Stream
	opaqueRows  int
	// lumaRow, over the usual backdrop, and alphaRow are filled before each add. alphaRow starts opaque.
	lumaRow, alphaRow []byte
	opaque            []byte
}

func newLayers(from, to image.Point) *layers {
	opaque := bytes.Repeat([]byte{255}, from.X)
	return &layers{
		from: from, to: to, luma: resize.NewStream(from.X, from.Y, to.X, to.Y),
		lumaRow: make([]byte, from.X), alphaRow: bytes.Clone(opaque), opaque: opaque,
	}
}

func (l *layers) add() {
	l.luma.Add(l.lumaRow)
	if l.alpha == nil {
		if bytes.Equal(l.alphaRow, l.opaque) {
			l.opaqueRows++
			return
		}
		l.alpha = resize.NewStream(l.from.X, l.from.Y, l.to.X, l.to.Y)
		for range l.opaqueRows {
			l.alpha.Add(l.opaque)
		}
	}
	l.alpha.Add(l.alphaRow)
}

func (l *layers) image() *image.Gray {
	luma := l.luma.Image()
	if l.alpha != nil {
		showGreyInk(luma, l.alpha.Image())
	}
	return luma
}

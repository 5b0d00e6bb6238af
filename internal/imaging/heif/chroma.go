package heif

import (
	"image"

	"github.com/cairn/cairn/internal/imaging/imagefile"
)

// ReadChroma is the imagefile.ChromaReader of HEIC and AVIF.
func ReadChroma(data []byte, into imagefile.Chroma) error {
	f, err := parse(data)
	if err != nil {
		return err
	}
	m, err := newMosaic(f.primary, len(data))
	if err != nil {
		return err
	}
	if m.tile.X*m.tile.Y > largeTile {
		defer sweepMeanwhile()()
	}
	for i, tile := range m.tiles {
		corner := image.Pt(i%m.columns*m.tile.X, i/m.columns*m.tile.Y)
		img, err := m.picture(tile)
		if err != nil {
			return err
		}
		at := imagefile.ChromaAt(img)
		if packed, ok := img.(*image.NRGBA); ok && tile.needsPacking() {
			at = func(x, y int) (cb, cr byte) { return packed.NRGBAAt(x, y).B, packed.NRGBAAt(x, y).R }
		}
		part := image.Rectangle{corner, corner.Add(m.tile)}
		into.Sample(m.shown, part, func(x, y int) (cb, cr byte) { return at(x-corner.X, y-corner.Y) })
	}
	return nil
}

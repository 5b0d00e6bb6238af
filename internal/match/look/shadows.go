package look

import (
	"image"
	"math"

	"github.com/cairn/cairn/internal/match/tuning"
)

// lifted is each grey level's logarithm, on the scale of 255.
var lifted = func() (table [256]uint8) {
	for grey := range table {
		table[grey] = uint8(math.Round(255 * math.Log1p(float64(grey)/tuning.ShadeKnee) / math.Log1p(255.0/tuning.ShadeKnee)))
	}
	return table
}()

// LiftShadows returns a brighter copy of a photo that has much in deep shade, or nil for any other.
// A photo taken at another hour shows that part in the light, and the detector finds little in the dark.
func LiftShadows(luma *image.Gray) *image.Gray {
	if !isShaded(luma) {
		return nil
	}
	width, height := luma.Rect.Dx(), luma.Rect.Dy()
	brighter := image.NewGray(image.Rect(0, 0, width, height))
	for y := range height {
		dst := brighter.Pix[y*width:][:width]
		for x, grey := range luma.Pix[y*luma.Stride:][:width] {
			dst[x] = lifted[grey]
		}
	}
	return brighter
}

// isShaded leaves out pure black, which is ink or a border, and hides nothing.
func isShaded(luma *image.Gray) bool {
	const samples = 64 // a side
	shaded := 0
	for i := range samples * samples {
		grey := luma.Pix[(2*(i/samples)+1)*luma.Rect.Dy()/(2*samples)*luma.Stride+(2*(i%samples)+1)*luma.Rect.Dx()/(2*samples)]
		if grey > 0 && grey < tuning.ShadeGrey {
			shaded++
		}
	}
	return shaded >= tuning.ShadeShare*samples*samples
}

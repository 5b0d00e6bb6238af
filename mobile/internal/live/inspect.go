package live

import (
	"image"

	"github.com/cairn/cairn/internal/resize"
)

const (
	// inspectSide is the long side at which sharpness is judged, whatever the camera's resolution.
	inspectSide = 512
	// minSharpness is the least that sharpness may give for a frame worth matching.
	minSharpness = 0.05

	thumbnailSide = 16
	// maxChange is the mean difference between thumbnails, in grey levels, up to which a view is the same.
	maxChange = 1.5
)

// inspector judges frames far more cheaply than matching them.
type inspector struct{ toMedium, toSmall resize.Scaler }

// thumbnail is a frame's coarse brightness.
type thumbnail [thumbnailSide * thumbnailSide]uint8

func (in *inspector) inspect(frame *image.Gray) (small *thumbnail, sharp bool) {
	if max(frame.Rect.Dx(), frame.Rect.Dy()) > inspectSide {
		frame = in.toMedium.Fit(frame, inspectSide)
	}
	small = new(thumbnail)
	cells := in.toSmall.Resize(frame, thumbnailSide, thumbnailSide)
	for y := range thumbnailSide {
		copy(small[y*thumbnailSide:][:thumbnailSide], cells.Pix[y*cells.Stride:])
	}
	return small, sharpness(frame) >= minSharpness
}

// resembles ignores a change of brightness over the whole frame, as from automatic exposure.
func (t *thumbnail) resembles(u *thumbnail) bool {
	var shift, change int
	for i := range t {
		shift += int(t[i]) - int(u[i])
	}
	shift /= len(t)
	for i := range t {
		d := int(t[i]) - int(u[i]) - shift
		change += max(d, -d)
	}
	return float64(change) <= maxChange*float64(len(t))
}

// sharpness compares the energy of second differences over one pixel with that
// over three, which does not depend on contrast. Shake blurs one direction, so
// the worse of the two axes counts. It is 1/81 for a smooth ramp of light, 1/9
// or more for crisp edges, and 1 for noise or a blank frame.
func sharpness(img *image.Gray) float64 {
	const wide = 3
	worst := 1.0
	for _, step := range []int{1, img.Stride} {
		var fine, coarse int64
		for y := wide; y < img.Rect.Dy()-wide; y += 3 {
			for i, end := y*img.Stride+wide, y*img.Stride+img.Rect.Dx()-wide; i < end; i += 2 {
				centre := 2 * int64(img.Pix[i])
				f := centre - int64(img.Pix[i-step]) - int64(img.Pix[i+step])
				c := centre - int64(img.Pix[i-wide*step]) - int64(img.Pix[i+wide*step])
				fine, coarse = fine+f*f, coarse+c*c
			}
		}
		if coarse > 0 {
			worst = min(worst, float64(fine)/float64(coarse))
		}
	}
	return worst
}

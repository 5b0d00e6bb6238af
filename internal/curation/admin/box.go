package admin

import "image"

// Box is a rectangle: x, y, width and height.
type Box [4]int

// BoxOf returns a rectangle as a Box, or nil if it is empty.
func BoxOf(r image.Rectangle) *Box {
	if r.Empty() {
		return nil
	}
	return &Box{r.Min.X, r.Min.Y, r.Dx(), r.Dy()}
}

func (b Box) String() string {
	return numbersText(float64(b[0]), float64(b[1]), float64(b[2]), float64(b[3]))
}

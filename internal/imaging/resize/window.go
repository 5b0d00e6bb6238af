package resize

import (
	"image"
	"math"
)

// Window is a rectangle that may be turned, in an image's pixels.
type Window struct {
	// X and Y are its centre.
	X, Y, Width, Height float64
	// Angle is that of its top edge, in radians from the x axis towards the y axis.
	Angle float64
}

// At returns the place in the image of a point at fractions of the window's width and height.
func (w Window) At(u, v float64) (x, y float64) {
	sin, cos := math.Sincos(w.Angle)
	u, v = (u-0.5)*w.Width, (v-0.5)*w.Height
	return w.X + u*cos - v*sin, w.Y + u*sin + v*cos
}

// Cut returns what a window shows, upright and at the image's own scale, by bilinear
// interpolation. Beyond the image its edge goes on, which makes few false features.
func Cut(src *image.Gray, w Window) *image.Gray {
	const one = 1 << 16
	width, height := max(1, int(w.Width+0.5)), max(1, int(w.Height+0.5))
	dst := image.NewGray(image.Rect(0, 0, width, height))
	if src.Rect.Dx() < 2 || src.Rect.Dy() < 2 {
		return dst
	}
	sin, cos := math.Sincos(w.Angle)
	step := w.Width / float64(width) * one
	line := sampler{
		pixels: src.Pix, stride: src.Stride, dx: int64(cos * step), dy: int64(sin * step),
		lastX: int64(src.Rect.Dx()-1)*one - 1, lastY: int64(src.Rect.Dy()-1)*one - 1,
	}
	for row := range height {
		x, y := w.At(0.5/float64(width), (float64(row)+0.5)/float64(height))
		line.fill(dst.Pix[row*width:][:width], int64((x-0.5)*one), int64((y-0.5)*one))
	}
	return dst
}

// sampler reads pixels along lines. Its positions have 16 fractional bits.
type sampler struct {
	pixels               []byte
	stride               int
	dx, dy, lastX, lastY int64
}

func (s sampler) fill(dst []byte, x, y int64) {
	steps := int64(len(dst) - 1)
	if !s.holds(x, y) || !s.holds(x+steps*s.dx, y+steps*s.dy) {
		s.fillToEdge(dst, x, y)
		return
	}
	pixels, stride, dx, dy := s.pixels, s.stride, s.dx, s.dy
	for i := range dst {
		at := int(y>>16)*stride + int(x>>16)
		dst[i] = between(pixels[at:at+2:at+2], pixels[at+stride:at+stride+2:at+stride+2], x, y)
		x, y = x+dx, y+dy
	}
}

func (s sampler) holds(x, y int64) bool { return x >= 0 && x <= s.lastX && y >= 0 && y <= s.lastY }

// fillToEdge is fill for a line that may leave the image.
func (s sampler) fillToEdge(dst []byte, x, y int64) {
	for i := range dst {
		px, py := min(max(x, 0), s.lastX), min(max(y, 0), s.lastY)
		at := int(py>>16)*s.stride + int(px>>16)
		dst[i] = between(s.pixels[at:at+2:at+2], s.pixels[at+s.stride:at+s.stride+2:at+s.stride+2], px, py)
		x, y = x+s.dx, y+s.dy
	}
}

// between blends two pixels of each of two rows by a position's fractions. The rows are blended side by side, in the halves of a word.
func between(top, bottom []byte, x, y int64) byte {
	fx, fy := uint32(x>>8&255), uint32(y>>8&255)
	rows := (uint32(top[0])|uint32(bottom[0])<<16)*(256-fx) + (uint32(top[1])|uint32(bottom[1])<<16)*fx
	return uint8((rows&0xffff*(256-fy) + rows>>16*fy + 1<<15) >> 16)
}

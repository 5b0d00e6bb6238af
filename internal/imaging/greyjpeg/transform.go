package greyjpeg

import "math"

// blocks is the coefficients of two blocks that lie side by side, as left + right<<32. Sums
// and products with constants then work on both at once, since no half outgrows 31 bits.
type blocks [64]int64

// The cosines of π/4, π/8 and 3π/8, in so many units. No unit that fits gives nearer ones.
const unit, cos4, cos2, cos6 = 290, 205, 268, 111

// transform is the discrete cosine transform of 16×8 pixels, along rows and then along columns.
func (b *blocks) transform(pix []byte, stride int) {
	var rows blocks
	for y := range 8 {
		p := (*[16]byte)(pix[y*stride:])
		both := func(x int) int64 { return int64(p[x]) | int64(p[x+8])<<32 }
		cosines((*[57]int64)(rows[y:]), both(0), both(1), both(2), both(3), both(4), both(5), both(6), both(7))
	}
	for x := range 8 {
		c := (*[8]int64)(rows[8*x:])
		cosines((*[57]int64)(b[x:]), c[0], c[1], c[2], c[3], c[4], c[5], c[6], c[7])
	}
	b[0] -= 64 * 128 * (1 + 1<<32) // JPEG counts from mid-grey
}

// cosines writes the transform of eight numbers to every eighth place, by the method of
// Arai, Agui and Nakajima. Each frequency comes out too large by its gain.
func cosines(out *[57]int64, a, b, c, d, e, f, g, h int64) {
	a, h = a+h, a-h
	b, g = b+g, b-g
	c, f = c+f, c-f
	d, e = d+e, d-e

	a, d = a+d, a-d
	b, c = b+c, b-c
	out[0], out[4*8] = a+b, a-b
	c, d = cos4*(c+d), unit*d
	out[2*8], out[6*8] = d+c, d-c

	e, f, g, h = e+f, cos4*(f+g), g+h, unit*h
	e, g = cos2*e-cos6*g, cos6*e+cos2*g
	h, f = h+f, h-f
	out[1*8], out[7*8] = h+g, h-g
	out[5*8], out[3*8] = f+e, f-e
}

func gain(frequency int) float64 {
	if frequency%4 == 0 {
		return math.Sqrt(8)
	}
	return 4 * unit * math.Cos(float64(frequency)*math.Pi/16)
}

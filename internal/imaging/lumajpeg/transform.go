package lumajpeg

import "math"

// Fixed-point fractions, in bits.
const (
	scaleBits       = 8  // of a component's scale
	coefficientBits = 3  // of a dequantised coefficient
	cosineBits      = 12 // of the constants below
)

// transform is an inverse DCT from a block's size × size lowest frequencies to as many pixels.
type transform struct {
	size  int
	slots [128]uint8 // by zigzag position: the place in a block, or the one after the last
	last  int        // the last zigzag position that has a place
}

var transforms = [9]*transform{1: newTransform(1), 2: newTransform(2), 3: newTransform(3), 4: newTransform(4), 8: newTransform(8)}

func newTransform(size int) *transform {
	t := &transform{size: size}
	for k := range t.slots {
		t.slots[k] = uint8(size * size)
	}
	k := 0
	for diagonal := range 15 {
		for i := max(0, diagonal-7); i <= min(diagonal, 7); i++ {
			row, column := i, diagonal-i
			if diagonal%2 == 0 {
				row, column = column, row
			}
			if row < size && column < size {
				t.slots[k], t.last = uint8(row*size+column), k
			}
			k++
		}
	}
	return t
}

// scale returns each slot's multiplier: its quantisation step, damped as an
// average over 8/size pixels would damp it, so that the result is that of an area resize.
func (t *transform) scale(quant *[64]uint16) (scale [64]int32) {
	damping := func(frequency int) float64 {
		if frequency == 0 {
			return 1
		}
		f, n := float64(frequency), float64(t.size)
		return math.Sin(math.Pi*f/(2*n)) / (8 / n * math.Sin(math.Pi*f/16))
	}
	for k, step := range quant {
		if slot := int(t.slots[k]); slot < t.size*t.size {
			scale[slot] = int32(math.Round(float64(step) * damping(slot/t.size) * damping(slot%t.size) * (1 << scaleBits)))
		}
	}
	return scale
}

// paint turns a block's quantised coefficients into the pixels of block x, y.
func (d *Decoder) paint(c *component, x, y int, b []int16) {
	stride := c.columns * d.size
	pixels := c.plane[(y*stride+x)*d.size:]
	switch d.size {
	case 1:
		pixels[0] = tone(dequantise(b[0], c.scale[0]) + grey)
	case 2:
		paint2(pixels, stride, (*[4]int16)(b), &c.scale)
	case 3:
		paint3(pixels, stride, (*[9]int16)(b), &c.scale)
	case 4:
		paint4(pixels, stride, (*[16]int16)(b), &c.scale)
	default:
		paint8(pixels, stride, (*[64]int16)(b), &c.scale)
	}
}

func dequantise(v int16, scale int32) int32 { return int32(v) * scale >> (scaleBits - coefficientBits) }

const (
	// toneBits is the fraction of a pixel after the two passes, which gain 8.
	toneBits = coefficientBits + 3
	// grey is the shift to unsigned, and the rounding. Every pixel holds the first coefficient once, so it is added there.
	grey = 128<<toneBits + 1<<(toneBits-1)
)

func tone(v int32) byte {
	if v >>= toneBits; uint32(v) > 255 {
		return byte(^v >> 31)
	}
	return byte(v)
}

// A block is transformed along its rows, and then down its columns. For n points:
//
//	out[x] = f[0] + Σ √2·cos((2x+1)kπ/2n)·f[k], for k from 1 to n−1
//
// Points x and n−1−x share the even terms, and have the odd ones with opposite signs.

// √2·cos(kπ/16), and √2·cos(kπ/6) for three points.
const (
	cos1, cos2, cos3, cos5, cos6, cos7 = 5681, 5352, 4816, 3218, 2217, 1130
	third1, third2                     = 5017, 2896
)

func round(v int32) int32 { return (v + 1<<(cosineBits-1)) >> cosineBits }

func paint2(dst []byte, stride int, b *[4]int16, s *[64]int32) {
	f0, f1, f2, f3 := dequantise(b[0], s[0])+grey, dequantise(b[1], s[1]), dequantise(b[2], s[2]), dequantise(b[3], s[3])
	dst[0], dst[1] = tone(f0+f1+f2+f3), tone(f0-f1+f2-f3)
	dst[stride], dst[stride+1] = tone(f0+f1-f2-f3), tone(f0-f1-f2+f3)
}

func threePoints(f0, f1, f2 int32) (int32, int32, int32) {
	odd, even := round(third1*f1), round(third2*f2)
	return f0 + even + odd, f0 - 2*even, f0 + even - odd
}

func paint3(dst []byte, stride int, b *[9]int16, s *[64]int32) {
	f0, f1, f2 := threePoints(dequantise(b[0], s[0])+grey, dequantise(b[1], s[1]), dequantise(b[2], s[2]))
	g0, g1, g2 := threePoints(dequantise(b[3], s[3]), dequantise(b[4], s[4]), dequantise(b[5], s[5]))
	h0, h1, h2 := threePoints(dequantise(b[6], s[6]), dequantise(b[7], s[7]), dequantise(b[8], s[8]))
	top, middle, bottom := (*[3]byte)(dst), (*[3]byte)(dst[stride:]), (*[3]byte)(dst[2*stride:])
	f0, g0, h0 = threePoints(f0, g0, h0)
	top[0], middle[0], bottom[0] = tone(f0), tone(g0), tone(h0)
	f1, g1, h1 = threePoints(f1, g1, h1)
	top[1], middle[1], bottom[1] = tone(f1), tone(g1), tone(h1)
	f2, g2, h2 = threePoints(f2, g2, h2)
	top[2], middle[2], bottom[2] = tone(f2), tone(g2), tone(h2)
}

func fourPoints(f0, f1, f2, f3 int32) (int32, int32, int32, int32) {
	outer, inner := round(cos2*f1+cos6*f3), round(cos6*f1-cos2*f3)
	return f0 + f2 + outer, f0 - f2 + inner, f0 - f2 - inner, f0 + f2 - outer
}

func paint4(dst []byte, stride int, b *[16]int16, s *[64]int32) {
	var t [16]int32
	for i := 0; i <= 12; i += 4 {
		t[i], t[i+1], t[i+2], t[i+3] = fourPoints(
			dequantise(b[i], s[i]), dequantise(b[i+1], s[i+1]), dequantise(b[i+2], s[i+2]), dequantise(b[i+3], s[i+3]))
	}
	r0, r1, r2, r3 := (*[4]byte)(dst), (*[4]byte)(dst[stride:]), (*[4]byte)(dst[2*stride:]), (*[4]byte)(dst[3*stride:])
	for x := range 4 {
		p0, p1, p2, p3 := fourPoints(t[x]+grey, t[4+x], t[8+x], t[12+x])
		r0[x], r1[x], r2[x], r3[x] = tone(p0), tone(p1), tone(p2), tone(p3)
	}
}

// paint8 is the kernel in use. An architecture's init replaces it with a vector twin, which checks no bounds.
var paint8 = paint8Portable

func paint8Portable(dst []byte, stride int, b *[64]int16, s *[64]int32) {
	var f, turned [64]int32
	for i, v := range b {
		f[i] = dequantise(v, s[i])
	}
	f[0] += grey
	pass8(&turned, &f)
	pass8(&f, &turned)
	for y := range 8 {
		row := (*[8]byte)(dst[y*stride:])
		for x, v := range (*[8]int32)(f[8*y:]) {
			row[x] = tone(v)
		}
	}
}

// pass8 transforms the rows of src into the columns of dst.
func pass8(dst, src *[64]int32) {
	for row := range 8 {
		f := (*[8]int32)(src[8*row:])
		e0, e1, e2, e3 := fourPoints(f[0], f[2], f[4], f[6])
		o0 := round(cos1*f[1] + cos3*f[3] + cos5*f[5] + cos7*f[7])
		o1 := round(cos3*f[1] - cos7*f[3] - cos1*f[5] - cos5*f[7])
		o2 := round(cos5*f[1] - cos1*f[3] + cos7*f[5] + cos3*f[7])
		o3 := round(cos7*f[1] - cos5*f[3] + cos3*f[5] - cos1*f[7])
		dst[row], dst[8+row], dst[16+row], dst[24+row] = e0+o0, e1+o1, e2+o2, e3+o3
		dst[56+row], dst[48+row], dst[40+row], dst[32+row] = e0-o0, e1-o1, e2-o2, e3-o3
	}
}

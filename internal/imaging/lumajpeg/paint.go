package lumajpeg

// The kernels in use, which paint a block of 3, 4 or 8 pixels a side from its coefficients and
// their scales. An architecture's init replaces them with vector twins, which check no bounds.
var paint3, paint4, paint8 = paint3Portable, paint4Portable, paint8Portable

// paint turns a block's quantised coefficients into the pixels of block x, y.
func (d *Decoder) paint(c *component, x, y int, b []int16) {
	stride := c.columns * d.size
	pixels := c.plane[(y*stride+x)*d.size:][:(d.size-1)*stride+d.size]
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
	f0, f2, f1, f3 := dequantise(b[0], s[0])+grey, dequantise(b[1], s[1]), dequantise(b[2], s[2]), dequantise(b[3], s[3])
	dst[0], dst[1] = tone(f0+f1+f2+f3), tone(f0-f1+f2-f3)
	dst[stride], dst[stride+1] = tone(f0+f1-f2-f3), tone(f0-f1-f2+f3)
}

func threePoints(f0, f1, f2 int32) (int32, int32, int32) {
	odd, even := round(third1*f1), round(third2*f2)
	return f0 + even + odd, f0 - 2*even, f0 + even - odd
}

func paint3Portable(dst []byte, stride int, b *[9]int16, s *[64]int32) {
	f0, f1, f2 := threePoints(dequantise(b[0], s[0])+grey, dequantise(b[3], s[3]), dequantise(b[6], s[6]))
	g0, g1, g2 := threePoints(dequantise(b[1], s[1]), dequantise(b[4], s[4]), dequantise(b[7], s[7]))
	h0, h1, h2 := threePoints(dequantise(b[2], s[2]), dequantise(b[5], s[5]), dequantise(b[8], s[8]))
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

func paint4Portable(dst []byte, stride int, b *[16]int16, s *[64]int32) {
	var t [16]int32
	for y := range 4 {
		t[4*y], t[4*y+1], t[4*y+2], t[4*y+3] = fourPoints(
			dequantise(b[y], s[y]), dequantise(b[4+y], s[4+y]), dequantise(b[8+y], s[8+y]), dequantise(b[12+y], s[12+y]))
	}
	r0, r1, r2, r3 := (*[4]byte)(dst), (*[4]byte)(dst[stride:]), (*[4]byte)(dst[2*stride:]), (*[4]byte)(dst[3*stride:])
	for x := range 4 {
		p0, p1, p2, p3 := fourPoints(t[x]+grey, t[4+x], t[8+x], t[12+x])
		r0[x], r1[x], r2[x], r3[x] = tone(p0), tone(p1), tone(p2), tone(p3)
	}
}

func paint8Portable(dst []byte, stride int, b *[64]int16, s *[64]int32) {
	var f, turned [64]int32
	for i, v := range b {
		f[i%8*8+i/8] = dequantise(v, s[i])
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

package surf

import "github.com/cairn/cairn/internal/cpu/kernel"

// halo is how far an integral reaches beyond its band, repeating the image's
// edge: half the largest filter, and a sample more.
const halo = 16

// integral is the integral image of a band. A row holds its even columns, then
// its odd ones, so that samples two pixels apart are adjacent in memory. Sums wrap
// around at 16 bits. A box of up to 257 pixels stays exact, and the largest has 153.
type integral struct {
	sums    []uint16
	stride  int
	top     int
	padded  []uint8
	wavelet [8]int32 // the corners that haarRow reads
}

// build integrates rows top to bottom of l, and their halo.
func (in *integral) build(l *level, top, bottom int) {
	in.stride, in.top = 2*l.columns()+2*halo, top
	rows := bottom - top + 2*halo
	in.sums = kernel.Resized(in.sums, (rows+1)*in.stride)
	in.padded = kernel.Resized(in.padded, in.stride)
	clear(in.sums[:in.stride])
	for r := range rows {
		pixels := l.row(top - halo + r)
		fill(in.padded[:halo], pixels[0])
		copy(in.padded[halo:], pixels)
		fill(in.padded[halo+l.width:], pixels[l.width-1])
		integrateRow(in.sums[(r+1)*in.stride:][:in.stride], in.sums[r*in.stride:], in.padded)
	}
}

func fill(s []uint8, v uint8) {
	for i := range s {
		s[i] = v
	}
}

// row returns the sums that corners are added to, for the samples of image row y.
func (in *integral) row(y int) []uint16 { return in.sums[(y-in.top+rowSlack)*in.stride:] }

// rowSlack is how far above its band a row of samples may lie.
const rowSlack = 2

// corner returns the offset of the top left corner of the pixel that lies dx
// right of a sample and dy below it.
func (in *integral) corner(dx, dy int) int32 {
	x := halo + dx
	return int32((halo-rowSlack+dy)*in.stride + x%2*in.stride/2 + x/2)
}

// box is the corners of a rectangle, row by row.
type box [4]int32

// box returns the rectangle from pixel (left, top) to (right, bottom), inclusive.
func (in *integral) box(left, top, right, bottom int) box {
	return box{in.corner(left, top), in.corner(right+1, top), in.corner(left, bottom+1), in.corner(right+1, bottom+1)}
}

func (b *box) sum(at []uint16) int32 { return int32(at[b[0]] - at[b[1]] - at[b[2]] + at[b[3]]) }

// lobes is three boxes in a line: the two corners of each of their four edges.
type lobes [4][2]int32

// weigh returns the outer boxes less twice the middle one.
func (l *lobes) weigh(at []uint16) int32 {
	a, b, c, d := at[l[0][1]]-at[l[0][0]], at[l[1][1]]-at[l[1][0]], at[l[2][1]]-at[l[2][0]], at[l[3][1]]-at[l[3][0]]
	return int32(b-a) - 2*int32(c-b) + int32(d-c)
}

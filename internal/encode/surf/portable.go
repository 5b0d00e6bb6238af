package surf

import (
	"math"

	"github.com/cairn/cairn/internal/cpu/kernel"
)

// The kernels in use. An architecture's init replaces them with vector twins.
// Those check no bounds, and need len(dst), or n, to be a positive multiple of block.
var (
	halveRow     = halveRowPortable
	integrateRow = integrateRowPortable
	hessianRow   = hessianRowPortable
	findPeaks    = findPeaksPortable
	haarRow      = haarRowPortable
	sampleDisc   = sampleDiscPortable
	samplePatch  = samplePatchPortable
	poolCells    = poolCellsPortable
	// prefetch asks the processor to bring a rectangle of a map into its cache. Plain Go cannot.
	prefetch = func(_ []gradient, _, _, _ int) {}
)

const block = 16

// halveRowPortable averages the 2×2 squares of two rows of 2·len(dst) pixels.
func halveRowPortable(dst, top, bottom []uint8) {
	for i := range dst {
		dst[i] = uint8((uint32(top[2*i]) + uint32(top[2*i+1]) + uint32(bottom[2*i]) + uint32(bottom[2*i+1]) + 2) / 4)
	}
}

// integrateRowPortable sets dst to above plus the sum of the pixels left of each
// column. Both hold the even columns, then the odd ones, in whole blocks each.
func integrateRowPortable(dst, above []uint16, pixels []uint8) {
	half := len(dst) / 2
	var sum uint16
	for i := range half {
		dst[i] = above[i] + sum
		sum += uint16(pixels[2*i])
		dst[half+i] = above[half+i] + sum
		sum += uint16(pixels[2*i+1])
	}
}

// hessianRowPortable sets dst to the determinant of the filter's Hessian. The
// lowest bit of each is replaced by whether the trace is negative.
func hessianRowPortable(dst []float32, sums []uint16, f *filter) {
	for i := range dst {
		at := sums[i:]
		xx, yy := f.xx.weigh(at), f.yy.weigh(at)
		xy := float32(f.xy[0].sum(at) + f.xy[1].sum(at) - f.xy[2].sum(at) - f.xy[3].sum(at))
		// The conversions forbid fusing, so that every machine finds the same points.
		determinant := (float32(float32(xx)*float32(yy)) - float32(xy*xy*f.balance)) * f.gain
		dst[i] = math.Float32frombits(math.Float32bits(determinant)&^1 | uint32(xx+yy)>>31)
	}
}

// findPeaksPortable lists each i from 1 to n-2 where responses[rows[4]+i] is over the
// threshold and the greatest of the 27 values at columns i-1 to i+1 of the nine
// rows. The first of equals wins. It returns how many it put in dst, which has room for n.
//
// The threshold is not negative, so vector twins compare the floats' bits as integers.
// There, to be over a value is to be at least that value plus one.
func findPeaksPortable(dst []int32, responses []float32, rows *[9]int32, n int, threshold float32) int {
	found := 0
	centre := responses[rows[4]-1:][:n+2]
columns:
	for i := 1; i < n-1; i++ {
		v := centre[i+1]
		if v <= threshold || v <= centre[i] || v < centre[i+2] {
			continue
		}
		for r := range 4 {
			before, after := responses[int(rows[3-r])+i-1:][:3], responses[int(rows[5+r])+i-1:][:3]
			if v <= before[0] || v <= before[1] || v <= before[2] || v < after[0] || v < after[1] || v < after[2] {
				continue columns
			}
		}
		dst[found] = int32(i)
		found++
	}
	return found
}

// haarRowPortable sets dst to four times the Haar responses. The corners are
// those of a 2×2 grid of boxes, row by row, without its centre.
func haarRowPortable(dst []gradient, sums []uint16, corners *[8]int32) {
	for i := range dst {
		at := sums[i:]
		falling, rising := at[corners[7]]-at[corners[0]], at[corners[5]]-at[corners[2]]
		dst[i] = gradient{
			x: int16(4 * (falling + rising + 2*(at[corners[1]]-at[corners[6]]))),
			y: int16(4 * (falling - rising + 2*(at[corners[3]]-at[corners[4]]))),
		}
	}
}

// sampleDiscPortable fills the slopes and the weighted gradients from a map.
func sampleDiscPortable(dst *discVotes, src []gradient, stride int, d *disc) {
	for i := range discSamples {
		g := src[int((dst.y+d.y[i]*dst.spacing)>>16)*stride+int((dst.x+d.x[i]*dst.spacing)>>16)]
		x, y := int32(g.x), int32(g.y)
		dst.slopes[i] = slope(x, y)
		dst.weighted[i] = vector(x*d.weights[i]) + vector(y*d.weights[i])<<32
	}
}

// samplePatchPortable fills the patch's values from a map.
func samplePatchPortable(dst *patch, src []gradient, stride int) {
	for row := range int32(samples) {
		x, y := dst.x-row*dst.across, dst.y+row*dst.along
		for i := row * samples; i < (row+1)*samples; i++ {
			g := src[int(y>>16)*stride+int(x>>16)]
			dst.values[i] = gradient{
				x: int16(weigh(int32(g.x), int32(dst.own.x)) + weigh(int32(g.y), int32(dst.swapped.x))),
				y: int16(weigh(int32(g.y), int32(dst.own.y)) + weigh(int32(g.x), int32(dst.swapped.y))),
			}
			x, y = x+dst.along, y+dst.across
		}
	}
}

// poolCellsPortable sets dst to the unit-length descriptor of the window whose
// corner is src[0]: 4×4 cells, each the weighted sums of x, y, |x| and |y|.
// Vector twins read columns.span rounded up to a multiple of 8.
func poolCellsPortable(dst *[Dim]float32, src []gradient, stride int, rows, columns *axis) {
	var strip [maxSpan][4]int32
	for r := range cells {
		clear(strip[:])
		for t := range int(rows.taps) {
			w := int32(rows.weights[t][r][0])
			for c, g := range src[(int(rows.start[r])+t)*stride:][:columns.span] {
				x, y, s := int32(g.x), int32(g.y), &strip[c]
				s[0] += weigh(x, w)
				s[1] += weigh(y, w)
				s[2] += weigh(max(x, -x), w)
				s[3] += weigh(max(y, -y), w)
			}
		}
		for c := range cells {
			for k := range 4 {
				var sum int32
				for t := range columns.taps {
					sum += weigh(strip[columns.start[c]+t][k], int32(columns.weights[t][c][0]))
				}
				dst[(r*cells+c)*4+k] = float32(sum)
			}
		}
	}
	var squares float32
	for _, v := range dst {
		squares += v * v
	}
	gain := 1 / kernel.Sqrt(max(squares, 1))
	for i := range dst {
		dst[i] *= gain
	}
}

// weigh multiplies by a weight with 15 fractional bits, and rounds.
func weigh(v, weight int32) int32 { return (v*weight + 1<<14) >> 15 }

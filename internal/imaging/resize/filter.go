package resize

import (
	"encoding/binary"

	"github.com/cairn/cairn/internal/cpu/kernel"
)

// unit is the sum of one output pixel's weights. A weighted sum of bytes then
// fits a 16-bit lane.
const unit = 256

// filter holds the weights that scale one axis.
type filter struct {
	from, to int
	taps     int
	first    []int    // to: each output's first source pixel
	weights  []uint16 // to × taps
}

// set prepares the filter to scale from one length to another, and reports
// whether it had to change.
func (f *filter) set(from, to int) bool {
	if f.from == from && f.to == to {
		return false
	}
	f.from, f.to, f.taps = from, to, (from+to-1)/to+1
	f.first = kernel.Resized(f.first, to)
	f.weights = kernel.Resized(f.weights, to*f.taps)
	clear(f.weights)
	for i := range to {
		weights := f.weights[i*f.taps:][:f.taps]
		if to > from {
			f.first[i] = bilinear(weights, int64(i), int64(from), int64(to))
		} else {
			f.first[i] = area(weights, int64(i), int64(from), int64(to))
		}
	}
	return true
}

// area weighs each source pixel by its share of output pixel i, and returns the first.
// Rounding the running total makes the weights sum to unit exactly.
func area(weights []uint16, i, from, to int64) int {
	start := i * from // in 1/to of a source pixel
	first, given := start/to, int64(0)
	for tap := range weights {
		covered := min((first+int64(tap)+1)*to-start, from)
		total := (covered*unit + from/2) / from
		weights[tap], given = uint16(total-given), total
	}
	return int(first)
}

// bilinear weighs the two source pixels around the centre of output pixel i, and returns the first.
func bilinear(weights []uint16, i, from, to int64) int {
	centre := (((2*i+1)*from-to)*unit + to) / (2 * to) // in 1/unit of a source pixel
	centre = min(max(centre, 0), (from-1)*unit)
	weights[0], weights[1] = uint16(unit-centre%unit), uint16(centre%unit)
	return int(centre / unit)
}

// at returns output i's first source pixel and its weights, less trailing
// zeros, which may lie past the source's end.
func (f *filter) at(i int) (int, []uint16) {
	weights := f.weights[i*f.taps:][:f.taps]
	for weights[len(weights)-1] == 0 {
		weights = weights[:len(weights)-1]
	}
	return f.first[i], weights
}

// dot is a weighted sum of eight adjacent pixels. The weights are in 16-bit
// lanes in reverse order, so a product's top lane is the sum of four terms.
type dot struct {
	even, odd uint64
	first     int
}

func (d *dot) apply(row []byte) uint64 {
	p := binary.LittleEndian.Uint64(row[d.first : d.first+8])
	return (p&evenBytes*d.even + p>>8&evenBytes*d.odd) >> 48
}

// appendDots appends the same number of dots for each output pixel.
func (f *filter) appendDots(dots []dot) []dot {
	for i, first := range f.first {
		weights := f.weights[i*f.taps:][:f.taps]
		for start := 0; start < f.taps; start += 8 {
			d := dot{first: first + start}
			for tap, w := range weights[start:min(start+8, f.taps)] {
				if lane := uint64(w) << (48 - 16*(tap/2)); tap%2 == 0 {
					d.even |= lane
				} else {
					d.odd |= lane
				}
			}
			dots = append(dots, d)
		}
	}
	return dots
}

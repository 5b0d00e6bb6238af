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
	slots [256]uint8 // by zigzag position: the place in a block, or the one after the last
	last  int        // the last zigzag position that has a place
}

var transforms = [9]*transform{1: newTransform(1), 2: newTransform(2), 3: newTransform(3), 4: newTransform(4), 8: newTransform(8)}

// Zigzag returns the places, by rows, of a block's coefficients in the order that a file has them.
func Zigzag() (places []int) {
	for diagonal := range 15 {
		for i := max(0, diagonal-7); i <= min(diagonal, 7); i++ {
			row, column := i, diagonal-i
			if diagonal%2 == 0 {
				row, column = column, row
			}
			places = append(places, 8*row+column)
		}
	}
	return places
}

func newTransform(size int) *transform {
	t := &transform{size: size}
	for k := range t.slots {
		t.slots[k] = uint8(size * size)
	}
	for k, place := range Zigzag() {
		row, column := place/8, place%8
		if row < size && column < size {
			t.slots[k], t.last = uint8(column*size+row), k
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
			scale[slot] = int32(math.Round(float64(step) * damping(slot%t.size) * damping(slot/t.size) * (1 << scaleBits)))
		}
	}
	return scale
}

package greyjpeg

import (
	"math"

	"github.com/cairn/cairn/internal/imaging/lumajpeg"
)

// annexSteps is table K.1, by rows.
var annexSteps = [64]int{
	16, 11, 10, 16, 24, 40, 51, 61,
	12, 12, 14, 19, 26, 58, 60, 55,
	14, 13, 16, 24, 40, 57, 69, 56,
	14, 17, 22, 29, 51, 87, 80, 62,
	18, 22, 37, 56, 68, 109, 103, 77,
	24, 35, 55, 64, 81, 104, 113, 92,
	49, 64, 78, 87, 103, 121, 120, 101,
	72, 92, 95, 98, 112, 100, 103, 99,
}

// stepPercent of those is quality 90, which keeps a stored photo close enough to be described again by a later model.
const stepPercent = 20

const (
	// reciprocalBits is the binary point of a reciprocal.
	reciprocalBits = 40
	// signs has the top bit of each half of a number in blocks.
	signs = 1<<31 | 1<<63
)

// quantisation has each of its arrays in zigzag order.
type quantisation struct {
	// places says where a coefficient is in blocks.
	places, steps [64]uint8
	// reciprocals undo both the step and the transform's gain.
	reciprocals [64]int64
	// biases carry a half into its top bit just if it rounds to 1 or more.
	biases [64]uint64
}

var quantiser = newQuantisation()

func newQuantisation() (q quantisation) {
	for k, place := range lumajpeg.Zigzag() {
		row, column := place/8, place%8
		step := (annexSteps[place]*stepPercent + 50) / 100
		reciprocal := int64(math.Round((1 << reciprocalBits) / (float64(step) * gain(row) * gain(column))))
		least := (1<<(reciprocalBits-1) + reciprocal - 1) / reciprocal
		q.places[k], q.steps[k], q.reciprocals[k] = uint8(place), uint8(step), reciprocal
		q.biases[k] = uint64(1<<31-least) * (1 + 1<<32)
	}
	return q
}

// nonzero returns, for each block, a bit for each zigzag position whose coefficient does not
// round to 0. Most do round so, and need no more work.
func (b *blocks) nonzero() (left, right uint64) {
	var halves [2]uint64
	for half := range halves {
		var found uint64
		for k := 32 * half; k < 32*half+32; k++ {
			both, bias := uint64(b[quantiser.places[k%64]%64]), quantiser.biases[k%64]
			found = found>>1 | ((bias+both)|(bias-both))&signs
		}
		halves[half] = found
	}
	return halves[0]&math.MaxUint32 | halves[1]<<32, halves[0]>>32 | halves[1]&^math.MaxUint32
}

// quantised returns the coefficient at a zigzag position of block 0 or 1, as a magnitude, and a sign of 0 or -1.
func (b *blocks) quantised(block, k int) (magnitude, sign int64) {
	// A negative left half has borrowed from the right, which rounding gives back.
	c := int64(int32((b[quantiser.places[k&63]&63] + int64(block)<<31) >> (32 * block & 63)))
	sign = c >> 63
	return (((c^sign)-sign)*quantiser.reciprocals[k&63] + 1<<(reciprocalBits-1)) >> reciprocalBits, sign
}

package index

import (
	"math"

	"github.com/cairn/cairn/internal/pq"
	"github.com/cairn/cairn/internal/simd"
)

const (
	// maxEntry lets a kernel add the entries of a byte's two nibbles without widening them.
	maxEntry = 127
	// maxDot bounds a dot product in units, so that twice as much still fits in 16 bits.
	maxDot = 16000
)

// tables gives the dot product of one query with any code, in whole units: it is bias plus
// one entry for each part. Sums may wrap around on the way; the total does not.
type tables struct {
	// nibbles has, for each byte of a 4-bit code, the 16 entries of each half.
	nibbles [][2][16]byte
	// bytes has the 256 entries of each byte of a code. Only the portable kernel needs it.
	bytes [][256]uint16
	bias  int16
	// unit is what 1 stands for, and slack how many units a total may be off by.
	unit  float32
	slack int16

	products []float32 // parts × 2^bits
	lows     []float32 // each part's least product
}

func newTables(q *pq.Quantizer, set simd.Set) tables {
	t := tables{products: make([]float32, q.Parts()<<q.Bits()), lows: make([]float32, q.Parts())}
	if q.Bits() == 4 {
		t.nibbles = make([][2][16]byte, q.CodeSize())
	}
	if set == simd.Portable {
		t.bytes = make([][256]uint16, q.CodeSize())
	}
	// Each entry is rounded by up to half a unit, with σ = 0.29. Two codes swap places only if
	// both are off by 3σ in opposite ways. Two more units cover the bias and the norm.
	parts := float64(q.Parts())
	t.slack = int16(math.Ceil(min(parts/2, 3*0.29*math.Sqrt(parts)))) + 2
	return t
}

// fill sets the tables for a unit vector. longest is the greatest length of a decoded code.
func (t *tables) fill(q *pq.Quantizer, vector []float32, longest float32) {
	q.Products(t.products, vector)
	size := 1 << q.Bits()
	var widest, lowSum float32
	for part := range t.lows {
		low, high := bounds(t.products[part*size:][:size])
		t.lows[part] = low
		lowSum += low
		widest = max(widest, high-low)
	}
	t.unit = longest / maxDot
	if t.nibbles != nil {
		t.unit = max(t.unit, widest/maxEntry)
	}
	scale := 1 / t.unit
	t.bias = int16(math.Round(float64(lowSum * scale)))
	for part, low := range t.lows {
		products := t.products[part*size:][:size]
		if t.nibbles == nil {
			round(t.bytes[part][:], products, low, scale)
		} else {
			round(t.nibbles[part/2][part%2][:], products, low, scale)
		}
	}
	if t.nibbles != nil {
		t.joinNibbles()
	}
}

// joinNibbles fills t.bytes, if it is in use, from t.nibbles.
func (t *tables) joinNibbles() {
	for j := range t.bytes {
		halves, entries := &t.nibbles[j], &t.bytes[j]
		for value := range entries {
			entries[value] = uint16(halves[0][value&15] + halves[1][value>>4&15])
		}
	}
}

func bounds(values []float32) (low, high float32) {
	low, high = values[0], values[0]
	for _, v := range values[1:] {
		if v < low {
			low = v
		}
		if v > high {
			high = v
		}
	}
	return low, high
}

func round[T byte | uint16](dst []T, products []float32, low, scale float32) {
	for i, product := range products[:len(dst)] {
		dst[i] = T(int32((product-low)*scale + 0.5))
	}
}

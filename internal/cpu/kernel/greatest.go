package kernel

import (
	"math"
	"math/bits"
)

// ArgMax returns the index of the first greatest value of x, which is not empty.
func ArgMax(x []float32) int {
	if len(x)%8 != 0 {
		return argMaxPortable(x)
	}
	_ = x[0]
	return argMax(x)
}

// MostGreatest is the most values that Greatest finds.
const MostGreatest = 4

// markSpan is the most values that markGreat takes.
const markSpan = 256

// Greatest returns the indexes of the greatest values of x, the greatest first and the
// first of equals first. The length of x is a multiple of 64. With NaNs, the indexes
// are only sure to be within x.
func Greatest(x []float32) [MostGreatest]int {
	// A key sorts by value, then against the index. Insertion by min and max has no branch to mispredict.
	const none = math.MaxUint32
	var a, b, c, d uint64 = none, none, none, none
	for from := 0; from < len(x); from += markSpan {
		words := (min(len(x)-from, markSpan) + 63) / 64
		marks := markGreat(x[from:][:64*words])
		for word, set := range marks[:words] {
			for ; set != 0; set &= set - 1 {
				i := from + 64*word + bits.TrailingZeros64(set)
				value := math.Float32bits(x[i])
				key := uint64(value^(uint32(int32(value)>>31)|1<<31))<<32 | uint64(^uint32(i))
				a, key = max(a, key), min(a, key)
				b, key = max(b, key), min(b, key)
				c, key = max(c, key), min(c, key)
				d = max(d, key)
			}
		}
	}
	return [...]int{int(^uint32(a)), int(^uint32(b)), int(^uint32(c)), int(^uint32(d))}
}

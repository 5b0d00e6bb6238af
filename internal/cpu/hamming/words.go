package hamming

import (
	"encoding/binary"
	"math/bits"

	"github.com/cairn/cairn/internal/cpu/simd"
)

// wordsPerStep is how many rows a vector kernel of Words takes at a time.
const wordsPerStep = 16

// Words writes to dst the distance from query to each little-endian 64-bit row.
func Words(dst []uint8, query uint64, rows []byte) {
	if len(rows) != 8*len(dst) {
		panic("hamming: rows is not len(dst) × 8")
	}
	wordDistances(best, dst, query, rows)
}

func wordDistances(set simd.Set, dst []uint8, query uint64, rows []byte) {
	if set == simd.Portable || len(dst) < wordsPerStep {
		for i := range dst {
			dst[i] = uint8(bits.OnesCount64(query ^ binary.LittleEndian.Uint64(rows[8*i:])))
		}
		return
	}
	wordsVector(dst, query, rows)
}

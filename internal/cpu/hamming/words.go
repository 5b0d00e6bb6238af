package hamming

import (
	"bytes"
	"encoding/binary"
	"math/bits"

	"github.com/cairn/cairn/internal/cpu/simd"
)

const (
	// wordsPerStep is how many rows a vector kernel of Words takes at a time.
	wordsPerStep = 16
	// These have the lowest and the top bit of each of a word's bytes.
	lowBits, topBits = 0x0101010101010101, 0x8080808080808080
)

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

// Within appends to dst the positions of the distances that are at most limit.
// Distances and limit are under 128.
func Within(dst []int32, distances []uint8, limit uint8) []int32 {
	// A bit for each of 64 comes first, so that the loop which lists them is mispredicted only once.
	for first := 0; first < len(distances); first += 64 {
		for found := markWithin(distances[first:min(first+64, len(distances))], limit); found != 0; found &= found - 1 {
			dst = append(dst, int32(first+bits.TrailingZeros64(found)))
		}
	}
	return dst
}

// Count returns how many distances are at most limit. Both are under 128.
func Count(distances []uint8, limit uint8) (count int) {
	limits := uint64(limit)*lowBits | topBits
	for ; len(distances) >= 32; distances = distances[32:] {
		eight := func(i int) uint64 { return (limits - binary.LittleEndian.Uint64(distances[i:i+8])) & topBits >> 7 }
		count += int((eight(0) + eight(8) + eight(16) + eight(24)) * lowBits >> 56)
	}
	return count + bits.OnesCount64(markWithin(distances, limit))
}

// markWithin returns a bit for each of up to 64 distances that is at most limit.
func markWithin(distances []uint8, limit uint8) (marks uint64) {
	if len(distances) < 8 {
		for i, d := range distances {
			marks |= uint64(((limit|0x80)-d)>>7) << (i & 7)
		}
		return marks
	}
	// A byte's top bit survives the subtraction if it is within the limit, and the product gathers those bits.
	const gather = 0x0002040810204081
	limits, last := uint64(limit)*lowBits|topBits, len(distances)-8
	eight := func(i int) uint64 {
		return (limits - binary.LittleEndian.Uint64(distances[i:i+8])) & topBits * gather >> 56 << (i & 63)
	}
	for i := 0; i < last; i += 8 {
		marks |= eight(i)
	}
	return marks | eight(last)
}

// Least returns the position of the first least of some distances, which are under 128.
func Least(distances []uint8) int {
	eight, i := uint64(0x7f7f7f7f7f7f7f7f), 0
	for ; i+8 <= len(distances); i += 8 {
		next := binary.LittleEndian.Uint64(distances[i:])
		lower := ((eight | topBits) - next) & topBits // the top bit of each byte in which next is no greater
		eight ^= (eight ^ next) & (lower - lower>>7)
	}
	least := uint8(eight)
	for shift := 8; shift < 64; shift += 8 {
		least = min(least, uint8(eight>>shift))
	}
	for _, d := range distances[i:] {
		least = min(least, d)
	}
	return bytes.IndexByte(distances, least)
}

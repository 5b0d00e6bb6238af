package hamming

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/cairn/cairn/internal/cpu/simd"
)

// These have the lowest and the top bit of each of a word's bytes.
const lowBits, topBits = 0x0101010101010101, 0x8080808080808080

// marks has a bit for each of some distances.
type marks [32]uint64

// Within appends to dst the positions of the distances that are at most limit.
// Distances and limit are under 128.
func Within(dst []int32, distances []uint8, limit uint8) []int32 {
	return within(best, dst, distances, limit)
}

func within(set simd.Set, dst []int32, distances []uint8, limit uint8) []int32 {
	var room marks
	for first := 0; first < len(distances); {
		for _, found := range room.fill(set, distances[first:], limit) {
			// Four are written whether they exist or not, since a loop for each would be mispredicted.
			at, end := len(dst), len(dst)+bits.OnesCount64(found)
			for dst = slices.Grow(dst, chunk); ; {
				four := (*[4]int32)(dst[at : at+4])
				four[0], found = int32(first+bits.TrailingZeros64(found)), found&(found-1)
				four[1], found = int32(first+bits.TrailingZeros64(found)), found&(found-1)
				four[2], found = int32(first+bits.TrailingZeros64(found)), found&(found-1)
				four[3], found = int32(first+bits.TrailingZeros64(found)), found&(found-1)
				if at += 4; found == 0 {
					break
				}
			}
			dst, first = dst[:end], first+chunk
		}
	}
	return dst
}

// Count returns how many distances are at most limit. Both are under 128.
func Count(distances []uint8, limit uint8) int { return count(best, distances, limit) }

func count(set simd.Set, distances []uint8, limit uint8) (total int) {
	var room marks
	for first := 0; first < len(distances); first += len(room) * chunk {
		for _, found := range room.fill(set, distances[first:], limit) {
			total += bits.OnesCount64(found)
		}
	}
	return total
}

// fill marks those within a limit among as many of the first distances as fit, and returns the words that it used.
func (m *marks) fill(set simd.Set, distances []uint8, limit uint8) []uint64 {
	used, done := m[:min((len(distances)+chunk-1)/chunk, len(m))], 0
	if set != simd.Portable && len(distances) >= chunk {
		done = min(len(distances)/chunk, len(m))
		markVector(m[:done], &distances[0], limit)
	}
	for i := done; i < len(used); i++ {
		used[i] = markWithin(distances[i*chunk:min((i+1)*chunk, len(distances))], limit)
	}
	return used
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
func Least(distances []uint8) int { return bytes.IndexByte(distances, least(best, distances)) }

func least(set simd.Set, distances []uint8) uint8 {
	if set != simd.Portable && len(distances) >= chunk {
		return leastVector(distances)
	}
	eight, i := uint64(0x7f7f7f7f7f7f7f7f), 0
	for ; i+8 <= len(distances); i += 8 {
		next := binary.LittleEndian.Uint64(distances[i:])
		lower := ((eight | topBits) - next) & topBits // the top bit of each byte in which next is no greater
		eight ^= (eight ^ next) & (lower - lower>>7)
	}
	lowest := uint8(eight)
	for shift := 8; shift < 64; shift += 8 {
		lowest = min(lowest, uint8(eight>>shift))
	}
	for _, d := range distances[i:] {
		lowest = min(lowest, d)
	}
	return lowest
}

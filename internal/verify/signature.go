package verify

import (
	"math"
	"math/bits"

	"github.com/cairn/cairn/internal/hamming"
	"github.com/cairn/cairn/internal/kernel"
)

const (
	// SignatureSize is the bytes in a whole signature, for every model. A query
	// short of room may send only the first MinSignatureSize or more.
	SignatureSize    = 512
	MinSignatureSize = 128
	signatureBits    = 8 * SignatureSize
)

// Signature returns the signs of a full vector. The share of bits in which two
// signatures differ estimates the angle between their vectors.
//
// A vector of another length than 4096, or one without negative numbers such as
// a bag of words, is first spread over 4096 numbers by a fixed random rotation.
func (d *Describer) Signature(full []float32) []byte {
	if len(full) != signatureBits || !hasNegative(full) {
		d.spread = kernel.Resized(d.spread, signatureBits)
		spread(d.spread, full)
		full = d.spread
	}
	signature := make([]byte, SignatureSize)
	packSigns(signature, full)
	// An empty word has no signs. Zeros there would make any two plain photos
	// look alike, so it gets bits that follow from the photo and match no other.
	var noise uint64
	for _, b := range signature {
		noise = noise*31 + uint64(b)
	}
	for i := range signature {
		if x := full[8*i:][:8]; x[0] == 0 && [8]float32(x) == [8]float32{} {
			signature[i] = byte(mix(noise + uint64(i)))
		}
	}
	return signature
}

func hasNegative(x []float32) bool {
	for _, value := range x {
		if value < 0 {
			return true
		}
	}
	return false
}

// spread folds or repeats src into dst with random signs, then applies a Hadamard transform.
func spread(dst, src []float32) {
	clear(dst)
	var mean float32
	for _, value := range src {
		mean += value / float32(len(src))
	}
	for i := range max(len(dst), len(src)) {
		sign := uint32(mix(uint64(i))) << 31
		dst[i%signatureBits] += math.Float32frombits(math.Float32bits(src[i%len(src)]-mean) ^ sign)
	}
	for half := 1; half < len(dst); half *= 2 {
		for start := 0; start < len(dst); start += 2 * half {
			for i := start; i < start+half; i++ {
				dst[i], dst[i+half] = dst[i]+dst[i+half], dst[i]-dst[i+half]
			}
		}
	}
}

// mix is a fixed hash of a counter.
func mix(n uint64) uint64 {
	high, low := bits.Mul64(n^0x9e3779b97f4a7c15, 0xbf58476d1ce4e5b9)
	high, low = bits.Mul64(high^low, 0x94d049bb133111eb)
	return high ^ low
}

// packSigns sets bit i of dst, lowest first, unless x[i] has its sign bit set.
func packSigns(dst []byte, x []float32) {
	for i := range dst {
		e := (*[8]float32)(x[8*i:])
		sign := func(j int) uint32 { return math.Float32bits(e[j]) >> 31 << j }
		dst[i] = ^byte(sign(0) | sign(1) | sign(2) | sign(3) | sign(4) | sign(5) | sign(6) | sign(7))
	}
}

// Similarity compares two signatures as far as both go: 1 if they are equal,
// and about 0 for unrelated photos.
func Similarity(a, b []byte) float32 {
	n := min(len(a), len(b))
	return SimilarityAt(int32(hamming.Distance(a[:n], b[:n])), n)
}

// SimilarityAt is the Similarity of signatures of size bytes at a Hamming distance.
func SimilarityAt(distance int32, size int) float32 {
	return 1 - float32(distance)/float32(4*size)
}

// Excluded is a rank that Smallest never picks. All others must be below it, and not negative.
const Excluded = signatureBits + 1

// Smallest appends to dst the positions of the n smallest ranks, in order of
// position. Among equals, it takes the earliest.
func Smallest(dst, ranks []int32, n int) []int32 {
	var counts [Excluded + 1]int32
	for _, rank := range ranks {
		counts[rank]++
	}
	last, room := int32(0), int32(n) // the last rank taken, and how many of it
	for ; last < Excluded-1 && counts[last] < room; last++ {
		room -= counts[last]
	}
	for i, rank := range ranks {
		if rank < last || rank == last && room > 0 {
			dst = append(dst, int32(i))
			if rank == last {
				room--
			}
		}
	}
	return dst
}

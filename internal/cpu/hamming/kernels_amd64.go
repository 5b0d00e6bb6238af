//go:build !purego

package hamming

import (
	"math/bits"

	"github.com/cairn/cairn/internal/cpu/simd"
)

// nibbleDistances[v] is two shuffle tables: the distance of each nibble from the low half of
// byte v, and from its high half.
var nibbleDistances = func() (tables [256][2][16]byte) {
	for v := range tables {
		for nibble := range 16 {
			tables[v][0][nibble] = byte(bits.OnesCount(uint(nibble ^ v&15)))
			tables[v][1][nibble] = byte(bits.OnesCount(uint(nibble ^ v>>4)))
		}
	}
	return tables
}()

func distancesVector(set simd.Set, dst []int32, query, rows []byte, stride int) {
	if set == simd.AVX512 {
		distancesAVX512(dst, query, rows, stride)
	} else {
		distancesAVX2(dst, query, rows, stride, &nibbleDistances[0][0])
	}
}

func nearestVector(set simd.Set, s *standings, group *planes, to []byte, width int) {
	if set == simd.AVX512 {
		nearestAVX512(s, group, to, width)
	} else {
		nearestAVX2(s, group, to, width, &nibbleDistances)
	}
}

//go:noescape
func distancesAVX2(dst []int32, query, rows []byte, stride int, counts *[16]byte)

//go:noescape
func distancesAVX512(dst []int32, query, rows []byte, stride int)

//go:noescape
func nearestAVX2(s *standings, group *planes, to []byte, width int, tables *[256][2][16]byte)

//go:noescape
func nearestAVX512(s *standings, group *planes, to []byte, width int)

func wordsVector(dst []uint8, query uint64, rows []byte) {
	wordsAVX2(dst, query, rows, &nibbleDistances[0][0])
}

//go:noescape
func wordsAVX2(dst []uint8, query uint64, rows []byte, counts *[16]byte)

//go:noescape
func markVector(dst []uint64, distances *uint8, limit uint8)

//go:noescape
func leastVector(distances []uint8) uint8

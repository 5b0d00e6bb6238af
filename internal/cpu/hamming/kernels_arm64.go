//go:build !purego

package hamming

import "github.com/cairn/cairn/internal/cpu/simd"

func distancesVector(_ simd.Set, dst []int32, query, rows []byte, stride int) {
	distancesNEON(dst, query, rows, stride)
}

func nearestVector(_ simd.Set, s *standings, group *planes, to []byte, width int) {
	nearestNEON(s, group, to, width)
}

//go:noescape
func distancesNEON(dst []int32, query, rows []byte, stride int)

//go:noescape
func nearestNEON(s *standings, group *planes, to []byte, width int)

func wordsVector(dst []uint8, query uint64, rows []byte) { wordsNEON(dst, query, rows) }

//go:noescape
func wordsNEON(dst []uint8, query uint64, rows []byte)

//go:noescape
func markVector(dst []uint64, distances *uint8, limit uint8)

//go:noescape
func leastVector(distances []uint8) uint8

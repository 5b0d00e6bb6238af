//go:build !purego

package index

import "github.com/cairn/cairn/internal/cpu/simd"

func scanVector(set simd.Set, dots *[slots]int16, nibbles nibbleTables, data, next []byte, bias, threshold int16) uint64 {
	if set == simd.AVX512 {
		return scanAVX512(dots, nibbles, &data[0], &next[0], bias, threshold)
	}
	return scanAVX2(dots, nibbles, &data[0], &next[0], bias, threshold)
}

//go:noescape
func scanAVX2(dots *[slots]int16, nibbles nibbleTables, data, next *byte, bias, threshold int16) uint64

//go:noescape
func scanAVX512(dots *[slots]int16, nibbles nibbleTables, data, next *byte, bias, threshold int16) uint64

func init() { screen = screenAVX2 }

//go:noescape
func screenAVX2(nibbles nibbleTables, a, b *byte, bias, threshold int16) (inA, inB bool)

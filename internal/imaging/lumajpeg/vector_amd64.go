//go:build !purego

package lumajpeg

import "github.com/cairn/cairn/internal/cpu/simd"

func init() {
	if simd.Best() != simd.Portable {
		paint3, paint4, paint8 = paint3AVX2, paint4AVX2, paint8AVX2
	}
}

func paint3AVX2(dst []byte, stride int, b *[9]int16, s *[64]int32)
func paint4AVX2(dst []byte, stride int, b *[16]int16, s *[64]int32)
func paint8AVX2(dst []byte, stride int, b *[64]int16, s *[64]int32)

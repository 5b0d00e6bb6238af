//go:build !purego

package kernel

import "github.com/cairn/cairn/internal/cpu/simd"

func init() {
	if simd.Best() != simd.Portable {
		dot, addScaled, scale, signedSqrt = dotAVX2, addScaledAVX2, scaleAVX2, signedSqrtAVX2
		argMax, markGreat, mulAddInt8, mulAdd4 = argMaxAVX2, markGreatAVX2, mulAddInt8AVX2, mulAdd4AVX2
	}
}

func dotAVX2(a, b []float32) float32
func addScaledAVX2(dst, x []float32, a float32)
func scaleAVX2(x []float32, a float32)
func signedSqrtAVX2(x []float32)
func argMaxAVX2(x []float32) int
func markGreatAVX2(x []float32) (marks [markSpan / 64]uint64)
func mulAddInt8AVX2(dst, x []float32, m []int8)
func mulAdd4AVX2(c, a, b []float32, cStride, aStride, bStride, k, n int)

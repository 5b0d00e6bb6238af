//go:build !purego

package kernel

// Every arm64 processor has NEON.
func init() {
	dot, addScaled, scale, signedSqrt = dotNEON, addScaledNEON, scaleNEON, signedSqrtNEON
	argMax, markGreat, mulAddInt8, mulAdd4 = argMaxNEON, markGreatNEON, mulAddInt8NEON, mulAdd4NEON
}

func dotNEON(a, b []float32) float32
func addScaledNEON(dst, x []float32, a float32)
func scaleNEON(x []float32, a float32)
func signedSqrtNEON(x []float32)
func argMaxNEON(x []float32) int
func markGreatNEON(x []float32) (marks [markSpan / 64]uint64)
func mulAddInt8NEON(dst, x []float32, m []int8)
func mulAdd4NEON(c, a, b []float32, cStride, aStride, bStride, k, n int)

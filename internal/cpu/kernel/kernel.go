// Package kernel holds the float32 vector and matrix loops of encoding and training.
//
// Matrices are row-major. The functions here check sizes and finish odd lengths;
// the whole blocks go to a vector kernel or to its twin in portable.go.
package kernel

import "math"

// Dot returns Σ a[i]·b[i].
func Dot(a, b []float32) float32 {
	b = b[:len(a)]
	n := len(a) &^ 7
	return dot(a[:n], b) + dotPortable(a[n:], b[n:])
}

// AddScaled adds a·x to dst.
func AddScaled(dst []float32, a float32, x []float32) {
	x = x[:len(dst)]
	n := len(dst) &^ 7
	addScaled(dst[:n], x, a)
	addScaledPortable(dst[n:], x[n:], a)
}

// Scale multiplies x by a.
func Scale(x []float32, a float32) {
	n := len(x) &^ 7
	scale(x[:n], a)
	scalePortable(x[n:], a)
}

// Normalize gives x unit length, unless it is zero.
func Normalize(x []float32) {
	if squares := Dot(x, x); squares > 0 {
		Scale(x, 1/Sqrt(squares))
	}
}

// NormalizeRows gives each row of x, dim long, unit length.
func NormalizeRows(x []float32, dim int) {
	for ; len(x) > 0; x = x[dim:] {
		Normalize(x[:dim])
	}
}

// Sqrt returns the square root of x.
func Sqrt(x float32) float32 { return float32(math.Sqrt(float64(x))) }

// Power raises each magnitude in x to the exponent, from 0 to 1, and keeps its sign.
func Power(x []float32, exponent float64) {
	switch exponent {
	case 1:
	case 0.5:
		n := len(x) &^ 7
		signedSqrt(x[:n])
		signedSqrtPortable(x[n:])
	case 0.25:
		Power(x, 0.5)
		Power(x, 0.5)
	default:
		tabledPower(x, exponent)
	}
}

// MulAddInt8 adds x·m to dst, where m is len(x) × len(dst).
func MulAddInt8(dst, x []float32, m []int8) {
	m = m[:len(x)*len(dst)]
	if len(dst)%8 != 0 || len(x) == 0 {
		mulAddInt8Portable(dst, x, m)
		return
	}
	mulAddInt8(dst, x, m)
}

// MatMul sets c (m × n) to a (m × k) times b (k × n).
func MatMul(c, a, b []float32, m, k, n int) {
	clear(c[:m*n])
	MulAdd(c, a, b, m, k, n)
}

// MulAdd adds a (m × k) times b (k × n) to c (m × n). It is fastest when n is a
// multiple of 16. A row's result does not depend on the rows that come with it.
func MulAdd(c, a, b []float32, m, k, n int) {
	c, a, b = c[:m*n], a[:m*k], b[:k*n]
	const depth = 256 // rows of b that stay in cache while a passes
	wide := n &^ 15
	for from := 0; from < k; from += depth {
		d := min(depth, k-from)
		for i := 0; i < m && wide > 0; {
			if m-i >= 4 {
				mulAdd4(c[i*n:], a[i*k+from:], b[from*n:], n, k, n, d, wide)
				i += 4
			} else { // with no strides, the four rows are one
				mulAdd4(c[i*n:], a[i*k+from:], b[from*n:], 0, 0, n, d, wide)
				i++
			}
		}
	}
	for i := 0; i < m && wide < n; i++ {
		for p, v := range a[i*k : (i+1)*k] {
			addScaledPortable(c[i*n+wide:(i+1)*n], b[p*n+wide:], v)
		}
	}
}

// Transpose returns the transpose of a (rows × columns).
func Transpose(a []float32, rows, columns int) []float32 {
	t := make([]float32, rows*columns)
	const tile = 16
	for from := 0; from < rows; from += tile {
		for j := range columns {
			for i := from; i < min(from+tile, rows); i++ {
				t[j*rows+i] = a[i*columns+j]
			}
		}
	}
	return t
}

// Resized returns s with length n and any contents, reusing its memory if it can.
func Resized[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n)
	}
	return s[:n]
}

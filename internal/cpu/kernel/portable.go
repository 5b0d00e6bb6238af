package kernel

import "slices"

// The kernels in use. An architecture's init replaces them with vector twins,
// which need the first slice's length to be a multiple of 8.
var (
	dot        = dotPortable
	addScaled  = addScaledPortable
	scale      = scalePortable
	signedSqrt = signedSqrtPortable
	argMax     = argMaxPortable
	markGreat  = markGreatPortable
	mulAddInt8 = mulAddInt8Portable
	mulAdd4    = mulAdd4Portable
)

func dotPortable(a, b []float32) float32 {
	var sum float32
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}

func addScaledPortable(dst, x []float32, a float32) {
	for i, v := range x[:len(dst)] {
		dst[i] += a * v
	}
}

func scalePortable(x []float32, a float32) {
	for i := range x {
		x[i] *= a
	}
}

func signedSqrtPortable(x []float32) {
	for i, v := range x {
		if v < 0 {
			x[i] = -Sqrt(-v)
		} else {
			x[i] = Sqrt(v)
		}
	}
}

func argMaxPortable(x []float32) int {
	at, best := 0, x[0]
	for i, v := range x {
		if v > best {
			at, best = i, v
		}
	}
	return at
}

// markGreatPortable sets a bit of marks for each value of x that may be among the four
// greatest: dealt to eight lanes, those that reach the fourth greatest of the lanes' greatest.
func markGreatPortable(x []float32) (marks [markSpan / 64]uint64) {
	tops := [8]float32(x)
	for i, v := range x {
		if v > tops[i%8] {
			tops[i%8] = v
		}
	}
	slices.Sort(tops[:])
	for i, v := range x {
		if v >= tops[len(tops)-MostGreatest] {
			marks[i/64] |= 1 << (i % 64)
		}
	}
	return marks
}

func mulAddInt8Portable(dst, x []float32, m []int8) {
	for p, v := range x {
		for j, w := range m[p*len(dst):][:len(dst)] {
			dst[j] += v * float32(w)
		}
	}
}

// mulAdd4Portable adds a (4 × k) times b (k × n) to c (4 × n), where k > 0 and n
// is a positive multiple of 16. All four rows of a tile are read before any is
// written, so with zero strides of c and a it adds to one row, once.
func mulAdd4Portable(c, a, b []float32, cStride, aStride, bStride, k, n int) {
	a0, a1, a2, a3 := a[:k], a[aStride:][:k], a[2*aStride:][:k], a[3*aStride:][:k]
	for j := range n {
		c0, c1, c2, c3 := c[j], c[cStride+j], c[2*cStride+j], c[3*cStride+j]
		for p := range k {
			v := b[p*bStride+j]
			c0 += a0[p] * v
			c1 += a1[p] * v
			c2 += a2[p] * v
			c3 += a3[p] * v
		}
		c[j], c[cStride+j], c[2*cStride+j], c[3*cStride+j] = c0, c1, c2, c3
	}
}

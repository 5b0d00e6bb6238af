package kernel

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

const guard = 12345

// guarded returns n random values at an odd alignment, between guards that must
// survive the test.
func guarded(t *testing.T, random *rand.Rand, n int) []float32 {
	before := 8 + random.IntN(8)
	all := slices.Repeat([]float32{guard}, before+n+16)
	for i := range n {
		all[before+i] = float32(random.NormFloat64())
	}
	t.Cleanup(func() {
		if slices.ContainsFunc(slices.Concat(all[:before], all[before+n:]), func(v float32) bool { return v != guard }) {
			t.Errorf("a kernel wrote outside its %d values", n)
		}
	})
	return all[before : before+n : before+n]
}

func expectClose(t *testing.T, name string, got, want []float32) {
	t.Helper()
	for i := range want {
		if near := math.Abs(float64(got[i]-want[i])) <= 2e-4*(1+math.Abs(float64(want[i]))); !near {
			t.Fatalf("%s, length %d: value %d is %g, want %g", name, len(want), i, got[i], want[i])
		}
	}
}

func TestVectorKernelsMatchTheirTwinsAtEveryLength(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for n := range 100 {
		x, y := guarded(t, random, n), guarded(t, random, n)
		expectClose(t, "Dot", []float32{Dot(x, y)}, []float32{dotPortable(x, y)})

		want := slices.Clone(y)
		AddScaled(y, -1.5, x)
		addScaledPortable(want, x, -1.5)
		expectClose(t, "AddScaled", y, want)

		Scale(y, 3)
		scalePortable(want, 3)
		expectClose(t, "Scale", y, want)

		want = slices.Clone(x)
		Power(x, 0.5)
		signedSqrtPortable(want)
		expectClose(t, "Power", x, want)
	}
}

func TestPowerKeepsTheSign(t *testing.T) {
	for _, exponent := range []float64{0, 0.2, 0.25, 0.5, 1} {
		x := []float32{-16, 0, 81, 1, -0.5, 2, 3, 4, -5}
		var want []float32
		for _, v := range x {
			want = append(want, v/float32(math.Pow(math.Abs(float64(v))+1e-30, 1-exponent)))
		}
		Power(x, exponent)
		expectClose(t, "Power", x, want)
	}
}

func TestArgMaxFindsTheFirstGreatest(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for n := 1; n <= 136; n++ {
		x := guarded(t, random, n)
		for first := range n {
			for i := range x {
				x[i] = -10 - random.Float32()
			}
			x[first], x[first+random.IntN(n-first)] = -1, -1
			if got := ArgMax(x); got != first {
				t.Fatalf("length %d: got %d, want %d", n, got, first)
			}
		}
	}
}

func TestGreatestAgreesWithSortingAtEveryLength(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	for trial := range 400 {
		x := guarded(t, random, 64*(1+trial%9))
		order := make([]int, len(x))
		for i := range x {
			x[i], order[i] = float32(random.IntN(1+trial*5)-trial*trial%2000), i // early trials are full of ties
		}
		slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(x[b], x[a]) })
		if got := Greatest(x); !slices.Equal(got[:], order[:len(got)]) {
			t.Fatalf("length %d: got %v, want %v", len(x), got, order[:len(got)])
		}
		if part := x[:min(len(x), markSpan)]; markGreat(part) != markGreatPortable(part) {
			t.Fatalf("length %d: marks %x, want %x", len(part), markGreat(part), markGreatPortable(part))
		}
	}
}

func naiveMulAdd(c, a, b []float32, m, k, n int) []float32 {
	want := make([]float32, m*n)
	for i := range want {
		sum := float64(c[i])
		for p := range k {
			sum += float64(a[i/n*k+p]) * float64(b[p*n+i%n])
		}
		want[i] = float32(sum)
	}
	return want
}

func TestMulAdd(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for _, m := range []int{0, 1, 3, 4, 9} {
		for _, k := range []int{0, 1, 7, 64, 259} {
			for _, n := range []int{1, 15, 16, 32, 37, 48, 64, 112, 128} {
				a, b, c := guarded(t, random, m*k), guarded(t, random, k*n), guarded(t, random, m*n)
				want, alone := naiveMulAdd(c, a, b, m, k, n), slices.Clone(c)
				MulAdd(c, a, b, m, k, n)
				expectClose(t, "MulAdd", c, want)
				for i := range m {
					MulAdd(alone[i*n:], a[i*k:], b, 1, k, n)
				}
				if !slices.Equal(alone, c) {
					t.Fatalf("%d × %d × %d: rows differ when computed alone", m, k, n)
				}
			}
		}
	}
}

func TestMulAddInt8(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	for _, k := range []int{0, 1, 5, 32} {
		for n := range 140 {
			x, dst := guarded(t, random, k), guarded(t, random, n)
			Scale(x, 0.01)
			bytes, floats := make([]int8, k*n), make([]float32, k*n)
			for i := range bytes {
				bytes[i] = int8(random.Uint32())
				floats[i] = float32(bytes[i])
			}
			want := naiveMulAdd(dst, x, floats, 1, k, n)
			MulAddInt8(dst, x, bytes)
			expectClose(t, "MulAddInt8", dst, want)
		}
	}
}

func TestNormalizeRowsLeavesZeroAlone(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	for dim := 1; dim <= 72; dim++ {
		x := guarded(t, random, 7*dim)
		clear(x[:dim])
		want := slices.Clone(x)
		for row := range slices.Chunk(want[dim:], dim) {
			scalePortable(row, 1/Sqrt(dotPortable(row, row)))
		}
		NormalizeRows(x, dim)
		expectClose(t, "NormalizeRows", x, want)
	}
}

func TestTranspose(t *testing.T) {
	expectClose(t, "Transpose", Transpose([]float32{1, 2, 3, 4, 5, 6}, 2, 3), []float32{1, 4, 2, 5, 3, 6})
}

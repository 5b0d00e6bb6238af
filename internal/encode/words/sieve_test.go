package words

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/cairn/cairn/internal/cpu/kernel"
)

// histograms returns n unit vectors with no negative value. They are all much alike, so many words nearly tie.
func histograms(random *rand.Rand, n, dim int) []float32 {
	values := make([]float32, n*dim)
	for i := range values {
		values[i] = float32(i%dim%5) + random.Float32()
	}
	kernel.NormalizeRows(values, dim)
	return values
}

func TestSieveChoosesAsFloatsDo(t *testing.T) {
	if scoreBytes == nil {
		t.Skip("this processor has no kernels for the sieve")
	}
	random := rand.New(rand.NewPCG(1, 1))
	for _, dim := range []int{30, 128} {
		v := New(histograms(random, manyWords+7, dim), dim)
		plain := *v
		plain.sieve = nil
		for name, change := range map[string]func(x []float32){
			"as they are": func([]float32) {},
			"zero":        func(x []float32) { clear(x) },
			"one value":   func(x []float32) { clear(x); x[4] = 1 },
			"negative":    func(x []float32) { x[4] = -x[4] },
			"long":        func(x []float32) { kernel.Scale(x, 3) },
		} {
			const n = 203
			x, got, want := histograms(random, n, dim), make([]Choice, n), make([]Choice, n)
			change(x[dim : 2*dim])
			if suited := v.sieve.assign(v, got, x, new([]float32)); suited == (name == "negative" || name == "long") {
				t.Errorf("%d dimensions, %s: suited is %v", dim, name, suited)
			}
			v.Assign(got, x, 1, new([]float32))
			plain.Assign(want, x, 1, new([]float32))
			for i := range want {
				if got[i].Word != want[i].Word && name != "zero" || math.Abs(float64(got[i].Distance-want[i].Distance)) > 1e-5 {
					t.Fatalf("%d dimensions, %s: descriptor %d got %+v, want %+v", dim, name, i, got[i], want[i])
				}
			}
		}
	}
}

func TestWordsThatBytesCannotHoldGetNoSieve(t *testing.T) {
	for name, word := range map[string][]float32{"negative": {-0.1, 0.1, 0, 0}, "peaked": {0.9, 0, 0, 0}, "long": {0.7, 0.7, 0.7, 0}} {
		if New(append(make([]float32, 4*manyWords), word...), 4).sieve != nil {
			t.Errorf("a %s word was taken", name)
		}
	}
}

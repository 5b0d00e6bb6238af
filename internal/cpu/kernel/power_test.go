package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestTabledPowerRoundsAsMathPowDoes(t *testing.T) {
	random, x := rand.New(rand.NewPCG(1, 1)), make([]float32, 5000)
	for i := range x[1:] {
		x[i] = float32(random.NormFloat64() * math.Exp(8*random.NormFloat64()))
	}
	for _, exponent := range []float64{0, 0.2, 0.4, 0.99} {
		got, inexact := slices.Clone(x), 0
		Power(got, exponent)
		for i, v := range x {
			want := float32(math.Copysign(math.Pow(math.Abs(float64(v)), exponent), float64(v)))
			if v == 0 {
				want = 0
			}
			if got[i] != want {
				inexact++
			}
			if got[i] != math.Nextafter32(want, got[i]) {
				t.Fatalf("%g to the %g is %g, want %g", v, exponent, got[i], want)
			}
		}
		if inexact > 2 {
			t.Errorf("exponent %g: %d values differ in their last bit", exponent, inexact)
		}
	}
}

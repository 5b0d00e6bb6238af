package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestPanelsGiveTheBitsOfMulAdd(t *testing.T) {
	for _, size := range [][3]int{{1, 1, 16}, {7, 13, 48}, {9, 300, 32}} {
		m, k, n := size[0], size[1], size[2]
		values := make([]float32, m*k+k*n+m*n+1)
		for i := range values {
			values[i] = rand.Float32() - 0.5
		}
		a, b, got := values[:m*k], values[m*k:][:k*n], values[m*k+k*n:]
		want := slices.Clone(got)
		MulAdd(want, a, b, m, k, n)
		NewPanels(b, k, n).MulAdd(got, a, m)
		if !slices.Equal(got, want) {
			t.Errorf("%d × %d × %d: the products differ", m, k, n)
		}
	}
}

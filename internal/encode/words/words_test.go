package words

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestAssignAgreesWithSortingByDistance(t *testing.T) {
	const dim, descriptors, nearest = 13, 43, 3
	random := rand.New(rand.NewPCG(1, 1))
	for _, size := range []int{3, 16, 40, 50, 320} {
		values := make([]float32, (size+descriptors)*dim)
		for i := range values {
			values[i] = random.Float32() - 0.5
		}
		v, x := New(values[:size*dim], dim), values[size*dim:]
		choices := make([]Choice, descriptors*nearest)
		v.Assign(choices, x, nearest, new([]float32))
		for i, choice := range choices {
			distances := make([]float64, size)
			for j, c := range v.Centroids {
				distances[j/dim] += math.Pow(float64(c-x[i/nearest*dim+j%dim]), 2)
			}
			want := slices.Sorted(slices.Values(distances))[i%nearest]
			if distances[choice.Word] != want || math.Abs(float64(choice.Distance)-want) > 1e-5 {
				t.Fatalf("%d words: choice %d is %+v, want distance %g", size, i, choice, want)
			}
		}
	}
}

package hamming

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/cairn/cairn/internal/cpu/simd"
)

func TestWithinAtEveryLength(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for n := 0; n < 4300; n += 1 + n/200*12 {
		guarded := make([]uint8, n+2) // a zero at each end would be within any limit
		distances := guarded[1 : 1+n]
		for i := range distances {
			distances[i] = uint8(random.IntN(128))
		}
		for _, limit := range []uint8{0, 5, 64, 127} {
			want := []int32{-1}
			for i, d := range distances {
				if d <= limit {
					want = append(want, int32(i))
				}
			}
			for _, set := range simd.Available() {
				if got := within(set, []int32{-1}, distances, limit); !slices.Equal(got, want) {
					t.Fatalf("%v, %d distances within %d: got %v, want %v", set, n, limit, got, want)
				}
				if got := count(set, distances, limit); got != len(want)-1 {
					t.Fatalf("%v, %d distances within %d: counted %d, want %d", set, n, limit, got, len(want)-1)
				}
			}
		}
	}
}

func TestLeastAtEveryPlace(t *testing.T) {
	for n := 1; n < 200; n++ {
		for at := range n {
			distances := slices.Concat([]uint8{0}, slices.Repeat([]uint8{127}, n), []uint8{0})[1 : 1+n]
			distances[n-1], distances[at] = 9, 9
			for _, set := range simd.Available() {
				alone := slices.Clone(distances)
				alone[at] = 8
				if got := least(set, alone); got != 8 {
					t.Fatalf("%v: the least of %v is not %d", set, alone, got)
				}
			}
			if got := Least(distances); got != at {
				t.Fatalf("the first least of %v is not at %d", distances, got)
			}
		}
	}
}

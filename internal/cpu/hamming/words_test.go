package hamming

import (
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/cairn/cairn/internal/cpu/simd"
)

func TestWordsAtEveryLengthAndAlignment(t *testing.T) {
	random := rand.NewChaCha8([32]byte{})
	for _, set := range simd.Available() {
		for n := range 140 {
			data := make([]byte, n%8+8+8*n)
			_, _ = random.Read(data)
			query, rows := data[n%8:][:8], data[n%8+8:]
			got, want := slices.Repeat([]uint8{99}, n+2), slices.Repeat([]uint8{99}, n+2) // with a guard at each end
			for i := range n {
				want[1+i] = uint8(distancePortable(query, rows[8*i:][:8]))
			}
			wordDistances(set, got[1:1+n], binary.LittleEndian.Uint64(query), rows)
			if !slices.Equal(got, want) {
				t.Fatalf("%v, %d rows: got %v, want %v", set, n, got, want)
			}
		}
	}
}

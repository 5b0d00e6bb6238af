package index

import (
	"encoding/binary"
	"math/rand/v2"
	"testing"

	"github.com/cairn/cairn/internal/cpu/simd"
)

func TestKernelsAgreeAtEveryCodeSize(t *testing.T) {
	type guarded struct{ before, dots, after [slots]int16 }
	rng := rand.New(rand.NewPCG(1, 0))
	for size := 1; size <= 300; size += 1 + size/70*50 {
		nibbles, entries := make(nibbleTables, size), make([][256]uint16, size)
		for i, entry := range randomBytes(rng, size*32) {
			nibbles[i/32][i/16%2][i%16] = min(entry, 2*coarseZero-1)
		}
		for i := range size * 256 {
			entries[i/256][i%256] = uint16(nibbles[i/256][0][i%16]) + uint16(nibbles[i/256][1][i/16%16])
		}
		data := randomBytes(rng, (size+4)*slots)[size%64:][:(size+2)*slots]
		for slot := range slots {
			binary.LittleEndian.PutUint16(data[size*slots+2*slot:], uint16(rng.IntN(normOne+1)))
		}
		// Dots centre on zero, and thresholds are of their spread, so that some slots pass.
		bias, threshold := int16(-190*size), int16(rng.IntN(400)-200)
		want := guarded{before: [slots]int16{63: -7}, after: [slots]int16{-7}}
		blank := want
		wantPassed := scanPortable(&want.dots, entries, data, bias, threshold)
		for _, set := range simd.Available()[1:] {
			got := blank
			if passed := scanVector(set, &got.dots, nibbles, data, data, bias, threshold); got != want || passed != wantPassed {
				t.Fatalf("%v, %d bytes:\ngot  %016x %v\nwant %016x %v", set, size, passed, got, wantPassed, want)
			}
			if set != simd.AVX2 {
				continue
			}
			other := append(randomBytes(rng, size*slots), data[size*slots:]...)
			for bar := int16(-30000); bar < 30000; bar += 1500 {
				inA, inB := screen(nibbles, &data[0], &other[0], bias, bar)
				if inA != (scanPortable(&got.dots, entries, data, bias, bar) != 0) ||
					inB != (scanPortable(&got.dots, entries, other, bias, bar) != 0) {
					t.Fatalf("%d bytes, threshold %d: the screen says %v and %v", size, bar, inA, inB)
				}
			}
		}
	}
}

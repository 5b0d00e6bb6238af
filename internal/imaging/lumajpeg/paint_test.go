package lumajpeg

import (
	"bytes"
	"math/rand/v2"
	"testing"
)

func TestPaintKernelsMatchTheirTwins(t *testing.T) {
	const stride = 11
	random := rand.New(rand.NewPCG(1, 1))
	for trial := range 1000 {
		// The greatest values, which only a damaged file has, overflow.
		var b [64]int16
		var s [64]int32
		for i := range b {
			b[i], s[i] = int16(random.Uint32())>>(trial%16), random.Int32N(4<<scaleBits)
		}
		check := func(size int, kernel, portable func(dst []byte)) {
			got, want := bytes.Repeat([]byte{77}, 10*stride), bytes.Repeat([]byte{77}, 10*stride)
			kernel(got[stride+1:])
			portable(want[stride+1:])
			if !bytes.Equal(got, want) {
				t.Fatalf("size %d, trial %d:\n got %v\nwant %v", size, trial, got, want)
			}
		}
		check(3, func(dst []byte) { paint3(dst, stride, (*[9]int16)(b[:]), &s) }, func(dst []byte) { paint3Portable(dst, stride, (*[9]int16)(b[:]), &s) })
		check(4, func(dst []byte) { paint4(dst, stride, (*[16]int16)(b[:]), &s) }, func(dst []byte) { paint4Portable(dst, stride, (*[16]int16)(b[:]), &s) })
		check(8, func(dst []byte) { paint8(dst, stride, &b, &s) }, func(dst []byte) { paint8Portable(dst, stride, &b, &s) })
	}
}

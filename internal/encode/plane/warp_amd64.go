//go:build !purego

package plane

import "github.com/cairn/cairn/internal/cpu/simd"

func init() {
	if simd.Best() != simd.Portable {
		warp = warpAVX2
	}
}

func warpAVX2(dst, us, vs, pixels []float32, w warping)

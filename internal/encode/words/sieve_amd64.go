//go:build !purego

package words

import "github.com/cairn/cairn/internal/cpu/simd"

func init() {
	if simd.Best() != simd.Portable {
		scoreBytes, nearBest = scoreBytesAVX2, nearBestAVX2
	}
}

func scoreBytesAVX2(scores, bias []int16, strips []int8, pairs [][sieveRows]uint32)
func nearBestAVX2(dst []int32, scores []int16, margin int) int

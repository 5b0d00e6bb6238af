//go:build !purego

package surf

import "github.com/cairn/cairn/internal/cpu/simd"

func init() {
	if simd.Best() != simd.Portable {
		halveRow, integrateRow, hessianRow = halveRowAVX2, integrateRowAVX2, hessianRowAVX2
		findPeaks, haarRow, poolCells = findPeaksAVX2, haarRowAVX2, poolCellsAVX2
		sampleDisc, samplePatch, prefetch = sampleDiscAVX2, samplePatchAVX2, prefetchAVX2
	}
}

func halveRowAVX2(dst, top, bottom []uint8)
func integrateRowAVX2(dst, above []uint16, pixels []uint8)
func hessianRowAVX2(dst []float32, sums []uint16, f *filter)
func findPeaksAVX2(dst []int32, responses []float32, rows *[9]int32, n int, threshold float32) int
func haarRowAVX2(dst []gradient, sums []uint16, corners *[8]int32)
func sampleDiscAVX2(dst *discVotes, src []gradient, stride int, d *disc)
func samplePatchAVX2(dst *patch, src []gradient, stride int)
func poolCellsAVX2(dst *[Dim]float32, src []gradient, stride int, rows, columns *axis)
func prefetchAVX2(src []gradient, stride, rows, columns int)

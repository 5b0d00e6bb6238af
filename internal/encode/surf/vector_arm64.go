//go:build !purego

package surf

// Every arm64 processor has NEON.
func init() {
	halveRow, integrateRow, hessianRow = halveRowNEON, integrateRowNEON, hessianRowNEON
	findPeaks, haarRow, poolCells = findPeaksNEON, haarRowNEON, poolCellsNEON
	sampleDisc, samplePatch, prefetch = sampleDiscNEON, samplePatchNEON, prefetchNEON
}

func halveRowNEON(dst, top, bottom []uint8)
func integrateRowNEON(dst, above []uint16, pixels []uint8)
func hessianRowNEON(dst []float32, sums []uint16, f *filter)
func findPeaksNEON(dst []int32, responses []float32, rows *[9]int32, n int, threshold float32) int
func haarRowNEON(dst []gradient, sums []uint16, corners *[8]int32)
func sampleDiscNEON(dst *discVotes, src []gradient, stride int, d *disc)
func samplePatchNEON(dst *patch, src []gradient, stride int)
func poolCellsNEON(dst *[Dim]float32, src []gradient, stride int, rows, columns *axis)
func prefetchNEON(src []gradient, stride, rows, columns int)

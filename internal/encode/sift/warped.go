package sift

import (
	"math"

	"github.com/cairn/cairn/internal/cpu/kernel"
	"github.com/cairn/cairn/internal/encode/affine"
	"github.com/cairn/cairn/internal/encode/plane"
)

// A frame is sampled twice as finely as its patch, and then blurred and halved. So the
// blur is round in the frame, not in the image, and two views of a region get the same.
const (
	smoothSide = samples + 2 // with a border for the gradients
	fineSide   = 2*smoothSide + 4
	fineSigma  = 1.2 // in fine samples
	// The matrix kernels are fastest at multiples of 4 rows and 16 columns.
	smoothRows, smoothStride = 24, 32
)

var fineGrid = plane.NewGrid(fineSide)

// halving is smoothRows × fineSide: the blur at every second fine sample.
// halvingAcross is its transpose, with smoothStride columns.
var halving, halvingAcross = func() ([]float32, []float32) {
	weights := make([]float32, smoothStride*fineSide)
	for i := range smoothSide {
		row := weights[i*fineSide:][:fineSide]
		var total float32
		for j := range row {
			if x := (float64(j-2*i) - 2.5) / fineSigma; math.Abs(x) < 3 {
				row[j] = float32(math.Exp(-x * x / 2))
				total += row[j]
			}
		}
		kernel.Scale(row, 1/total)
	}
	return weights[:smoothRows*fineSide], kernel.Transpose(weights, smoothStride, fineSide)
}()

// warpedPatch is one worker's memory for the descriptor of an affine frame.
type warpedPatch struct {
	patch
	fine      [fineSide * fineSide]float32
	halved    [smoothRows * fineSide]float32
	smooth    [smoothRows * smoothStride]float32
	gradients [smoothSide * smoothSide]gradient
	angles    [angleBins]float32
}

// resample finds the gradients of a frame at a region's size, turned by an angle.
func (p *warpedPatch) resample(h *halves, f *affine.Frame, region, angle float32) {
	step := f.Scale * region * affine.Reach / (cells * samplesPerCell) // between fine samples
	source, shrink := h.forStep(step)
	source.Warp(p.fine[:], fineGrid, f.Shape.Map(f.X*shrink, f.Y*shrink, step*shrink, angle))
	kernel.MatMul(p.halved[:], halving, p.fine[:], smoothRows, fineSide, fineSide)
	kernel.MatMul(p.smooth[:], p.halved[:], halvingAcross, smoothRows, fineSide, smoothStride)
	for v := 1; v <= samples; v++ {
		fillGradients(p.gradients[v*smoothSide:][:smoothSide], p.smooth[(v-1)*smoothStride:], p.smooth[v*smoothStride:], p.smooth[(v+1)*smoothStride:])
	}
}

// describe pools the gradients into dst.
func (p *warpedPatch) describe(dst []float32) {
	own := level{width: smoothSide, height: smoothSide, gradients: p.gradients[:]}
	p.gather(&own, one, one, one, 0, 0)
	p.pool(dst)
}

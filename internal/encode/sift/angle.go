package sift

import (
	"math"

	"github.com/cairn/cairn/internal/cpu/kernel"
	"github.com/cairn/cairn/internal/encode/plane"
)

const (
	angleBins  = 36
	angleSigma = 5 // of the window in which gradients vote for the dominant direction, in samples
)

var angleWeights = func() (weights [samples]float32) {
	for i := range weights {
		x := (float64(i) - (samples-1)/2.0) / angleSigma
		weights[i] = float32(math.Exp(-x * x / 2))
	}
	return weights
}()

// dominantAngle returns the peak of the smoothed histogram of the gradients' directions.
func (p *warpedPatch) dominantAngle() float32 {
	histogram := &p.angles
	clear(histogram[:])
	for v, rowWeight := range angleWeights {
		for u, g := range p.gradients[(v+1)*smoothSide+1:][:samples] {
			histogram[uint64(g.direction)*angleBins>>32] += g.magnitude * rowWeight * angleWeights[u]
		}
	}
	for range 6 {
		rough := *histogram
		for i := range histogram {
			histogram[i] += rough[(i+1)%angleBins] + rough[(i+angleBins-1)%angleBins]
		}
	}
	peak := kernel.ArgMax(histogram[:])
	offset := plane.Summit(histogram[(peak+angleBins-1)%angleBins], histogram[peak], histogram[(peak+1)%angleBins])
	return (float32(peak) + 0.5 + offset) * (2 * math.Pi / angleBins)
}

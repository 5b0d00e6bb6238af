// Package vlad aggregates descriptors as their residuals from the words, with the
// residual normalisation (RN) and local coordinate systems (LCS) of Delhumeau,
// Gosselin, Jégou and Pérez, 2013.
package vlad

import (
	"github.com/cairn/cairn/internal/kernel"
	"github.com/cairn/cairn/internal/words"
)

// FrameScale is the length of a frame's axes, which are stored as bytes.
const FrameScale = 127

// leastDistance keeps RN from magnifying the rounding error of a descriptor that is its word.
const leastDistance = 1e-5

// Aggregator makes VLAD vectors. It is not for concurrent use.
type Aggregator struct {
	Vocabulary *words.Vocabulary
	// RN gives each residual unit length.
	RN bool
	// Frames is words × Dim × Dim, with each word's axes as columns, or nil for no LCS.
	Frames []int8

	mass, turned []float32
}

// Aggregate writes the weighted sums of residuals to dst, which is words × Dim.
func (a *Aggregator) Aggregate(dst []float32, votes *words.Votes) {
	dim := a.Vocabulary.Dim
	a.mass, a.turned = kernel.Resized(a.mass, a.Vocabulary.Size), kernel.Resized(a.turned, dim)
	clear(a.mass)
	clear(dst)
	// Σ weight·(x - word) = Σ weight·x - word·Σ weight
	for i, choice := range votes.Choices {
		weight := votes.Weights[i]
		if a.RN {
			weight /= kernel.Sqrt(max(choice.Distance, leastDistance))
		}
		kernel.AddScaled(dst[int(choice.Word)*dim:][:dim], weight, votes.Descriptors[i/votes.Nearest*dim:])
		a.mass[choice.Word] += weight
	}
	for w, mass := range a.mass {
		if mass == 0 {
			continue
		}
		sum := dst[w*dim:][:dim]
		kernel.AddScaled(sum, -mass, a.Vocabulary.Word(w))
		if a.Frames != nil {
			clear(a.turned)
			kernel.MulAddInt8(a.turned, sum, a.Frames[w*dim*dim:])
			copy(sum, a.turned)
			kernel.Scale(sum, 1.0/FrameScale)
		}
	}
}

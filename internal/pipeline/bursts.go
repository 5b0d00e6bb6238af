package pipeline

import (
	"math"

	"github.com/cairn/cairn/internal/kernel"
	"github.com/cairn/cairn/internal/words"
)

// burstBits is how many of a residual's signs must agree within a burst.
const burstBits = 6

// bursts finds features that repeat within an image, such as a row of windows:
// those that share a word and the leading signs of their residuals.
type bursts struct {
	cells  []int32  // by vote
	counts []uint16 // by cell
	gains  []float32
}

// damp divides each vote's weight by the size of its burst raised to strength.
func (b *bursts) damp(votes *words.Votes, vocabulary *words.Vocabulary, strength float64) {
	for size := len(b.gains); size < 64; size++ {
		b.gains = append(b.gains, float32(math.Pow(float64(max(size, 1)), -strength)))
	}
	b.cells, b.counts = kernel.Resized(b.cells, len(votes.Choices)), kernel.Resized(b.counts, vocabulary.Size<<burstBits)
	clear(b.counts)
	for i, choice := range votes.Choices {
		x, cell := votes.Descriptors[i/votes.Nearest*vocabulary.Dim:], choice.Word
		for j, c := range vocabulary.Word(int(choice.Word))[:min(burstBits, vocabulary.Dim)] {
			cell = cell<<1 | int32(math.Float32bits(x[j]-c)>>31)
		}
		b.cells[i] = cell
		b.counts[cell]++
	}
	for i, cell := range b.cells {
		votes.Weights[i] *= b.gains[min(int(b.counts[cell]), len(b.gains)-1)]
	}
}

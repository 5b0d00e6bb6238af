// Package bow aggregates descriptors as a bag of words.
package bow

import "github.com/cairn/cairn/internal/words"

// Aggregator makes histograms of words. They have no idf weights: whitening does that job.
type Aggregator struct{}

// Aggregate writes each word's total weight to dst.
func (Aggregator) Aggregate(dst []float32, votes *words.Votes) {
	clear(dst)
	for i, choice := range votes.Choices {
		dst[choice.Word] += votes.Weights[i]
	}
}

package bow

import (
	"slices"
	"testing"

	"github.com/cairn/cairn/internal/words"
)

func TestAggregateAddsUpEachWordsWeights(t *testing.T) {
	got := []float32{9, 9, 9}
	Aggregator{}.Aggregate(got, &words.Votes{Choices: []words.Choice{{Word: 2}, {Word: 0}, {Word: 2}}, Weights: []float32{1, 2, 0.5}})
	if !slices.Equal(got, []float32{2, 0, 1.5}) {
		t.Fatalf("got %v", got)
	}
}

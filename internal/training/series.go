package training

import (
	"context"
	"iter"
	"slices"

	"github.com/cairn/cairn/internal/encode/recipe"
)

// Series yields the file of each recipe's model in turn, as train.Series describes.
func Series(ctx context.Context, photos []Photo, recipes []*recipe.Recipe, o Options) iter.Seq2[[]byte, error] {
	return func(yield func([]byte, error) bool) {
		var shared *trainer
		for i, r := range recipes {
			t := newTrainer(ctx, photos, r, o)
			err := t.reachViews(shared)
			shared = nil
			if err == nil && i+1 < len(recipes) && recipes[i+1].FullVectorKey() == r.FullVectorKey() {
				shared = newTrainer(ctx, photos, r, o)
				shared.adopt(t)
				shared.views = t.views.clone() // learnCode overwrites them
			}
			if err == nil {
				err = t.learnCode()
			}
			if err != nil {
				yield(nil, err)
				return
			}
			if !yield(t.model.Marshal(), nil) {
				return
			}
		}
	}
}

// reachViews runs the stages up to the full vectors, or takes their results from shared.
func (t *trainer) reachViews(shared *trainer) error {
	if shared == nil {
		return t.learnFullVectors()
	}
	t.adopt(shared)
	return t.checkPhotos()
}

func (t *trainer) adopt(from *trainer) {
	t.photos, t.views, t.model.Channels = from.photos, from.views, slices.Clone(from.model.Channels)
}

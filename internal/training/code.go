package training

import (
	"fmt"

	"github.com/cairn/cairn/internal/cpu/kernel"
	"github.com/cairn/cairn/internal/encode/pca"
	"github.com/cairn/cairn/internal/encode/pq"
	"github.com/cairn/cairn/internal/encode/recipe"
)

// learnCode learns the projection to the short vector, and its quantizer.
func (t *trainer) learnCode() (err error) {
	r, short := t.recipe, t.views
	if short.rows <= r.Dimensions {
		return fmt.Errorf("%d full vectors fit in memory, too few for %d dimensions; use fewer words or dimensions", short.rows, r.Dimensions)
	}
	if r.Dimensions > 0 {
		mean := t.views.centre()
		weights, variances := t.components(t.views, r.Dimensions)
		weights.scaleColumns(variances, -r.Whitening/2)
		short = t.mul(t.views, weights)
		kernel.NormalizeRows(short.data, short.columns)
		if r.Rotation != recipe.NoRotation {
			rotation := t.learnRotation(short)
			weights, short = t.mul(weights, rotation), t.mul(short, rotation)
		}
		t.model.Projection = pca.Compress(new(centred(weights, mean)))
	}
	t.views = matrix{}
	var centroids []float32
	for _, part := range t.learnParts(short) {
		centroids = append(centroids, part.data...)
	}
	if t.model.Quantizer, err = pq.New(short.columns, r.Parts(), r.Bits, centroids); err != nil {
		return err
	}
	return t.ctx.Err()
}

// learnParts returns the centroids of each part of a product quantizer.
func (t *trainer) learnParts(x matrix) []matrix {
	parts := make([]matrix, t.recipe.Parts())
	width, step := x.columns/len(parts), t.stage("Learning the quantizer", len(parts)*lloydSteps)
	for i := range parts {
		parts[i] = t.kMeans(x.cut(i*width, (i+1)*width), 1<<t.recipe.Bits, t.random(quantizerStream, i), step)
	}
	return parts
}

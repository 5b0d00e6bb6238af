package training

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/cairn/cairn/internal/cpu/kernel"
	"github.com/cairn/cairn/internal/encode/model"
	"github.com/cairn/cairn/internal/encode/pca"
	"github.com/cairn/cairn/internal/encode/pipeline"
	"github.com/cairn/cairn/internal/encode/recipe"
	"github.com/cairn/cairn/internal/encode/vlad"
	"github.com/cairn/cairn/internal/encode/words"
)

// A word is learned from at least and at most this many descriptors.
const leastPerWord, mostPerWord = 4, 1000

// learnChannels learns each vocabulary's descriptor projection, words and frames.
func (t *trainer) learnChannels() error {
	step := t.stage("Learning vocabularies", len(t.recipe.Vocabularies)*lloydSteps)
	for i := range t.recipe.Vocabularies {
		v := &t.recipe.Vocabularies[i]
		x := t.gather(v, func(s sample) [][]float32 { return s.descriptors })
		if needed := leastPerWord * max(v.Words, x.columns); x.rows < needed {
			return fmt.Errorf("%w: vocabulary %d needs %d features, and the photos%s gave %d",
				ErrTooFewPhotos, i+1, needed, inSubset(v.Subset), x.rows)
		}
		var c model.Channel
		if v.PCA > 0 {
			source := *v
			source.Subset = cmp.Or(v.PCASubset, v.Subset)
			y := t.gather(&source, func(s sample) [][]float32 { return s.descriptors })
			if needed := leastPerWord * y.columns; y.rows < needed {
				return fmt.Errorf("%w: the PCA of vocabulary %d needs %d features, and the photos%s gave %d",
					ErrTooFewPhotos, i+1, needed, inSubset(source.Subset), y.rows)
			}
			c.Transform = t.learnTransform(&source, y)
			projected := newMatrix(x.rows, v.PCA)
			pipeline.Transform(projected.data, x.data, x.columns, 1, &c.Transform, nil)
			if x = projected; v.Renormalize {
				kernel.NormalizeRows(x.data, x.columns)
			}
		}
		centroids := t.learnWords(i, x, step)
		c.Vocabulary = words.New(centroids.data, x.columns)
		if v.Aggregator == recipe.VLAD && v.LCS {
			c.Frames = t.learnFrames(centroids, x, v.RN)
		}
		t.model.Channels = append(t.model.Channels, c)
	}
	t.samples = nil
	return t.ctx.Err()
}

// learnWords clusters the descriptors of vocabulary i, unless the cache has the result.
func (t *trainer) learnWords(i int, x matrix, step func()) matrix {
	size, random, cache := t.recipe.Vocabularies[i].Words, t.random(wordStream, i), t.options.Cache
	var key string
	if cache != nil {
		key = cache.Key(fmt.Sprint("words ", size, x.columns, t.recipe.Seed, i), x.data)
		if centroids := newMatrix(size, x.columns); cache.Recall(key, centroids.data) {
			for range lloydSteps {
				step()
			}
			return centroids
		}
	}
	centroids := t.kMeans(someRows(x, mostPerWord*size, random), size, random, step)
	if cache != nil && t.ctx.Err() == nil {
		cache.Keep(key, centroids.data)
	}
	return centroids
}

func inSubset(subset string) string {
	if subset == "" {
		return ""
	}
	return " in folder " + subset
}

// gather returns some descriptors of the photos in v's subset, at its region and exponent.
func (t *trainer) gather(v *recipe.Vocabulary, part func(sample) [][]float32) matrix {
	var data []float32
	region, dim := t.recipe.RegionOf(v), t.recipe.DescriptorDim()
	for i, s := range t.samples {
		if part(s) != nil && (v.Subset == "" || strings.HasPrefix(t.photos[i].Name, strings.TrimSuffix(v.Subset, "/")+"/")) {
			data = append(data, part(s)[region]...)
		}
	}
	pipeline.Transform(data, data, dim, v.Exponent, &pca.Linear{}, new([]float32))
	return matrixOf(data, dim)
}

// learnTransform returns the PCA of descriptors, which it overwrites. If the
// recipe asks, it first shrinks the directions in which two sightings of one
// feature differ (Mikolajczyk and Matas, 2007).
func (t *trainer) learnTransform(v *recipe.Vocabulary, x matrix) pca.Linear {
	mean := x.centre()
	if v.Learned == 0 {
		axes, _ := t.components(x, v.PCA)
		return centred(axes, mean)
	}
	differences := t.gather(v, func(s sample) [][]float32 { return s.originals })
	kernel.AddScaled(differences.data, -1, t.gather(v, func(s sample) [][]float32 { return s.twins }).data)
	variances, whitening := t.covariance(differences).eigen()
	whitening.scaleColumns(variances, -v.Learned/2)
	axes, _ := t.components(t.mul(x, whitening), v.PCA)
	return centred(t.mul(whitening, axes), mean)
}

// centred returns the projection (x - mean)·weights.
func centred(weights matrix, mean []float32) pca.Linear {
	offset := make([]float32, weights.columns)
	for i, v := range mean {
		kernel.AddScaled(offset, -v, weights.row(i))
	}
	return pca.Linear{Weights: weights.data, Offset: offset}
}

// learnFrames returns each word's local coordinate system: the principal axes of its residuals.
func (t *trainer) learnFrames(centroids, x matrix, unitResiduals bool) []int8 {
	dim := x.columns
	members := make([][]int, centroids.rows)
	for i, choice := range t.assign(centroids, x) {
		members[choice.Word] = append(members[choice.Word], i)
	}
	frames := make([]int8, centroids.rows*dim*dim)
	t.each(centroids.rows, func(_, w int) {
		residuals, scatter := newMatrix(len(members[w]), dim), newMatrix(dim, dim)
		for r, i := range members[w] {
			copy(residuals.row(r), x.row(i))
			kernel.AddScaled(residuals.row(r), -1, centroids.row(w))
		}
		if unitResiduals {
			kernel.NormalizeRows(residuals.data, dim)
		}
		kernel.MulAdd(scatter.data, residuals.transposed().data, residuals.data, dim, residuals.rows, dim)
		_, axes := scatter.eigen()
		for i, v := range axes.data {
			frames[w*dim*dim+i] = int8(math.Round(float64(v * vlad.FrameScale)))
		}
	})
	return frames
}

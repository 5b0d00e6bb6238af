package training

import (
	"errors"
	"fmt"
	"image"
	"slices"

	"github.com/cairn/cairn/internal/cpu/parallel"
	"github.com/cairn/cairn/internal/encode/feature"
	"github.com/cairn/cairn/internal/encode/pipeline"
)

const (
	leastSamples  = 200_000
	pairedPhotos  = 400
	pairsPerPhoto = 150
	// sampleBudget bounds the floats sampled over all photos and regions.
	sampleBudget = 200 << 20
)

// sample is some of a photo's descriptors, at each region.
type sample struct {
	descriptors [][]float32
	// twins has the same features as found in a distorted copy, if the recipe learns from those.
	originals, twins [][]float32
}

// survey samples every photo's descriptors, and drops the photos that have none.
func (t *trainer) survey() error {
	r := t.recipe
	wanted, paired := leastSamples, false
	for _, v := range r.Vocabularies {
		wanted, paired = max(wanted, 64*v.Words), paired || v.Learned > 0
	}
	quota := ceilDiv(min(wanted, sampleBudget/len(r.Regions())/r.DescriptorDim()), len(t.photos))
	extractors, step := t.newExtractors(), t.stage("Sampling features", len(t.photos))
	t.samples = make([]sample, len(t.photos))
	failures := make([]error, len(t.photos))
	t.each(len(t.photos), func(worker, i int) {
		defer step()
		img, sets, err := t.extract(extractors[worker], t.photos[i])
		if failures[i] = err; err != nil {
			return
		}
		for _, set := range sets {
			order := t.random(sampleStream, i).Perm(len(set.Points)) // alike for one detector's regions
			t.samples[i].descriptors = append(t.samples[i].descriptors, pick(&set, order[:min(quota, len(order))]))
		}
		if paired && i%ceilDiv(len(t.photos), pairedPhotos) == 0 {
			t.samples[i].originals, t.samples[i].twins = t.truePairs(extractors[worker], img, sets, pairsPerPhoto, t.random(pairStream, i))
		}
	})
	if err := t.ctx.Err(); err != nil {
		return err
	}
	t.drop(failures)
	return t.checkPhotos()
}

func (t *trainer) drop(failures []error) {
	photos, samples := slices.Clone(t.photos), t.samples
	t.photos, t.samples = photos[:0], samples[:0]
	for i, err := range failures {
		if err == nil {
			t.photos, t.samples = append(t.photos, photos[i]), append(t.samples, samples[i])
		} else if t.options.Skipped != nil {
			t.options.Skipped(photos[i].Name, err)
		}
	}
}

func (t *trainer) newExtractors() []*pipeline.Extractor {
	extractors := make([]*pipeline.Extractor, t.workers)
	for i := range extractors {
		extractors[i] = pipeline.NewExtractor(t.recipe, parallel.NewTeam(1), t.options.Cache)
	}
	return extractors
}

func (t *trainer) extract(e *pipeline.Extractor, p Photo) (*image.Gray, []feature.Set, error) {
	img, err := p.Load(t.recipe.Size)
	if err != nil {
		return nil, nil, err
	}
	if img == nil || img.Rect.Empty() {
		return nil, nil, errors.New("the image has no pixels")
	}
	sets, err := e.Extract(t.ctx, img)
	if err == nil && len(sets[0].Points) < pipeline.MinFeatures {
		err = fmt.Errorf("%w: it has %d", pipeline.ErrTooFewFeatures, len(sets[0].Points))
	}
	return img, sets, err
}

// pick copies the descriptors of some points.
func pick(set *feature.Set, points []int) []float32 {
	picked := make([]float32, 0, len(points)*set.Dim)
	for _, i := range points {
		picked = append(picked, set.Descriptor(i)...)
	}
	return picked
}

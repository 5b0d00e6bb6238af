package pipeline

import (
	"context"
	"image"

	"github.com/cairn/cairn/internal/cpu/parallel"
	"github.com/cairn/cairn/internal/encode/feature"
	"github.com/cairn/cairn/internal/encode/recipe"
	"github.com/cairn/cairn/internal/imaging/resize"
)

// Extractor is the part of a pipeline that needs no training.
type Extractor struct {
	recipe    *recipe.Recipe
	scaler    resize.Scaler
	detectors []detector
	cache     Cache
	sets      []feature.Set
}

// detector is one of a recipe's detectors, with room for its sets from the cache.
type detector struct {
	name   string
	source source
	cached []feature.Set
}

// NewExtractor returns the extractor of a recipe. cache may be nil.
func NewExtractor(r *recipe.Recipe, team *parallel.Team, cache Cache) *Extractor {
	e := &Extractor{recipe: r, cache: cache}
	for _, name := range r.Detectors() {
		e.detectors = append(e.detectors, detector{name, newSource(r, name, team), make([]feature.Set, len(r.SizesOf(name)))})
	}
	return e
}

// Extract scales img, which is not empty, to the working size, and returns its
// features: a set for each of the recipe's regions, valid until the next call.
func (e *Extractor) Extract(ctx context.Context, img *image.Gray) ([]feature.Set, error) {
	return e.extractAt(ctx, img, e.recipe.Size)
}

func (e *Extractor) extractAt(ctx context.Context, img *image.Gray, size int) ([]feature.Set, error) {
	var scaled *image.Gray
	e.sets = e.sets[:0]
	for _, d := range e.detectors {
		if e.cache != nil && e.cache.Load(d.name, img, d.cached) {
			e.sets = append(e.sets, d.cached...)
			continue
		}
		if scaled == nil {
			scaled = e.scaled(img, size)
		}
		sets, err := d.source.Extract(ctx, scaled)
		if err != nil {
			return nil, err
		}
		if e.cache != nil {
			e.cache.Store(d.name, img, sets)
		}
		e.sets = append(e.sets, sets...)
	}
	return e.sets, ctx.Err()
}

func (e *Extractor) scaled(img *image.Gray, size int) *image.Gray {
	if side := max(img.Rect.Dx(), img.Rect.Dy()); side > size || side < size && e.recipe.Enlarge {
		return e.scaler.Fit(img, size)
	}
	return img
}

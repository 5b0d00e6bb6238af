package pipeline

import (
	"context"
	"image"

	"github.com/cairn/cairn/internal/feature"
	"github.com/cairn/cairn/internal/parallel"
	"github.com/cairn/cairn/internal/recipe"
	"github.com/cairn/cairn/internal/resize"
	"github.com/cairn/cairn/internal/surf"
)

// source finds features in an image of the working size. It returns a set for
// each of the recipe's regions, all of the same points, valid until the next call.
type source interface {
	Extract(ctx context.Context, img *image.Gray) ([]feature.Set, error)
}

// Extractor is the part of a pipeline that needs no training.
type Extractor struct {
	recipe *recipe.Recipe
	scaler resize.Scaler
	source source
}

// NewExtractor returns the extractor of a recipe.
func NewExtractor(r *recipe.Recipe, team *parallel.Team) *Extractor {
	config := surf.Config{
		Cap: r.Features, PerScale: r.PerScale, Step: r.Step, Threshold: float32(r.Threshold),
		Oriented: r.Oriented, Regions: r.Regions(),
	}
	return &Extractor{recipe: r, source: surf.New(config, team)}
}

// Extract scales img, which is not empty, to the working size, and returns its
// features: a set for each of the recipe's regions, valid until the next call.
func (e *Extractor) Extract(ctx context.Context, img *image.Gray) ([]feature.Set, error) {
	if side := max(img.Rect.Dx(), img.Rect.Dy()); side > e.recipe.Size || side < e.recipe.Size && e.recipe.Enlarge {
		img = e.scaler.Fit(img, e.recipe.Size)
	}
	return e.source.Extract(ctx, img)
}

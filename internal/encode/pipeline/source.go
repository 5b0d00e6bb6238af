package pipeline

import (
	"context"
	"image"

	"github.com/cairn/cairn/internal/cpu/parallel"
	"github.com/cairn/cairn/internal/encode/affine"
	"github.com/cairn/cairn/internal/encode/feature"
	"github.com/cairn/cairn/internal/encode/mser"
	"github.com/cairn/cairn/internal/encode/recipe"
	"github.com/cairn/cairn/internal/encode/sift"
	"github.com/cairn/cairn/internal/encode/surf"
)

// source finds one detector's features in an image of the working size. It returns a set
// for each of that detector's regions, all of the same points, valid until the next call.
type source interface {
	Extract(ctx context.Context, img *image.Gray) ([]feature.Set, error)
}

func newSource(r *recipe.Recipe, detector string, team *parallel.Team) source {
	sizes, threshold := r.SizesOf(detector), float32(r.Threshold)
	round := surf.Config{Cap: r.Features, PerScale: r.PerScale, Step: r.Step, Threshold: threshold, Oriented: r.Oriented}
	shaped := sift.AffineConfig{Selector: affine.Selector{Cap: r.Features, PerScale: r.PerScale}, Oriented: r.Oriented, Regions: sizes}
	switch {
	case detector == recipe.HessianAffine:
		return sift.NewAffine(affine.NewHessian(threshold, team), shaped, team)
	case detector == recipe.HarrisAffine:
		return sift.NewAffine(affine.NewHarris(threshold, team), shaped, team)
	case detector == recipe.MSER:
		return sift.NewAffine(mser.New(threshold, team), shaped, team)
	case r.Extractor == recipe.SIFT:
		return sift.New(surf.New(round, team), sizes, team)
	case r.Extractor == recipe.DenseSIFT:
		return sift.NewDense(sift.Grid{Step: r.Grid, Cap: r.Features}, threshold, sizes, team)
	default:
		round.Regions = sizes
		return surf.New(round, team)
	}
}

// Package pipeline joins the stages that turn an image into its code.
package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"slices"
	"time"

	"github.com/cairn/cairn/internal/cpu/parallel"
	"github.com/cairn/cairn/internal/encode/feature"
	"github.com/cairn/cairn/internal/encode/model"
)

// MinFeatures is the fewest features that make a usable code.
const MinFeatures = 16

// ErrTooFewFeatures is returned for an image with fewer than MinFeatures.
var ErrTooFewFeatures = errors.New("too few features")

// Output is what each stage made of an image. The next call reuses its memory.
type Output struct {
	// Regions has the features as described at each of the recipe's regions.
	Regions []feature.Set
	// Features is the first of Regions.
	Features *feature.Set
	// Full and Short have unit length.
	Full, Short []float32
	Code        []byte
	Times       Times
}

// Times is how long each stage took.
type Times struct{ Extract, Aggregate, Project time.Duration }

// Pipeline encodes images with one model. It gives the same output at any thread
// count, and is not for concurrent use.
type Pipeline struct {
	model     *model.Model
	team      *parallel.Team
	extractor *Extractor
	bundle    *Bundle
	projector *projector
	output    Output
}

// New returns a pipeline that uses up to threads threads. Its buffers grow on first use.
func New(m *model.Model, threads int) *Pipeline { return NewCached(m, threads, nil) }

// NewCached is New for a pipeline that keeps slow results in a cache.
func NewCached(m *model.Model, threads int, cache Cache) *Pipeline {
	team := parallel.NewTeam(threads)
	return &Pipeline{
		model:     m,
		team:      team,
		extractor: NewExtractor(m.Recipe, team, cache),
		bundle:    NewBundle(m, team).Cached(cache),
		projector: newProjector(m, team),
		output:    Output{Code: make([]byte, m.Quantizer.CodeSize())},
	}
}

// Run encodes an image of any size.
func (p *Pipeline) Run(ctx context.Context, img *image.Gray) (*Output, error) {
	return p.RunWith(ctx, img, Options{})
}

// Options change which features a run describes.
type Options struct {
	// Size takes the place of the recipe's working size, unless it is 0.
	Size int
	// Keep, unless it is nil, picks among the features of a set.
	Keep func(set *feature.Set, p feature.Point) bool
}

// RunWith is Run with options.
func (p *Pipeline) RunWith(ctx context.Context, img *image.Gray, o Options) (*Output, error) {
	p.team.Start()
	defer p.team.Stop()
	start := time.Now()
	regions, err := p.extract(ctx, img, o)
	if err != nil {
		return nil, err
	}
	p.output.Times.Extract = time.Since(start)
	return p.Aggregate(ctx, regions)
}

// Features is RunWith without the stages after extraction. It overwrites the last Output's features.
func (p *Pipeline) Features(ctx context.Context, img *image.Gray, o Options) (*feature.Set, error) {
	p.team.Start()
	defer p.team.Stop()
	regions, err := p.extract(ctx, img, o)
	if err != nil {
		return nil, err
	}
	return &regions[0], nil
}

func (p *Pipeline) extract(ctx context.Context, img *image.Gray, o Options) ([]feature.Set, error) {
	if err := checkImage(img); err != nil {
		return nil, err
	}
	regions, err := p.extractor.extractAt(ctx, img, cmp.Or(o.Size, p.model.Recipe.Size))
	if err != nil {
		return nil, err
	}
	if o.Keep != nil {
		regions = slices.Clone(regions)
		for i := range regions {
			regions[i] = regions[i].Filtered(o.Keep)
		}
	}
	return regions, nil
}

// Aggregate is the stages after extraction. It takes a set for each of the
// recipe's regions, or a single one that stands in for all.
func (p *Pipeline) Aggregate(ctx context.Context, regions []feature.Set) (out *Output, err error) {
	if n := len(regions[0].Points); n < MinFeatures {
		return nil, fmt.Errorf("%w: the photo has %d, and needs %d; it may be blank, dark or blurred", ErrTooFewFeatures, n, MinFeatures)
	}
	out = &p.output
	out.Regions, out.Features = regions, &regions[0]
	start := time.Now()
	if out.Full, err = p.bundle.Aggregate(ctx, regions); err != nil {
		return nil, err
	}
	aggregated := time.Now()
	if out.Short, err = p.projector.project(ctx, out.Full); err != nil {
		return nil, err
	}
	p.model.Quantizer.Encode(out.Code, out.Short)
	out.Times.Aggregate, out.Times.Project = aggregated.Sub(start), time.Since(aggregated)
	return out, nil
}

func checkImage(img *image.Gray) error {
	if img == nil || img.Rect.Empty() {
		return fmt.Errorf("%w: the image has no pixels", ErrTooFewFeatures)
	}
	width, height := img.Rect.Dx(), img.Rect.Dy()
	if width <= 0 || height <= 0 || img.Stride < width || len(img.Pix) < width || (len(img.Pix)-width)/img.Stride < height-1 {
		return fmt.Errorf("an image of %d×%d with stride %d does not fit its %d bytes", width, height, img.Stride, len(img.Pix))
	}
	return nil
}

package training

import (
	"context"
	"errors"
	"fmt"
	"image"
	"math/rand/v2"
	"runtime"
	"sync"

	"github.com/cairn/cairn/internal/cpu/parallel"
	"github.com/cairn/cairn/internal/encode/model"
	"github.com/cairn/cairn/internal/encode/pipeline"
	"github.com/cairn/cairn/internal/encode/recipe"
)

// ErrTooFewPhotos is returned when the photos cannot support the recipe's sizes.
var ErrTooFewPhotos = errors.New("too few photos")

// Photo is a training photo, as train.Photo describes.
type Photo struct {
	Name string
	Load func(maxSide int) (*image.Gray, error)
}

// Options are those of train.Options, and a Cache, which may be nil.
type Options struct {
	Progress func(stage string, done, total int)
	Skipped  func(name string, cause error)
	Cache    pipeline.Cache
}

// Train returns the file of a model learned from photos. The same photos and
// recipe give the same file on any number of processors of one kind.
func Train(ctx context.Context, photos []Photo, r *recipe.Recipe, o Options) ([]byte, error) {
	t := newTrainer(ctx, photos, r, o)
	if err := inTurn(t.learnFullVectors, t.learnCode, t.learnVerifier); err != nil {
		return nil, err
	}
	return t.model.Marshal(), nil
}

// learnFullVectors runs the stages that recipes with one FullVectorKey have in common.
func (t *trainer) learnFullVectors() error {
	return inTurn(t.checkPhotos, t.survey, t.learnChannels, t.describeViews)
}

// inTurn runs stages until one fails.
func inTurn(stages ...func() error) error {
	for _, stage := range stages {
		if err := stage(); err != nil {
			return err
		}
	}
	return nil
}

// trainer is the state that the stages hand on.
type trainer struct {
	ctx     context.Context
	recipe  *recipe.Recipe
	options Options
	workers int
	mu      sync.Mutex // guards calls of options

	photos  []Photo
	samples []sample // by photo
	views   matrix   // full vectors
	model   *model.Model
}

func newTrainer(ctx context.Context, photos []Photo, r *recipe.Recipe, o Options) *trainer {
	return &trainer{ctx: ctx, recipe: r, options: o, workers: runtime.GOMAXPROCS(0), photos: photos, model: &model.Model{Recipe: r}}
}

// checkPhotos refuses a set that has fewer photos than the code has dimensions,
// or too few views of them to fill the quantizer's centroids.
func (t *trainer) checkPhotos() error {
	r := t.recipe
	needed := max(min(r.Dimensions+1, 256), ceilDiv(max(r.Dimensions+1, 2<<r.Bits), t.viewsPerPhoto()))
	if len(t.photos) < needed {
		return fmt.Errorf("%w: recipe %s needs at least %d usable photos, and there are %d; a few thousand give a good model",
			ErrTooFewPhotos, r.Name, needed, len(t.photos))
	}
	return nil
}

// The streams of random numbers. Each photo or vocabulary has its own within a
// stream, so that the order of work does not matter.
const (
	sampleStream = iota
	pairStream
	wordStream
	viewStream
	componentStream
	rotationStream
	quantizerStream
	bitStream
)

func (t *trainer) random(stream, item int) *rand.Rand {
	return rand.New(rand.NewPCG(uint64(t.recipe.Seed), uint64(stream)<<32|uint64(item)))
}

// each runs task for n items on every processor, until the context is done.
func (t *trainer) each(n int, task parallel.Task) {
	team := parallel.NewTeam(min(t.workers, n))
	team.Start()
	defer team.Stop()
	_ = team.Do(t.ctx, n, task) // each stage ends by asking the context
}

// stage returns a function to call after each of a stage's steps.
func (t *trainer) stage(name string, steps int) func() {
	done := -1
	step := func() {
		t.mu.Lock()
		defer t.mu.Unlock()
		if done++; t.options.Progress != nil {
			t.options.Progress(name, done, steps)
		}
	}
	step()
	return step
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

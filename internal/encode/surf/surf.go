// Package surf finds and describes SURF features (Bay, Ess, Tuytelaars and Van Gool, 2008).
//
// It departs from the paper where that is faster at no loss. Each octave halves
// the image instead of doubling the filters, so all run the same code. The image
// is integrated a band at a time, within the cache. Haar responses are computed
// once, on a grid that all features of a scale share, and a descriptor is a
// separable weighted sum over that grid. The grids outgrow the cache, so each
// feature's window is prefetched while the one before it is worked on.
package surf

import (
	"context"
	"image"
	"slices"

	"github.com/cairn/cairn/internal/cpu/kernel"
	"github.com/cairn/cairn/internal/cpu/parallel"
	"github.com/cairn/cairn/internal/encode/feature"
)

// Dim is the length of a descriptor: 4×4 cells, row by row, each (dx, dy, |dx|, |dy|).
const Dim = 64

const (
	octaves         = 4 // searched for features; one more holds the Haar responses of the largest
	scalesPerOctave = 2
	scales          = octaves * scalesPerOctave
	pointsPerTask   = 64
)

// Config is an extractor's settings.
type Config struct {
	// Cap is the most features to keep, or 0 for all.
	Cap int
	// PerScale shares the cap equally among scales. Otherwise the strongest are kept.
	PerScale bool
	// Step is the distance between the detector's samples in an octave's pixels: 1 or 2.
	Step int
	// Threshold is the least determinant of the Hessian, in squared grey levels.
	Threshold float32
	// Oriented turns each descriptor to its feature's dominant direction.
	Oriented bool
	// Regions lists the sizes at which each feature is described; 1 is the usual one.
	Regions []float32
}

// Extractor finds and describes features. It reuses its memory, so its results
// last until the next call, and it is not for concurrent use.
type Extractor struct {
	config  Config
	team    *parallel.Team
	workers []scratch

	levels [octaves + 1]level
	bands  []band
	cap    capper
	points []feature.Point
	sets   []feature.Set

	// The stages, bound once, since binding allocates.
	scanTask, scanRestTask, selectTask, orientTask, describeTask parallel.Task
}

// scratch is one worker's memory.
type scratch struct {
	integral  integral
	responses responses
	strengths []float32
	patch     patch
	votes     discVotes
}

// New returns an extractor that works with team.
func New(config Config, team *parallel.Team) *Extractor {
	e := &Extractor{
		config:  config,
		team:    team,
		workers: make([]scratch, team.Size()),
		sets:    make([]feature.Set, len(config.Regions)),
	}
	e.scanTask, e.selectTask, e.orientTask, e.describeTask = e.scanBand, e.selectScale, e.orientPoints, e.describePoints
	e.scanRestTask = func(worker, i int) { e.scanBand(worker, e.firstBands()+i) }
	return e
}

// Detect returns the features of img, finest scale first, without descriptors.
func (e *Extractor) Detect(ctx context.Context, img *image.Gray) ([]feature.Point, error) {
	e.sizePyramid(img, len(e.config.Regions) > 0 && slices.Min(e.config.Regions) < smallRegion)
	e.planBands()
	// The first octave's bands make the images that the others read.
	if err := e.team.Do(ctx, e.firstBands(), e.scanTask); err != nil {
		return nil, err
	}
	if err := e.team.Do(ctx, len(e.bands)-e.firstBands(), e.scanRestTask); err != nil {
		return nil, err
	}
	e.points = kernel.Resized(e.points, e.cap.share(e.bands, e.config))
	if err := e.team.Do(ctx, scales, e.selectTask); err != nil {
		return nil, err
	}
	if e.config.Oriented {
		return e.points, e.team.Do(ctx, e.pointTasks(), e.orientTask)
	}
	return e.points, nil
}

// Extract returns the features of img: a set for each region, all of the same points.
func (e *Extractor) Extract(ctx context.Context, img *image.Gray) ([]feature.Set, error) {
	points, err := e.Detect(ctx, img)
	if err != nil {
		return nil, err
	}
	for i := range e.sets {
		e.sets[i] = feature.Set{
			Width: img.Rect.Dx(), Height: img.Rect.Dy(), Points: points, Dim: Dim,
			Descriptors: kernel.Resized(e.sets[i].Descriptors, len(points)*Dim),
		}
	}
	return e.sets, e.team.Do(ctx, len(e.sets)*e.pointTasks(), e.describeTask)
}

func (e *Extractor) firstBands() int { return (e.levels[0].height + bandRows - 1) / bandRows }

func (e *Extractor) pointTasks() int { return (len(e.points) + pointsPerTask - 1) / pointsPerTask }

// pointRange returns the points of one task.
func (e *Extractor) pointRange(task int) (from, to int) {
	return task * pointsPerTask, min((task+1)*pointsPerTask, len(e.points))
}

func roundUp(n, multiple int) int { return (n + multiple - 1) / multiple * multiple }

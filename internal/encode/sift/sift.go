// Package sift describes features with SIFT's histograms of gradients (Lowe, 2004),
// at a detector's points, on a dense grid, or within affine frames.
//
// Gradients are computed once, on a pyramid that all features share. A feature
// takes 20×20 of them along its own axes. Its spatial weights are then the same
// for every feature, and separable, so pooling is two small matrix products.
// An affine frame bends the gradients, so each has a small patch of its own instead.
package sift

import (
	"context"
	"image"

	"github.com/cairn/cairn/internal/cpu/kernel"
	"github.com/cairn/cairn/internal/cpu/parallel"
	"github.com/cairn/cairn/internal/encode/feature"
)

// Dim is the length of a descriptor: 4×4 cells, row by row, each 8 directions
// from the feature's x axis towards its y axis.
const Dim = cells * cells * directions

const pointsPerTask = 64

// Detector says where to describe an image. Its points last until its next call.
type Detector interface {
	Detect(ctx context.Context, img *image.Gray) ([]feature.Point, error)
}

// Extractor describes a detector's points. It reuses its memory, so its results
// last until the next call, and it is not for concurrent use.
type Extractor struct {
	detector Detector
	regions  []float32
	team     *parallel.Team
	pyramid  *pyramid
	patches  []patch // by worker

	points []feature.Point
	sets   []feature.Set
	// contrasts is each point's mean gradient at the first region, in grey levels a pixel of its level.
	contrasts []float32

	describeTask parallel.Task // bound once, since binding allocates
}

// New returns an extractor that describes each point at each of regions. At
// region 1 a cell is five scales wide, as SURF's is.
func New(detector Detector, regions []float32, team *parallel.Team) *Extractor {
	e := &Extractor{
		detector: detector, regions: regions, team: team, pyramid: newPyramid(team),
		patches: make([]patch, team.Size()), sets: make([]feature.Set, len(regions)),
	}
	e.describeTask = e.describePoints
	return e
}

// Extract returns the features of img: a set for each region, all of the same points.
func (e *Extractor) Extract(ctx context.Context, img *image.Gray) (_ []feature.Set, err error) {
	if e.points, err = e.detector.Detect(ctx, img); err != nil {
		return nil, err
	}
	prepare(e.sets, img, e.points)
	var wanted levelSet
	for _, region := range e.regions {
		for j := range e.points {
			wanted |= 1 << levelFor(spacing(&e.points[j], region))
		}
	}
	if err := e.pyramid.build(ctx, img, wanted); err != nil {
		return nil, err
	}
	e.contrasts = kernel.Resized(e.contrasts, len(e.points))
	return e.sets, e.team.Do(ctx, len(e.regions)*pointTasks(e.points), e.describeTask)
}

// prepare makes room in each set for the descriptors of an image's points.
func prepare(sets []feature.Set, img *image.Gray, points []feature.Point) {
	for i := range sets {
		sets[i] = feature.Set{
			Width: img.Rect.Dx(), Height: img.Rect.Dy(), Points: points, Dim: Dim,
			Descriptors: kernel.Resized(sets[i].Descriptors, len(points)*Dim),
		}
	}
}

func pointTasks(points []feature.Point) int { return (len(points) + pointsPerTask - 1) / pointsPerTask }

func (e *Extractor) describePoints(worker, task int) {
	region, from := task/pointTasks(e.points), task%pointTasks(e.points)*pointsPerTask
	patch := &e.patches[worker]
	for i := from; i < min(from+pointsPerTask, len(e.points)); i++ {
		p, descriptor := &e.points[i], e.sets[region].Descriptor(i)
		step := spacing(p, e.regions[region])
		patch.sample(&e.pyramid.levels[levelFor(step)], p, step)
		patch.pool(descriptor)
		if region == 0 {
			e.contrasts[i] = meanGradient(descriptor)
		}
		normalize(descriptor)
	}
}

// spacing returns the distance between a point's samples, in the image's pixels.
func spacing(p *feature.Point, region float32) float32 {
	return p.Scale * region * cellScales / samplesPerCell
}

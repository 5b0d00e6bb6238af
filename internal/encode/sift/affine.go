package sift

import (
	"context"
	"image"
	"math"

	"github.com/cairn/cairn/internal/cpu/kernel"
	"github.com/cairn/cairn/internal/cpu/parallel"
	"github.com/cairn/cairn/internal/encode/affine"
	"github.com/cairn/cairn/internal/encode/feature"
	"github.com/cairn/cairn/internal/encode/plane"
)

// FrameDetector finds an image's elliptical regions. They last until its next call,
// and the caller may overwrite them.
type FrameDetector interface {
	Detect(ctx context.Context, img *image.Gray) ([]affine.Frame, error)
}

// AffineConfig is an Affine's settings.
type AffineConfig struct {
	Selector affine.Selector
	// Oriented turns each descriptor to its dominant direction. Otherwise up stays up.
	Oriented bool
	// Regions lists the sizes at which each frame is described. At 1, the 4×4 cells
	// are the square around the measurement region of affine.Reach.
	Regions []float32
}

// Affine describes a detector's frames, each as if seen from where it is round.
// Like Extractor, it reuses its memory.
type Affine struct {
	detector FrameDetector
	config   AffineConfig
	team     *parallel.Team
	painter  *plane.Painter
	patches  []warpedPatch // by worker

	halves halves
	frames []affine.Frame
	points []feature.Point
	sets   []feature.Set

	describeTask parallel.Task // bound once, since binding allocates
}

// NewAffine returns an extractor that works with team.
func NewAffine(detector FrameDetector, config AffineConfig, team *parallel.Team) *Affine {
	a := &Affine{
		detector: detector, config: config, team: team, painter: plane.NewPainter(team),
		patches: make([]warpedPatch, team.Size()), sets: make([]feature.Set, len(config.Regions)),
	}
	a.describeTask = a.describeFrames
	return a
}

// Extract returns the features of img: a set for each region, all of the same points.
func (a *Affine) Extract(ctx context.Context, img *image.Gray) ([]feature.Set, error) {
	frames, err := a.detector.Detect(ctx, img)
	if err != nil {
		return nil, err
	}
	a.frames = a.config.Selector.Select(frames, img.Rect.Dx(), img.Rect.Dy())
	a.points = kernel.Resized(a.points, len(a.frames))
	prepare(a.sets, img, a.points)
	a.halves.build(ctx, a.painter, img)
	return a.sets, a.team.Do(ctx, pointTasks(a.points), a.describeTask)
}

func (a *Affine) describeFrames(worker, task int) {
	patch := &a.patches[worker]
	for i := task * pointsPerTask; i < min((task+1)*pointsPerTask, len(a.frames)); i++ {
		frame := &a.frames[i]
		a.points[i] = frame.Point
		var angle float32 // within the frame
		if a.config.Oriented {
			patch.resample(&a.halves, frame, 1, 0)
			angle = patch.dominantAngle()
			axes := frame.Shape.Map(0, 0, 1, angle)
			a.points[i].Angle = float32(math.Atan2(float64(axes.YU), float64(axes.XU)))
		}
		for j, region := range a.config.Regions {
			descriptor := a.sets[j].Descriptor(i)
			patch.resample(&a.halves, frame, region, angle)
			patch.describe(descriptor)
			normalize(descriptor)
		}
	}
}

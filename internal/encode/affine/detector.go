package affine

import (
	"context"
	"image"
	"math"

	"github.com/cairn/cairn/internal/cpu/parallel"
	"github.com/cairn/cairn/internal/encode/feature"
	"github.com/cairn/cairn/internal/encode/plane"
)

const (
	searched   = 3            // levels of an octave
	levels     = searched + 2 // with one on either side, to compare with
	firstSigma = 1.6          // of an octave's first level, in its pixels
	photoSigma = 0.5          // the blur that a photo is taken to have
	border     = 5            // pixels that are not searched
	bandRows   = 32           // to a task

	// responseUnit, in squared grey levels, makes a recipe's default threshold of
	// 0.5 the usual one for the determinant of the Hessian, (16/3)².
	responseUnit = 2 * 16.0 / 3 * 16.0 / 3
)

// sigmaAt returns the blur of a level, or of a place between two, in its octave's pixels.
func sigmaAt(level float32) float32 { return firstSigma * float32(math.Exp2(float64(level)/searched)) }

// blurs takes the photo to the first level, and each level to the next.
var blurs = func() (blurs [levels][]float32) {
	before := photoSigma
	for l := range blurs {
		sigma := float64(sigmaAt(float32(l)))
		blurs[l], before = plane.Gaussian(math.Sqrt(sigma*sigma-before*before)), sigma
	}
	return blurs
}()

// octave is the image at one size and several blurs.
type octave [levels]plane.Plane

// measure is what makes a place in an octave a feature.
type measure interface {
	// respond computes the measure throughout an octave.
	respond(ctx context.Context, painter *plane.Painter, o *octave)
	// peaks appends the features of one row of a searched level, in the octave's pixels.
	peaks(dst []feature.Point, level, y int) []feature.Point
}

// Detector finds a measure's peaks, and adapts their shapes. It reuses its memory,
// so its frames last until the next call, and it is not for concurrent use.
type Detector struct {
	measure measure
	team    *parallel.Team
	painter *plane.Painter
	workers []scratch

	photo  plane.Plane
	octave octave
	zoom   float32   // the image's pixels to one of the octave
	found  [][]Frame // by task
	frames []Frame

	searchTask parallel.Task // bound once, since binding allocates
}

// scratch is one worker's memory.
type scratch struct {
	peaks  []feature.Point
	window window
}

func newDetector(m measure, team *parallel.Team) *Detector {
	d := &Detector{measure: m, team: team, painter: plane.NewPainter(team), workers: make([]scratch, team.Size())}
	d.searchTask = d.searchBand
	return d
}

// Detect returns the frames of img, finest first.
func (d *Detector) Detect(ctx context.Context, img *image.Gray) ([]Frame, error) {
	d.frames = d.frames[:0]
	o := &d.octave
	d.painter.Convert(ctx, &d.photo, img)
	d.painter.Blur(ctx, &o[0], &d.photo, blurs[0])
	for d.zoom = 1; min(o[0].Width, o[0].Height) > 2*border+2; d.zoom *= 2 {
		for l := 1; l < levels; l++ {
			d.painter.Blur(ctx, &o[l], &o[l-1], blurs[l])
		}
		d.measure.respond(ctx, d.painter, o)
		tasks := searched * d.bands()
		for len(d.found) < tasks {
			d.found = append(d.found, nil)
		}
		if err := d.team.Do(ctx, tasks, d.searchTask); err != nil {
			return nil, err
		}
		for _, found := range d.found[:tasks] {
			d.frames = append(d.frames, found...)
		}
		d.painter.Halve(ctx, &o[0], &o[searched])
	}
	return d.frames, ctx.Err()
}

func (d *Detector) bands() int { return (d.octave[0].Height + bandRows - 1) / bandRows }

func (d *Detector) searchBand(worker, task int) {
	s, level, top := &d.workers[worker], 1+task/d.bands(), task%d.bands()*bandRows
	s.peaks = s.peaks[:0]
	for y := max(top, border); y < min(top+bandRows, d.octave[0].Height-border); y++ {
		s.peaks = d.measure.peaks(s.peaks, level, y)
	}
	found := d.found[task][:0]
	for _, p := range s.peaks {
		if shape, ok := s.window.adapt(&d.octave[level-1], p.X, p.Y, p.Scale); ok {
			p.X, p.Y, p.Scale = p.X*d.zoom, p.Y*d.zoom, p.Scale*d.zoom
			found = append(found, Frame{p, shape})
		}
	}
	d.found[task] = found
}

// laplacian returns the sum of the second derivatives at a pixel that is not on the edge.
func laplacian(p *plane.Plane, at int) float32 {
	return p.Pixels[at-1] + p.Pixels[at+1] + p.Pixels[at-p.Width] + p.Pixels[at+p.Width] - 4*p.Pixels[at]
}

// exceeds reports whether any of the nine values around a pixel, times sign, is over limit.
func exceeds(p *plane.Plane, at int, sign, limit float32) bool {
	for _, middle := range [...]int{at, at - p.Width, at + p.Width} {
		if row := p.Pixels[middle-1:][:3]; sign*row[0] > limit || sign*row[1] > limit || sign*row[2] > limit {
			return true
		}
	}
	return false
}

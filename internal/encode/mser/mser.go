// Package mser finds maximally stable extremal regions (Matas, Chum, Urban and Pajdla,
// 2002): patches that are darker or brighter than all around them, and whose outline
// barely moves as the dividing grey level does. Each becomes the ellipse of its moments.
package mser

import (
	"context"
	"image"
	"math"

	"github.com/cairn/cairn/internal/cpu/parallel"
	"github.com/cairn/cairn/internal/encode/affine"
	"github.com/cairn/cairn/internal/encode/feature"
)

const (
	// A region's growth is the share by which its area grows over delta grey levels.
	delta = 5
	// usualGrowth is the most growth at a recipe's default threshold of 0.5.
	usualGrowth = 0.25
	leastArea   = 30 // pixels
	// distinct is the most of a stable region that another within it may fill.
	distinct = 0.8
)

// Detector finds the regions. It reuses its memory, so its frames last until the
// next call, and it is not for concurrent use.
type Detector struct {
	threshold float32
	team      *parallel.Team
	image     *image.Gray
	floods    [2]flood // of the dark regions, and of the bright
	frames    []affine.Frame

	floodTask parallel.Task // bound once, since binding allocates
}

// New returns a detector. A region's response falls as its growth rises, and the usual threshold is 0.5.
func New(threshold float32, team *parallel.Team) *Detector {
	d := &Detector{threshold: threshold, team: team}
	d.floodTask = func(_, i int) { d.floods[i].run(d.image, i == 1) }
	return d
}

// Detect returns the frames of img: the dark ones, then the bright.
func (d *Detector) Detect(ctx context.Context, img *image.Gray) ([]affine.Frame, error) {
	d.image = img
	err := d.team.Do(ctx, len(d.floods), d.floodTask)
	d.image = nil
	if err != nil {
		return nil, err
	}
	d.frames = d.frames[:0]
	for i := range d.floods {
		rate(d.floods[i].regions)
		d.choose(d.floods[i].regions, i == 1)
	}
	return d.frames, nil
}

// rate gives each region its response, and marks those that a neighbouring grey level beats.
func rate(regions []region) {
	for i := range regions {
		r := &regions[i]
		grown := r
		for grown.parent != none && regions[grown.parent].level <= r.level+delta {
			grown = &regions[grown.parent]
		}
		r.response = 0.5 * usualGrowth * float32(r.area) / float32(grown.area-r.area+1)
	}
	for i := range regions {
		r := &regions[i]
		if r.parent == none || regions[r.parent].level > r.level+1 {
			continue
		}
		if parent := &regions[r.parent]; parent.response > r.response {
			r.beaten = true
		} else {
			parent.beaten = true
		}
	}
}

// choose adds the frames of the stable regions, going from the whole image inwards.
func (d *Detector) choose(regions []region, bright bool) {
	for i := len(regions) - 1; i >= 0; i-- {
		r := &regions[i]
		if r.parent == none {
			r.enclosing = math.MaxInt64
			continue
		}
		r.enclosing = regions[r.parent].enclosing
		if r.beaten || r.response < d.threshold || float64(r.area) > distinct*float64(r.enclosing) {
			continue
		}
		r.enclosing = r.area
		if frame, usable := r.frame(bright); usable {
			d.frames = append(d.frames, frame)
		}
	}
}

// frame gives a disc the scale at which the Hessian would find it: its radius over √2.
func (r *region) frame(bright bool) (affine.Frame, bool) {
	const pixel = 1.0 / 12 // the variance of a pixel's own square
	n := float64(r.area)
	x, y := float64(r.x)/n, float64(r.y)/n
	xx, xy, yy := float64(r.xx)/n-x*x+pixel, float64(r.xy)/n-x*y, float64(r.yy)/n-y*y+pixel
	shape, usable := affine.ShapeOf(xx, xy, yy)
	scale := math.Sqrt(2 * math.Sqrt(xx*yy-xy*xy))
	point := feature.Point{X: float32(x + 0.5), Y: float32(y + 0.5), Scale: float32(scale), Response: r.response, Bright: bright}
	return affine.Frame{Point: point, Shape: shape}, usable
}

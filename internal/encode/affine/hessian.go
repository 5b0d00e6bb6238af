package affine

import (
	"context"

	"github.com/cairn/cairn/internal/cpu/parallel"
	"github.com/cairn/cairn/internal/encode/feature"
	"github.com/cairn/cairn/internal/encode/plane"
)

// ridge is the ratio of a peak's two curvatures from which it is too long to place.
const ridge = 10

// hessian measures blobs, where the determinant of the Hessian is greatest over
// place and scale, and saddles, where it is least.
type hessian struct {
	threshold float32
	octave    *octave
	responses octave
	rowTask   parallel.Task
}

// NewHessian returns a Hessian-affine detector. The usual threshold is 0.5.
func NewHessian(threshold float32, team *parallel.Team) *Detector {
	h := &hessian{threshold: threshold}
	h.rowTask = h.respondRow
	return newDetector(h, team)
}

func (h *hessian) respond(ctx context.Context, painter *plane.Painter, o *octave) {
	h.octave = o
	for l := range h.responses {
		h.responses[l].Resize(o[l].Width, o[l].Height)
	}
	painter.Rows(ctx, o[0].Height, h.rowTask)
}

// respondRow leaves out the first and last columns, which nothing reads.
func (h *hessian) respondRow(_, y int) {
	for l := range h.responses {
		sigma, p := sigmaAt(float32(l)), &h.octave[l]
		gain := sigma * sigma * sigma * sigma / responseUnit // so that scales compare
		row := p.Row(y)
		above, below, dst := p.Row(y - 1)[:len(row)], p.Row(y + 1)[:len(row)], h.responses[l].Row(y)[:len(row)]
		left, middle := row[0], row[1]
		leftSlope, slope := below[0]-above[0], below[1]-above[1]
		for x := 2; x < len(row); x++ {
			right, rightSlope, twice := row[x], below[x]-above[x], middle+middle
			xx, yy, xy := left+right-twice, above[x-1]+below[x-1]-twice, (rightSlope-leftSlope)*0.25
			dst[x-1] = gain * (xx*yy - xy*xy)
			left, middle, leftSlope, slope = middle, right, slope, rightSlope
		}
	}
}

func (h *hessian) peaks(dst []feature.Point, level, y int) []feature.Point {
	finer, own, coarser := &h.responses[level-1], &h.responses[level], &h.responses[level+1]
	// Interpolation may lift a peak that is a little too low.
	least := 0.8 * h.threshold * 0.8 * h.threshold
	for x, v := range own.Row(y)[border : own.Width-border] {
		if v*v < least {
			continue
		}
		at, sign := y*own.Width+border+x, float32(1)
		if v < 0 {
			sign = -1
		}
		if exceeds(own, at, sign, sign*v) || exceeds(finer, at, sign, sign*v) || exceeds(coarser, at, sign, sign*v) {
			continue
		}
		offset, peak, ok := interpolate(finer, own, coarser, at)
		if ok && sign*peak >= h.threshold {
			dst = append(dst, feature.Point{
				X: float32(border+x) + 0.5 + offset[0], Y: float32(y) + 0.5 + offset[1], Scale: sigmaAt(float32(level) + offset[2]),
				Response: sign * peak,
				Bright:   v > 0 && laplacian(&h.octave[level], at) < 0, // a saddle is neither, and counts as dark
			})
		}
	}
	return dst
}

// interpolate fits a quadratic around a peak, and returns the way to its summit in x, y
// and levels, and its height. It refuses a ridge, and a summit over a step away.
func interpolate(finer, own, coarser *plane.Plane, at int) (offset [3]float32, peak float32, ok bool) {
	f, o, c, down := finer.Pixels, own.Pixels, coarser.Pixels, own.Width
	x, y, s := (o[at+1]-o[at-1])/2, (o[at+down]-o[at-down])/2, (c[at]-f[at])/2
	xx, yy, ss := o[at+1]+o[at-1]-2*o[at], o[at+down]+o[at-down]-2*o[at], c[at]+f[at]-2*o[at]
	xy := (o[at+down+1] - o[at+down-1] - o[at-down+1] + o[at-down-1]) / 4
	xs := (c[at+1] - c[at-1] - f[at+1] + f[at-1]) / 4
	ys := (c[at+down] - c[at-down] - f[at+down] + f[at-down]) / 4
	if ridge*(xx+yy)*(xx+yy) >= (ridge+1)*(ridge+1)*(xx*yy-xy*xy) {
		return offset, 0, false
	}
	adjugate := [3][3]float32{
		{yy*ss - ys*ys, xs*ys - xy*ss, xy*ys - xs*yy},
		{xs*ys - xy*ss, xx*ss - xs*xs, xy*xs - xx*ys},
		{xy*ys - xs*yy, xy*xs - xx*ys, xx*yy - xy*xy},
	}
	determinant := xx*adjugate[0][0] + xy*adjugate[0][1] + xs*adjugate[0][2]
	for i, row := range adjugate {
		offset[i] = -(row[0]*x + row[1]*y + row[2]*s) / determinant
		if near := offset[i]*offset[i] <= 1; !near {
			return offset, 0, false
		}
	}
	return offset, o[at] + (x*offset[0]+y*offset[1]+s*offset[2])/2, true
}

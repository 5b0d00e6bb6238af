// Package affine finds elliptical regions that follow a change of viewpoint: the
// Hessian-affine and Harris-affine detectors (Mikolajczyk and Schmid, 2004).
//
// Each finds round regions in a Gaussian scale space, and then stretches each region
// until the gradients within it are alike in all directions, which is affine shape
// adaptation. The constants are those of the detector of Perďoch, Chum and Matas
// (2009), which the paper on multiple vocabularies uses. Like it, this one keeps a
// region's place and scale fixed while it adapts the shape, and measures gradients
// on a level of the scale space, not on a patch that is blurred anew at each step.
package affine

import (
	"cmp"
	"math"
	"slices"

	"github.com/cairn/cairn/internal/cpu/kernel"
	"github.com/cairn/cairn/internal/encode/feature"
	"github.com/cairn/cairn/internal/encode/plane"
)

// Reach is the radius of the usual measurement region, in a frame's scales: 3√3.
const Reach = 5.196152

// longest is the greatest ratio of a usable ellipse's axes.
const longest = 6

// Frame is an elliptical region: a point, whose Scale is the geometric mean of its axes, and a shape.
type Frame struct {
	feature.Point
	Shape Shape
}

// Shape is the linear map (u, v) → (XU·u, YU·u + YV·v), which takes the unit circle to an
// ellipse of the same area. Of all such maps it is the one that keeps vertical lines
// vertical, so that a patch is upright if the photo is: the gravity vector assumption.
type Shape struct{ XU, YU, YV float32 }

// Circle is the shape that changes nothing.
var Circle = Shape{XU: 1, YV: 1}

// ShapeOf returns the shape of the ellipse with a covariance, and whether it is round enough to use.
func ShapeOf(xx, xy, yy float64) (Shape, bool) {
	area := math.Sqrt(xx*yy - xy*xy)
	if usable := xx+yy <= (longest+1.0/longest)*area && area > 0; !usable {
		return Shape{}, false
	}
	width := math.Sqrt(xx / area) // this is the Cholesky factor
	return Shape{float32(width), float32(xy / area / width), float32(1 / width)}, true
}

// Map returns the map of a grid that is centred on (x, y), turned by angle within
// the shape, and has the given step.
func (s Shape) Map(x, y, step, angle float32) plane.Map {
	cos, sin := step, float32(0)
	if angle != 0 {
		sine, cosine := math.Sincos(float64(angle))
		cos, sin = step*float32(cosine), step*float32(sine)
	}
	return plane.Map{
		X: x, XU: s.XU * cos, XV: -s.XU * sin,
		Y: y, YU: s.YU*cos + s.YV*sin, YV: s.YV*cos - s.YU*sin,
	}
}

// within reports whether the frame's usual measurement region lies in an image.
func (f *Frame) within(width, height int) bool {
	across := Reach * f.Scale * f.Shape.XU
	down := Reach * f.Scale * kernel.Sqrt(f.Shape.YU*f.Shape.YU+f.Shape.YV*f.Shape.YV)
	return f.X >= across && f.Y >= down && f.X+across <= float32(width) && f.Y+down <= float32(height)
}

// Selector chooses which frames to describe.
type Selector struct {
	// Cap is the most frames to keep, or 0 for all.
	Cap int
	// PerScale shares the cap equally among half octaves of scale. Otherwise the strongest are kept.
	PerScale bool

	claims []claim
}

// claim is a frame's place in the queue for the cap.
type claim struct{ frame, rank int }

// Select drops the frames that reach outside an image, and then those over the cap.
// It keeps their order, and overwrites frames.
func (s *Selector) Select(frames []Frame, width, height int) []Frame {
	frames = slices.DeleteFunc(frames, func(f Frame) bool { return !f.within(width, height) })
	if s.Cap == 0 || len(frames) <= s.Cap {
		return frames
	}
	s.claims = kernel.Resized(s.claims, len(frames))
	for i := range s.claims {
		s.claims[i] = claim{frame: i}
	}
	best := func(a, b claim) int {
		return cmp.Or(a.rank-b.rank, cmp.Compare(frames[b.frame].Response, frames[a.frame].Response), a.frame-b.frame)
	}
	slices.SortFunc(s.claims, best)
	if s.PerScale {
		var counts [32]int
		for i, c := range s.claims {
			_, exponent := math.Frexp(float64(frames[c.frame].Scale * frames[c.frame].Scale))
			count := &counts[min(max(exponent, 0), len(counts)-1)]
			s.claims[i].rank = *count
			*count++
		}
		slices.SortFunc(s.claims, best)
	}
	kept := s.claims[:s.Cap]
	slices.SortFunc(kept, func(a, b claim) int { return a.frame - b.frame })
	for i, c := range kept {
		frames[i] = frames[c.frame]
	}
	return frames[:s.Cap]
}

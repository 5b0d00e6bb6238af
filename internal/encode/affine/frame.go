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
	"math"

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

package affine

import (
	"math"

	"github.com/cairn/cairn/internal/encode/plane"
)

const (
	windowSide = 19 // samples, a region's scale over firstSigma apart
	mostSteps  = 16
	// settled is the least ratio of the axes of a correction that is too small to matter.
	settled = 0.95
)

var windowGrid = plane.NewGrid(windowSide)

// windowWeights is a Gaussian that falls to 3σ at the window's edge.
var windowWeights = plane.Gaussian(windowSide / 2 / 3)

// window is one worker's samples of a region.
type window [(windowSide*windowSide + 7) &^ 7]float32

// adapt returns the shape within which the gradients around (x, y) have no preferred
// direction (Baumberg, 2000), or false if it grows too long or does not settle.
func (w *window) adapt(level *plane.Plane, x, y, scale float32) (Shape, bool) {
	shape := Circle
	for range mostSteps {
		level.Warp(w[:], windowGrid, shape.Map(x, y, scale/firstSigma, 0))
		uu, uv, vv := w.moments()

		// The next ellipse's covariance is shape · moments⁻¹ · shapeᵀ, up to a factor.
		a, c, d := float64(shape.XU), float64(shape.YU), float64(shape.YV)
		var usable bool
		if shape, usable = ShapeOf(a*a*vv, a*(c*vv-d*uv), c*c*vv-2*c*d*uv+d*d*uu); !usable {
			break
		}
		if uu+vv <= (settled+1/settled)*math.Sqrt(uu*vv-uv*uv) {
			return shape, true
		}
	}
	return Shape{}, false
}

// moments returns the second moment matrix of the window's gradients.
func (w *window) moments() (uu, uv, vv float64) {
	type line = [windowSide]float32
	weights := (*line)(windowWeights)
	for v := 1; v < windowSide-1; v++ {
		above, row, below := (*line)(w[(v-1)*windowSide:]), (*line)(w[v*windowSide:]), (*line)(w[(v+1)*windowSide:])
		var rowUU, rowUV, rowVV float32
		for u := 1; u < windowSide-1; u++ {
			du, dv := row[u+1]-row[u-1], below[u]-above[u]
			weighted := weights[u] * du
			rowUU += weighted * du
			rowUV += weighted * dv
			rowVV += weights[u] * dv * dv
		}
		uu += float64(weights[v] * rowUU)
		uv += float64(weights[v] * rowUV)
		vv += float64(weights[v] * rowVV)
	}
	return uu, uv, vv
}

package sift

import (
	"math"

	"github.com/cairn/cairn/internal/cpu/kernel"
	"github.com/cairn/cairn/internal/encode/feature"
)

const (
	cells          = 4 // along a side
	directions     = 8
	cellScales     = 5 // a cell's width, in a point's scales
	samplesPerCell = 4
	// A sample counts in the cells whose centres are within a cell of it, so the
	// outer cells reach half a cell beyond the 4×4.
	samples = (cells + 1) * samplesPerCell
	// clip bounds a unit descriptor's values, so that a few strong edges do not rule it.
	clip = 0.2
	one  = 1 << 16 // in fixed point
)

// axisWeights is cells × samples: a sample's share in each cell along one axis,
// times a Gaussian whose σ is half the descriptor's width. They sum to 1.
var axisWeights = func() []float32 {
	weights := make([]float32, cells*samples)
	var total float32
	for i := range weights {
		centre := float64(i/samples) - (cells-1)/2.0
		at := (float64(i%samples) - (samples-1)/2.0) / samplesPerCell
		const sigma = cells / 2.0
		weights[i] = float32(max(1-math.Abs(at-centre), 0) * math.Exp(-at*at/(2*sigma*sigma)))
		total += weights[i]
	}
	kernel.Scale(weights, 1/total)
	return weights
}()

// patch is one worker's memory for a descriptor. u and v are the feature's own x and y.
type patch struct {
	votes    [samples * samples * directions]float32 // u × v × direction
	byColumn [cells * samples * directions]float32   // cell column × v × direction
	byRow    [samples * cells * directions]float32   // v × cell column × direction
}

// sample takes the gradients nearest to a grid of the given step around a point,
// and splits each between the two nearest directions. Outside the image there are none.
func (p *patch) sample(l *level, point *feature.Point, step float32) {
	const middle = (samples - 1) / 2.0
	sin, cos := math.Sincos(float64(point.Angle))
	unit := one * float64(l.shrink)
	along, across := cos*float64(step)*unit, sin*float64(step)*unit
	firstX := int32(float64(point.X)*unit - (along-across)*middle)
	firstY := int32(float64(point.Y)*unit - (along+across)*middle)
	dx, dy := int32(math.Round(along)), int32(math.Round(across))
	turn := uint32(int64(float64(point.Angle) / (2 * math.Pi) * (1 << 32)))
	p.gather(l, firstX, firstY, dx, dy, turn)
}

// gather fills the votes from a square of fixed-point positions, whose u axis steps by dx and dy.
func (p *patch) gather(l *level, firstX, firstY, dx, dy int32, turn uint32) {
	clear(p.votes[:])
	for u := range int32(samples) {
		column := (*[samples * directions]float32)(p.votes[u*samples*directions:])
		l.vote(column, firstX+u*dx, firstY+u*dy, -dy, dx, turn)
	}
}

// vote fills one column of a patch from a line of fixed-point positions.
func (l *level) vote(column *[samples * directions]float32, x, y, dx, dy int32, turn uint32) {
	gradients, width, height := l.gradients, uint32(l.width), uint32(l.height)
	for v := range samples {
		if i, j := uint32(x>>16), uint32(y>>16); i < width && j < height {
			g, votes := gradients[j*width+i], (*[directions]float32)(column[v*directions:])
			direction := g.direction - turn
			// Its top 3 bits are the lower of two directions, and the rest the way to the upper.
			upper := g.magnitude * float32(int32(direction<<3>>8)) * (1.0 / (1 << 24))
			votes[direction>>29] = g.magnitude - upper
			votes[(direction>>29+1)%directions] = upper
		}
		x, y = x+dx, y+dy
	}
}

// pool sums the votes into the cells of dst: along u, then along v.
func (p *patch) pool(dst []float32) {
	kernel.MatMul(p.byColumn[:], axisWeights, p.votes[:], cells, samples, samples*directions)
	for column := range cells {
		for v := range samples {
			histogram := [directions]float32(p.byColumn[(column*samples+v)*directions:])
			*(*[directions]float32)(p.byRow[(v*cells+column)*directions:]) = histogram
		}
	}
	kernel.MatMul(dst, axisWeights, p.byRow[:], cells, samples, cells*directions)
}

// flat is the descriptor of a patch with no gradients: all values equal, of unit length.
var flat = func() (d [Dim]float32) {
	for i := range d {
		d[i] = 1 / kernel.Sqrt(Dim)
	}
	return d
}()

// meanGradient returns the sum of pooled histograms.
func meanGradient(histograms []float32) float32 {
	return kernel.Dot(histograms, flat[:]) / flat[0]
}

// normalize gives histograms unit length, clips them, and gives them unit length again.
func normalize(histograms []float32) {
	length := kernel.Sqrt(kernel.Dot(histograms, histograms))
	if length < 1e-6 {
		copy(histograms, flat[:])
		return
	}
	// No value is negative, so they sort as their bits do, which needs no branch.
	limit := math.Float32bits(clip * length)
	for i, v := range histograms {
		histograms[i] = math.Float32frombits(min(math.Float32bits(v), limit))
	}
	kernel.Normalize(histograms)
}

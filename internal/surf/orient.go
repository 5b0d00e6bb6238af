package surf

import "math"

// A feature's direction is that of the longest sum of gradients within a sector
// of 60°, over a disc of samples around it.
const (
	discRadius = 6
	discSigma  = 2.5
	discScale  = 1.4 // the samples' spacing, in scales
	directions = 48
	sector     = directions / 6
)

type discSample struct{ x, y, weight float32 }

var disc = func() (disc []discSample) {
	for y := -discRadius; y <= discRadius; y++ {
		for x := -discRadius; x <= discRadius; x++ {
			if r := math.Hypot(float64(x), float64(y)); r < discRadius {
				disc = append(disc, discSample{float32(x), float32(y), float32(gaussian(r, discSigma))})
			}
		}
	}
	return disc
}()

func (e *Extractor) orientPoints(_, task int) {
	from, to := e.pointRange(task)
	for i := from; i < to; i++ {
		p := &e.points[i]
		p.Angle = e.window(p.X, p.Y, p.Scale*discScale).dominantAngle()
	}
}

func (w window) dominantAngle() float32 {
	var sums [directions]struct{ x, y float32 }
	left, top := w.x+0.5+margin, w.y+0.5+margin
	for _, s := range disc {
		g := w.values[int(top+s.y*w.spacing)*w.stride+int(left+s.x*w.spacing)]
		x, y := float32(g.x)*s.weight, float32(g.y)*s.weight
		sum := &sums[direction(x, y)]
		sum.x += x
		sum.y += y
	}
	var x, y, bestX, bestY, longest float32
	for _, s := range sums[:sector] {
		x, y = x+s.x, y+s.y
	}
	for i, leaving := range sums {
		if length := x*x + y*y; length > longest {
			bestX, bestY, longest = x, y, length
		}
		entering := sums[(i+sector)%directions]
		x, y = x+entering.x-leaving.x, y+entering.y-leaving.y
	}
	return float32(math.Atan2(float64(bestY), float64(bestX)))
}

// direction returns which of the equal directions holds (x, y), counting from
// the x axis. It has no branches, which random gradients would defeat.
func direction(x, y float32) uint32 {
	const signBit = 1 << 31
	xBits, yBits := math.Float32bits(x), math.Float32bits(y)
	ax, ay := math.Float32frombits(xBits&^signBit), math.Float32frombits(yBits&^signBit)
	// The angle from the quadrant's diagonal is atan(t), which a cubic gives within 0.3°.
	t := (ay - ax) / (ay + ax + 1e-6)
	fromDiagonal := t * (1.2390 - 0.2391*t*t) * (directions / 8)
	fromYAxis := math.Float32bits(directions/8-fromDiagonal) | (xBits^signBit)&signBit
	fromXAxis := math.Float32bits(directions/4+math.Float32frombits(fromYAxis)) | yBits&signBit
	return uint32(int32(math.Float32frombits(fromXAxis)+directions)) % directions
}

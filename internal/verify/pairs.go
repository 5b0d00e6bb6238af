package verify

import (
	"math"

	"github.com/cairn/cairn/internal/hamming"
	"github.com/cairn/cairn/internal/kernel"
)

// pair is a query's feature and the reference's feature that looks most like it.
type pair struct {
	x, y float32 // in the reference
	u, v float32 // in the query
	zoom float32 // log₂ of the query's scale over the reference's
	spin float32 // the query's angle less the reference's, from -π to π
	// weight is what the pair is worth as evidence: more the closer the
	// descriptors, and the further the runner-up.
	weight float32
	// pull is its weight in a fit.
	pull float32
	// query and reference are the features' numbers.
	query, reference int32
}

var (
	kMaxDist = Knob("maxdist", 0.28)
	kW0      = Knob("w0", 0.25)
	kWM      = Knob("wm", 2.5)
	kWD      = Knob("wd", 0)
	kWCap    = Knob("wcap", 1.5)
	kRival   = Knob("rival", 1)
	kMinW    = Knob("minw", 0)
	kShare   = Knob("share", 0)
)

// claim is the best two distances of the query features that chose one
// reference feature, and which was best.
type claim struct {
	best, second uint8
	query        int16
}

// findPairs pairs features one to one. A dark blob never pairs with a bright one.
func (c *Checker) findPairs(query, reference *Sketch) {
	c.neighbors = kernel.Resized(c.neighbors, len(query.Points))
	q, r := query.Dark*query.Width, reference.Dark*query.Width
	hamming.Nearest(c.neighbors[:query.Dark], query.Bits[:q], reference.Bits[:r], query.Width)
	hamming.Nearest(c.neighbors[query.Dark:], query.Bits[q:], reference.Bits[r:], query.Width)

	c.claims = kernel.Resized(c.claims, len(reference.Points))
	for i := range c.claims {
		c.claims[i] = claim{best: hamming.None, second: hamming.None}
	}
	bits := float32(8 * query.Width)
	limit := uint8(*kMaxDist * bits)
	for i := range c.neighbors {
		n := &c.neighbors[i]
		if n.Index < 0 {
			continue
		}
		if i >= query.Dark {
			n.Index += int32(reference.Dark)
		}
		claimed := &c.claims[n.Index]
		claimed.second = min(claimed.second, max(claimed.best, n.Best))
		if n.Best < claimed.best {
			claimed.best, claimed.query = n.Best, int16(i)
		}
	}
	c.pairs = c.pairs[:0]
	for i, n := range c.neighbors {
		if n.Best > limit || int(c.claims[n.Index].query) != i && *kShare == 0 {
			continue
		}
		second := n.Second
		if *kRival > 0 {
			second = min(second, c.claims[n.Index].second)
		}
		second = max(second, n.Best)
		margin := float32(second-n.Best) / (float32(second) + 1)
		w := min(*kW0+*kWM*margin, *kWCap) * (1 + *kWD*(0.18-float32(n.Best)/bits))
		if w <= *kMinW {
			continue
		}
		from, to := &reference.Points[n.Index], &query.Points[i]
		c.pairs = append(c.pairs, pair{
			x: from.X, y: from.Y, u: to.X, v: to.Y,
			zoom: to.Level - from.Level, spin: wrap(to.Angle - from.Angle),
			weight: w, pull: w, query: int32(i), reference: n.Index,
		})
	}
}

// wrap brings an angle within 3π of 0 to within π of it.
func wrap(angle float32) float32 {
	switch {
	case angle > math.Pi:
		return angle - 2*math.Pi
	case angle < -math.Pi:
		return angle + 2*math.Pi
	}
	return angle
}

func abs(x float32) float32 { return math.Float32frombits(math.Float32bits(x) &^ (1 << 31)) }

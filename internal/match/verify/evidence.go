package verify

import (
	"math"

	"github.com/cairn/cairn/internal/cpu/kernel"
	"github.com/cairn/cairn/internal/match/tuning"
)

// evidence weighs inliers for how hard they are to come by chance. Those that
// crowd together count less, as do those along one line, like a railing or a
// line of text. All count less if picked from more features than usual, or if
// over half of both photos is one pattern.
func (c *Checker) evidence(members []int32, t *Transform) float32 {
	m := momentsOf(c.pairs, members)
	unit := c.referenceUnit(t.local(m.x, m.y))
	var total, sampled, discounted float32
	stride := 1 + (len(members)-1)/tuning.CrowdSamples
	for n, i := range members {
		p := &c.pairs[i]
		weight := p.weight
		if c.cutInBoth(p) {
			weight *= tuning.CutWeight
		}
		total += weight
		if n%stride == 0 {
			sampled += weight
			discounted += weight / kernel.Sqrt(c.crowd(p, members, unit))
		}
	}
	leastVariance := float32(float64(m.xx+m.yy)/2-math.Hypot(float64(m.xx-m.yy)/2, float64(m.xy))) / m.weight
	spread := min(1, unit*kernel.Sqrt(max(leastVariance, 0))/tuning.FullSpread)
	choice := min(1.6, math.Pow(tuning.UsualFeatures/float64(len(c.query.Points)), 0.2)) // as chance evidence was measured to grow
	variety := min(1, 2*(1-float32(c.twins)/float32(len(c.query.Points))))
	return total * discounted / sampled * kernel.Sqrt(spread) * float32(choice) * variety * variety
}

// referenceUnit is what a unit of the reference counts for in distances. That is 1,
// but for a panorama, whose units are coarse, as far as the query shows it larger.
func (c *Checker) referenceUnit(local [4]float32) float32 {
	width, height := c.reference.Size()
	if min(width, height) >= tuning.PanoramaHeight {
		return 1
	}
	zoom := kernel.Sqrt(max(local[0]*local[3]-local[1]*local[2], 0))
	return max(1, min(zoom, tuning.UsualHeight/min(width, height)))
}

// cutInBoth reports whether a pair is at the edge of both frames. Two photos of
// any even pattern agree there, by the edge alone.
func (c *Checker) cutInBoth(p *pair) bool {
	level := c.query.Points[p.query].Level
	return c.query.nearEdge(p.u, p.v, level) && c.reference.nearEdge(p.x, p.y, level-p.zoom)
}

func (s *Sketch) nearEdge(x, y, level float32) bool {
	width, height := s.Size()
	return kernel.Log2(min(x, y, width-x, height-y)/tuning.CutReach) < level
}

// crowd counts the inliers near p, itself included, in the photo that has more of them.
func (c *Checker) crowd(p *pair, members []int32, unit float32) float32 {
	var inReference, inQuery float32
	for _, j := range members {
		q := &c.pairs[j]
		if d := unit * unit * squared(p.x-q.x, p.y-q.y); d < tuning.CrowdRadius*tuning.CrowdRadius {
			inReference += 1 - d/(tuning.CrowdRadius*tuning.CrowdRadius)
		}
		if d := squared(p.u-q.u, p.v-q.v); d < tuning.CrowdRadius*tuning.CrowdRadius {
			inQuery += 1 - d/(tuning.CrowdRadius*tuning.CrowdRadius)
		}
	}
	return max(inReference, inQuery)
}

func squared(x, y float32) float32 { return x*x + y*y }

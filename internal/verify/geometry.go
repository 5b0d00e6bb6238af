package verify

import (
	"math"

	"github.com/cairn/cairn/internal/hamming"
	"github.com/cairn/cairn/internal/kernel"
)

var (
	kSeeds   = Knob("seeds", 32)
	kVoters  = Knob("voters", 128)
	kGrown   = Knob("grown", 3)
	kTol     = Knob("tol", 15)
	kSeedTol = Knob("seedtol", 16)
	kSlack   = Knob("slack", 0.25)
	kZoom    = Knob("zoom", 0.6)
	kSpin    = Knob("spin", 0.5)
	kHomog   = Knob("homog", 10)
	kSkew    = Knob("skew", 2.5)
	kTilt    = Knob("tilt", 0.6)
	kRounds  = Knob("rounds", 3)
	kWide    = Knob("wide", 2)
	kTolPow  = Knob("tolpow", 0.5)
)

// MinInliers is the fewest pairs that count as a view: any three fit one.
const MinInliers = 4

// Checker compares sketches. The zero value is ready, and reuses its memory.
// It is not for concurrent use.
type Checker struct {
	query, reference *Sketch

	neighbors []hamming.Neighbor
	claims    []claim
	pairs     []pair // most distinctive first
	unsorted  []pair
	support   []float32 // of each seed
	members   []int32   // numbers of pairs
	trial     []int32
	best      []int32
}

// Check looks for the reference in the query. Each of the most distinctive
// pairs proposes a similarity; the best supported few grow into affine maps and
// then homographies; the one with the most evidence is the view.
func (c *Checker) Check(query, reference *Sketch) View {
	c.query, c.reference = query, reference
	c.findPairs(query, reference)
	c.sortPairs()
	c.support = kernel.Resized(c.support, min(len(c.pairs), int(*kSeeds)))
	for seed := range c.support {
		c.support[seed] = c.vote(seed)
	}
	view := View{Turn: query.Turn}
	for range int(*kGrown) {
		seed := c.takeBestSeed()
		if seed < 0 {
			break
		}
		if t, ok := c.grow(seed); ok {
			if e := c.evidence(c.members); e > view.Evidence {
				view.Transform, view.Evidence = t, e
				c.best = append(c.best[:0], c.members...)
			}
			for _, i := range c.members { // these would only find the same view again
				if int(i) < len(c.support) {
					c.support[i] = 0
				}
			}
		}
	}
	if view.Evidence == 0 {
		return View{}
	}
	view.Width, view.Height = reference.Size()
	view.Inliers = make([]Inlier, len(c.best))
	for i, member := range c.best {
		p := &c.pairs[member]
		view.Inliers[i] = Inlier{Query: p.query, X: p.x, Y: p.y}
	}
	return view
}

// sortPairs is a counting sort by falling weight.
func (c *Checker) sortPairs() {
	const buckets = 32
	bucket := func(p *pair) int { return buckets - 1 - step(p.weight*16, buckets) }
	var starts [buckets + 1]int
	for i := range c.pairs {
		starts[bucket(&c.pairs[i])+1]++
	}
	for b := range buckets {
		starts[b+1] += starts[b]
	}
	c.pairs, c.unsorted = kernel.Resized(c.unsorted, len(c.pairs)), c.pairs
	for i := range c.unsorted {
		b := bucket(&c.unsorted[i])
		c.pairs[starts[b]] = c.unsorted[i]
		starts[b]++
	}
}

// vote gathers in c.members the distinctive pairs that roughly agree with a
// seed's similarity, and returns their weight. One pair fixes scale and angle
// poorly, so the tolerance grows with the distance from it.
func (c *Checker) vote(seed int) (support float32) {
	s := &c.pairs[seed]
	t := similarity(s)
	voters := c.pairs[:min(len(c.pairs), int(*kVoters))]
	near, slack := *kSeedTol**kSeedTol, *kSlack**kSlack
	c.members = c.members[:0]
	for i := range voters {
		p := &voters[i]
		x, y := p.x-s.x, p.y-s.y
		u, v := t[0]*x+t[1]*y, t[3]*x+t[4]*y
		du, dv := p.u-s.u-u, p.v-s.v-v
		if du*du+dv*dv < near+slack*(u*u+v*v) && abs(p.zoom-s.zoom) < *kZoom && abs(wrap(p.spin-s.spin)) < *kSpin {
			c.members = append(c.members, int32(i))
			support += p.weight
		}
	}
	if len(c.members) < 3 {
		return 0
	}
	return support
}

func (c *Checker) takeBestSeed() int {
	best, most := -1, float32(0)
	for seed, support := range c.support {
		if support > most {
			best, most = seed, support
		}
	}
	if best >= 0 {
		c.support[best] = 0
	}
	return best
}

// grow refits a seed's transform to its inliers, which it leaves in c.members.
func (c *Checker) grow(seed int) (t Transform, ok bool) {
	c.vote(seed)
	t = similarity(&c.pairs[seed])
	prior := t.local(0, 0)
	t = fitAffine(momentsOf(c.pairs, c.members), prior)
	for _, tolerance := range [...]float32{2, 1} { // sheds the voters that agreed only loosely
		for _, i := range c.members {
			p := &c.pairs[i]
			u, v, _ := t.Apply(p.x, p.y)
			limit := tolerance * *kTol
			p.pull = p.weight / (1 + ((u-p.u)*(u-p.u)+(v-p.v)*(v-p.v))/(limit*limit))
		}
		t = fitAffine(momentsOf(c.pairs, c.members), prior)
	}
	for _, i := range c.members {
		c.pairs[i].pull = c.pairs[i].weight
	}
	for round := range int(*kRounds) {
		tolerance := *kTol
		if round == 0 {
			tolerance *= *kWide
		}
		c.members = c.inliers(c.members, &t, tolerance)
		if len(c.members) < MinInliers {
			return t, false
		}
		if round < int(*kRounds)-1 {
			t = fitAffine(momentsOf(c.pairs, c.members), prior)
		}
	}
	if len(c.members) >= int(*kHomog) {
		t = c.addPerspective(t)
	}
	return t, c.plausible(&t)
}

// addPerspective replaces an affine map by a homography if that keeps its inliers.
func (c *Checker) addPerspective(t Transform) Transform {
	for range 4 {
		h, ok := fitHomography(c.pairs, c.members)
		if !ok || !c.inFront(&h) {
			break
		}
		c.trial = c.inliers(c.trial, &h, *kTol)
		gain := len(c.trial) - len(c.members)
		if gain < -len(c.members)/16 {
			break
		}
		t, c.members, c.trial = h, c.trial, c.members
		if gain <= 0 {
			break
		}
	}
	return t
}

// inFront reports whether all the reference is well short of the horizon, so that it has an outline.
func (c *Checker) inFront(t *Transform) bool {
	const maxDepthRatio = 8
	width, height := c.reference.Size()
	x, y := t[6]*width, t[7]*height
	return 1+max(x, 0)+max(y, 0) < maxDepthRatio*(1+min(x, 0)+min(y, 0))
}

// inliers writes to dst the pairs that agree with t in position, scale and angle.
func (c *Checker) inliers(dst []int32, t *Transform, tolerance float32) []int32 {
	m := t.local(c.pairs[c.members[0]].x, c.pairs[c.members[0]].y)
	_, _, depth0 := t.Apply(c.pairs[c.members[0]].x, c.pairs[c.members[0]].y)
	dst = dst[:0]
	area := m[0]*m[3] - m[1]*m[2]
	if !(area > 0) {
		return dst
	}
	zoom := float32(math.Log2(float64(area))) / 2
	spin := spinOf(m)
	// The error is shared between the two photos, so a small view gets a small tolerance.
	limit := tolerance * tolerance * min(float32(math.Pow(float64(area), float64(*kTolPow))), 2)
	for i := range c.pairs {
		p := &c.pairs[i]
		depth := t[6]*p.x + t[7]*p.y + 1
		du, dv := t[0]*p.x+t[1]*p.y+t[2]-p.u*depth, t[3]*p.x+t[4]*p.y+t[5]-p.v*depth
		if du*du+dv*dv >= limit*depth*depth {
			continue
		}
		// Scale falls as depth^1.5; the fraction is log₂ of that, near 1.
		here := zoom - 3/math.Ln2*(depth-depth0)/(depth+depth0)
		if abs(p.zoom-here) < *kZoom && (!c.query.Oriented || abs(wrap(p.spin-spin)) < *kSpin) {
			dst = append(dst, int32(i))
		}
	}
	return dst
}

// plausible reports whether features could have survived the transform: it is
// not too squashed, nor turned further than upright descriptors bear.
func (c *Checker) plausible(t *Transform) bool {
	centre := momentsOf(c.pairs, c.members)
	m := t.local(centre.x, centre.y)
	// A linear map is a similarity plus a reflection, and its axes are their sum and difference.
	similar, mirrored := math.Hypot(float64(m[0]+m[3]), float64(m[2]-m[1])), math.Hypot(float64(m[0]-m[3]), float64(m[2]+m[1]))
	if !(similar+mirrored < float64(*kSkew)*(similar-mirrored)) {
		return false
	}
	spin := spinOf(m)
	return c.query.Oriented || abs(wrap(spin-c.pairs[c.members[0]].spin)) < *kTilt
}

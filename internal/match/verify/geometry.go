package verify

import (
	"math"

	"github.com/cairn/cairn/internal/cpu/hamming"
	"github.com/cairn/cairn/internal/cpu/kernel"
	"github.com/cairn/cairn/internal/match/tuning"
)

// Checker compares sketches. The zero value is ready, and reuses its memory.
// It is not for concurrent use.
type Checker struct {
	query, reference *Sketch

	neighbors []hamming.Neighbor
	claims    []claim
	twins     int // query features with two or more very near neighbours
	picks     []pick
	pairs     []pair
	proposals []proposal // of each seed
	members   []int32    // numbers of pairs
	trial     []int32
	best      []int32
}

// Check looks for the reference in the query. Each of the most distinctive
// pairs proposes a similarity; the best supported few grow into affine maps and
// then homographies; the one with the most evidence is the view.
func (c *Checker) Check(query, reference *Sketch) View {
	c.query, c.reference = query, reference
	c.findPairs()
	c.proposals = kernel.Resized(c.proposals, min(len(c.pairs), tuning.Seeds))
	for seed := range c.proposals {
		c.proposals[seed] = c.vote(seed)
	}
	view := View{Turn: query.Turn}
	for range tuning.GrownSeeds {
		seed := c.takeBestSeed()
		if seed < 0 {
			break
		}
		t, ok := c.grow(seed)
		if !ok {
			continue
		}
		if e := c.evidence(c.members, &t); e > view.Evidence {
			view.Transform, view.Evidence = t, e
			c.best = append(c.best[:0], c.members...)
		}
		for _, i := range c.members { // these would only find the same view again
			if int(i) < len(c.proposals) {
				c.proposals[i].support = 0
			}
		}
	}
	if view.Evidence == 0 {
		return View{}
	}
	if len(c.best) >= 2*tuning.PerspectiveInliers {
		view.Transform = c.settle(view.Transform)
	}
	view.Width, view.Height = reference.Size()
	view.Region = reference.Region
	view.Inliers = make([]Inlier, len(c.best))
	for i, member := range c.best {
		p := &c.pairs[member]
		view.Inliers[i] = Inlier{Query: p.query, X: p.x, Y: p.y}
	}
	return view
}

// proposal is what a seed's voters say of it.
type proposal struct {
	support float32
	tilt    float32 // to add to the seed's spin
}

// vote weighs the distinctive pairs that lie about where a seed's similarity
// puts them. Upright features know nothing of a tilted camera, so each voter
// also says by what angle it is off, and the most popular angle wins.
func (c *Checker) vote(seed int) proposal {
	const bins, binWidth = 10, 0.14 // of the angle's tangent
	var weights, tangents [bins]float32
	var near float32 // the weight of those too close to the seed to tell an angle
	s := &c.pairs[seed]
	t := similarity(s, 0)
	for i := range min(len(c.pairs), tuning.Voters) {
		p := &c.pairs[i]
		x, y := p.x-s.x, p.y-s.y
		u, v, seenU, seenV := t[0]*x+t[1]*y, t[3]*x+t[4]*y, p.u-s.u, p.v-s.v
		expected, seen := squared(u, v), squared(seenU, seenV)
		along, across := u*seenU+v*seenV, u*seenV-v*seenU
		nearby := kernel.Bit(expected < 4*tuning.Tolerance*tuning.Tolerance)
		aligned := kernel.Bit(abs(across) < bins/2*binWidth*along) & kernel.Bit(abs(seen-expected) < tuning.Slack*(seen+expected))
		switch {
		case (nearby|aligned)&kernel.Bit(abs(p.zoom-s.zoom) < tuning.MaxZoom) == 0, abs(wrap(p.spin-s.spin)) >= tuning.MaxSpin:
		case nearby != 0 && squared(seenU-u, seenV-v) < tuning.Tolerance*tuning.Tolerance:
			near += p.weight
		case aligned != 0:
			bin := step(across/along/binWidth+bins/2, bins)
			weights[bin] += p.weight
			tangents[bin] += p.weight * across / along
		}
	}
	var best proposal
	for bin := range bins - 1 {
		if weight := weights[bin] + weights[bin+1]; weight > best.support {
			best = proposal{weight, (tangents[bin] + tangents[bin+1]) / weight}
		}
	}
	return proposal{best.support + near, float32(math.Atan(float64(best.tilt)))}
}

// gather puts in c.members the voters that roughly agree with a similarity
// through a seed. One pair fixes its scale poorly, so the tolerance grows with
// the distance from the seed.
func (c *Checker) gather(s *pair, t *Transform) {
	c.members = c.members[:0]
	for i := range min(len(c.pairs), tuning.Voters) {
		p := &c.pairs[i]
		u, v, _ := t.Apply(p.x, p.y)
		near := squared(p.u-u, p.v-v) < tuning.Tolerance*tuning.Tolerance+tuning.Slack*tuning.Slack*squared(u-s.u, v-s.v)
		if near && abs(p.zoom-s.zoom) < tuning.MaxZoom && abs(wrap(p.spin-s.spin)) < tuning.MaxSpin {
			c.members = append(c.members, int32(i))
		}
	}
}

func (c *Checker) takeBestSeed() int {
	best, most := -1, float32(0)
	for seed, p := range c.proposals {
		if p.support > most {
			best, most = seed, p.support
		}
	}
	if best >= 0 {
		c.proposals[best].support = 0
	}
	return best
}

// grow refits a seed's transform to its inliers, which it leaves in c.members.
func (c *Checker) grow(seed int) (t Transform, ok bool) {
	t = similarity(&c.pairs[seed], c.proposals[seed].tilt)
	if c.gather(&c.pairs[seed], &t); len(c.members) < tuning.MinInliers-1 {
		return t, false
	}
	prior := t.local(0, 0)
	t = c.fitVoters(prior)
	for round, reach := range [...]float32{2 * tuning.Tolerance, tuning.Tolerance, tuning.Tolerance} {
		if round > 0 {
			t = fitAffine(momentsOf(c.pairs, c.members), prior)
		}
		if c.members = c.inliers(c.members, c.members[0], &t, reach); len(c.members) < tuning.MinInliers {
			return t, false
		}
	}
	if len(c.members) >= tuning.PerspectiveInliers {
		t = c.addPerspective(t)
	}
	return t, c.plausible(&t)
}

// fitVoters fits an affine map to c.members, heeding less and less those that agree only loosely.
func (c *Checker) fitVoters(prior [4]float32) Transform {
	t := fitAffine(momentsOf(c.pairs, c.members), prior)
	for _, reach := range [...]float32{2 * tuning.Tolerance, tuning.Tolerance} {
		c.heedByNearness(&t, reach)
		t = fitAffine(momentsOf(c.pairs, c.members), prior)
	}
	for _, i := range c.members {
		c.pairs[i].pull = c.pairs[i].weight
	}
	return t
}

// heedByNearness sets the pull of c.members, which halves at reach from where t puts them.
func (c *Checker) heedByNearness(t *Transform, reach float32) {
	for _, i := range c.members {
		p := &c.pairs[i]
		u, v, _ := t.Apply(p.x, p.y)
		p.pull = p.weight / (1 + squared(u-p.u, v-p.v)/(reach*reach))
	}
}

// addPerspective replaces an affine map by a homography if that keeps its inliers.
func (c *Checker) addPerspective(t Transform) Transform {
	for range 4 {
		h, ok := fitHomography(c.pairs, c.members)
		if !ok || !c.inFront(&h) {
			break
		}
		c.trial = c.inliers(c.trial, c.members[0], &h, tuning.Tolerance)
		gain := len(c.trial) - len(c.members)
		if gain < -len(c.members)/16 {
			break
		}
		t, c.members, c.trial = h, c.trial, c.members
		if gain <= len(c.members)/32 {
			break
		}
	}
	return t
}

// settle refits the best view to every pair near it, each heeded by its
// nearness. A building has several planes, and without this its outline would
// jump between them with the luck of the seed.
func (c *Checker) settle(t Transform) Transform {
	for _, reach := range [...]float32{4, 4, 2, 2, 1, 1} {
		reach *= tuning.Tolerance
		c.members = c.inliers(c.members, c.best[0], &t, 2*reach)
		c.heedByNearness(&t, reach)
		h, ok := fitHomography(c.pairs, c.members)
		if !ok || !c.inFront(&h) {
			break
		}
		t = h
	}
	return t
}

// inFront reports whether all the reference is well short of the horizon, so that it has an outline.
func (c *Checker) inFront(t *Transform) bool {
	width, height := c.reference.Size()
	x, y := t[6]*width, t[7]*height
	return 1+max(x, 0)+max(y, 0) < tuning.MaxDepthRatio*(1+min(x, 0)+min(y, 0))
}

// inliers writes to dst the pairs that agree with t in position, scale and angle.
// The scale and angle of t are measured at a pair known to be in the view.
func (c *Checker) inliers(dst []int32, known int32, t *Transform, reach float32) []int32 {
	anchor := &c.pairs[known]
	m := t.local(anchor.x, anchor.y)
	_, _, anchorDepth := t.Apply(anchor.x, anchor.y)
	dst = dst[:0]
	area := m[0]*m[3] - m[1]*m[2]
	if !(area > 0) {
		return dst
	}
	zoom := kernel.Log2(area) / 2
	spin := spinOf(m)
	// The error is shared between the two photos, so a small view gets a small tolerance.
	limit := reach * reach * min(kernel.Sqrt(area), 2)
	for i := range c.pairs {
		p := &c.pairs[i]
		depth := t[6]*p.x + t[7]*p.y + 1
		du, dv := t[0]*p.x+t[1]*p.y+t[2]-p.u*depth, t[3]*p.x+t[4]*p.y+t[5]-p.v*depth
		if squared(du, dv) >= limit*depth*depth {
			continue
		}
		// Scale falls as depth^1.5; the fraction is log₂ of that, near 1.
		here := zoom - 3/math.Ln2*(depth-anchorDepth)/(depth+anchorDepth)
		if abs(p.zoom-here) < tuning.MaxZoom && (!c.query.Oriented || abs(wrap(p.spin-spin)) < tuning.MaxSpin) {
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
	if !(similar+mirrored < tuning.MaxSquash*(similar-mirrored)) {
		return false
	}
	spin := spinOf(m)
	return c.query.Oriented || abs(wrap(spin-c.pairs[c.members[0]].spin)) < tuning.MaxTilt
}

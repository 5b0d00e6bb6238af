package features

import (
	"maps"
	"slices"
	"sync"

	"github.com/cairn/cairn/internal/match/verify"
)

const (
	// intakeSize is the most references that gather in the heap, at about 20 KB each, before they become a segment.
	intakeSize = leastOnDisk
	// fewPending references are filed in a moment.
	fewPending = 256
	// leastOnDisk is the fewest references that are worth a file. Fewer are filed again at each start.
	leastOnDisk = 128
)

// generation is the references under one vocabulary. Each is either pending or
// filed. The index's lock guards it.
type generation struct {
	// vocabulary is nil until it is learned or loaded.
	vocabulary *Vocabulary
	parts      []*part
	// open is the part that takes new references, or nil.
	open *part
	// spare is a merged intake, kept while more references wait. New ones would pile up as garbage.
	spare *intake
	// pending has the fingerprint of each reference that is yet to be filed.
	pending map[uint64]uint32
	filed   map[uint64]filing
	// filer lets one goroutine at a time read pending sketches.
	filer sync.Mutex
}

// filing is where a reference is. One without a sketch that can be read is in no part.
type filing struct {
	part        *part
	number      int32
	fingerprint uint32
}

func newGeneration(pending map[uint64]uint32) *generation {
	return &generation{pending: pending, filed: map[uint64]filing{}}
}

func (g *generation) len() int { return len(g.pending) + len(g.filed) }

// successor returns a generation in which all the same references are pending.
func (g *generation) successor() *generation {
	pending := maps.Clone(g.pending)
	for reference, f := range g.filed {
		pending[reference] = f.fingerprint
	}
	return newGeneration(pending)
}

func (g *generation) put(reference uint64, fingerprint uint32) {
	if f := g.filed[reference]; f.part == nil || f.fingerprint != fingerprint {
		g.remove(reference)
		g.pending[reference] = fingerprint
	}
}

func (g *generation) remove(reference uint64) {
	if f := g.filed[reference]; f.part != nil {
		f.part.members[f.number].gone = true
		f.part.gone++
	}
	delete(g.filed, reference)
	delete(g.pending, reference)
}

// file adds a pending reference's features, unless it has changed since it was read.
func (g *generation) file(reference uint64, fingerprint uint32, points []verify.Point, placings []Placing) {
	if now, ok := g.pending[reference]; !ok || now != fingerprint {
		return
	}
	delete(g.pending, reference)
	if len(placings) == 0 {
		g.filed[reference] = filing{fingerprint: fingerprint}
		return
	}
	// Chains are slow to follow, so with few words an intake closes sooner.
	capacity := min(intakeSize, g.vocabulary.Words()/256)
	if g.open == nil {
		g.open = &part{postings: g.newIntake(min(capacity, len(g.pending)+1) * len(placings))}
		g.parts = append(g.parts, g.open)
	}
	p, number := g.open, len(g.open.members)
	for i, placing := range placings {
		p.postings.(*intake).add(placing, tagOf(number, placing.Turn, points[i]))
	}
	p.members = append(p.members, member{reference: reference, fingerprint: fingerprint})
	g.filed[reference] = filing{p, int32(number), fingerprint}
	if len(p.members) >= capacity {
		g.open = nil
	}
}

// newIntake returns one with room for about so many postings. Growing would leave as much again as garbage.
func (g *generation) newIntake(postings int) *intake {
	in := g.spare
	if g.spare = nil; in == nil || cap(in.chain) > 2*postings {
		return &intake{latest: make([]int32, g.vocabulary.Words()), chain: make([]link, 0, postings+postings/16)}
	}
	clear(in.latest)
	in.chain = in.chain[:0]
	return in
}

// adopt takes in a segment for those of its members that are pending. The others count as gone.
func (g *generation) adopt(p *part) {
	for i := range p.members {
		m := &p.members[i]
		if fingerprint, ok := g.pending[m.reference]; ok && fingerprint == m.fingerprint {
			delete(g.pending, m.reference)
			g.filed[m.reference] = filing{p, int32(i), fingerprint}
		} else {
			m.gone = true
			p.gone++
		}
	}
	g.parts = append(g.parts, p)
}

// drop makes a part's references pending again. With discard, its file goes too.
func (g *generation) drop(p *part, discard bool) {
	for _, m := range p.members {
		if !m.gone {
			delete(g.filed, m.reference)
			g.pending[m.reference] = m.fingerprint
		}
	}
	if s, ok := p.postings.(*segment); ok {
		s.release(discard)
	}
	if g.open == p {
		g.open = nil
	}
	g.parts = slices.DeleteFunc(g.parts, func(other *part) bool { return other == p })
}

func (g *generation) dropAll(discard bool) {
	for len(g.parts) > 0 {
		g.drop(g.parts[0], discard)
	}
}

// toMerge returns the parts that should become one segment next, if any. A search
// reads each part, so they are kept few: each is several times the size of the next.
func (g *generation) toMerge() []*part {
	const ratio, mostWhileFiling = 4, 32
	parts := slices.DeleteFunc(slices.Clone(g.parts), func(p *part) bool { return p == g.open })
	slices.SortStableFunc(parts, func(a, b *part) int { return a.live() - b.live() })
	intakes := slices.DeleteFunc(slices.Clone(parts), func(p *part) bool {
		_, isSegment := p.postings.(*segment)
		return isSegment
	})
	if len(intakes) > 0 {
		return intakes[:min(len(intakes), fewPending)]
	}
	if i := slices.IndexFunc(parts, func(p *part) bool { return ratio*p.gone > len(p.members) }); i >= 0 {
		return parts[i : i+1]
	}
	if len(g.pending) >= fewPending && len(parts) < mostWhileFiling {
		return nil // more are coming, and merging later writes less
	}
	for first := range parts {
		end, sum := first+1, parts[first].live()
		for ; end < len(parts) && parts[end].live() < ratio*sum && sum+parts[end].live() <= maxMembers; end++ {
			sum += parts[end].live()
		}
		if end > first+1 {
			return parts[first:end]
		}
	}
	return nil
}

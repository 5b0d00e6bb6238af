package features

import (
	"slices"

	"github.com/cairn/cairn/internal/cpu/hamming"
	"github.com/cairn/cairn/internal/cpu/kernel"
	"github.com/cairn/cairn/internal/match/tuning"
	"github.com/cairn/cairn/internal/match/verify"
)

// neighbor is a posting near to a query's feature.
type neighbor struct {
	position int32
	tag      tag
	list     int32
	part     uint16
	// turn is that of the query's descriptor.
	turn, distance uint8
}

// findLists puts in s.lists each part's list of each of s.placings, as far as the budget goes.
func (s *search) findLists() {
	// The time goes in waiting for memory. Each loop here asks for many places at once, so that the waits overlap.
	for _, p := range s.parts {
		if in, ok := p.postings.(*intake); ok {
			in.touch(s.placings)
		}
	}
	s.lists = s.lists[:0]
	for _, placing := range s.placings {
		for _, p := range s.parts {
			if len(s.scratch) == len(s.lists) {
				s.scratch = append(s.scratch, nil)
			}
			s.lists = append(s.lists, p.list(placing.Word, &s.scratch[len(s.lists)]))
		}
	}
	for end, postings := 0, 0; end < len(s.lists); end++ {
		if postings >= s.budget && end%len(s.parts) == 0 {
			s.lists = s.lists[:end]
			break
		}
		postings += s.lists[end].len()
	}
	const cacheLine, linesAhead = 64, 4
	touched := s.touched
	for line := range linesAhead {
		for _, l := range s.lists {
			if at := line * cacheLine; at < len(l) {
				touched += l[at]
			}
		}
	}
	s.touched = touched
}

// findNeighbors puts in s.near the postings within reach of a query's feature, from the lists of its nearest words.
func (s *search) findNeighbors(v *Vocabulary, query *verify.Sketch, feature int) {
	s.placings, s.near = s.Probe(s.placings[:0], v, query, feature, tuning.ProbedWords), s.near[:0]
	s.findLists()
	s.measureLists()
	limit := s.limit()
	if s.sifted && s.sift(min(limit+1, tuning.MaxDistance)) { // those just beyond the limit have set it
		s.sift(tuning.MaxDistance)
		limit = s.limit()
	}
	s.within = hamming.Within(s.within[:0], s.distances, limit)
	for _, at := range s.within {
		i := s.listAt(at)
		o := &s.origins[i]
		s.near = append(s.near, neighbor{position: at - o.start, list: i, part: o.part, turn: o.turn, distance: s.distances[at]})
	}
}

// origin tells of one of s.lists.
type origin struct {
	start int32 // in s.distances
	part  uint16
	turn  uint8
}

const (
	// stretch divides the start of each list's distances, so that a table tells whose each is.
	stretch = 16
	// far is the distance of a posting that is refused, and of the gaps between lists.
	far = 127
)

// measureLists puts in s.distances those of all the lists' postings, and fills s.origins and s.owners.
func (s *search) measureLists() {
	stretches := 0
	for _, l := range s.lists {
		stretches += (l.len() + stretch - 1) / stretch
	}
	s.distances, s.owners = kernel.Resized(s.distances, stretches*stretch), kernel.Resized(s.owners, stretches)
	s.origins = kernel.Resized(s.origins, len(s.lists))
	next, part, placings := 0, 0, s.placings
	for i, l := range s.lists {
		s.origins[i] = origin{int32(next * stretch), uint16(part), placings[0].Turn}
		distances := s.distances[next*stretch:][:l.len()]
		for range (l.len() + stretch - 1) / stretch {
			s.owners[next] = int32(i)
			*(*[stretch]uint8)(s.distances[next*stretch:]) = allFar
			next++
		}
		hamming.Words(distances, placings[0].Descriptor, l.descriptors())
		if part++; part == len(s.parts) {
			part, placings = 0, placings[1:]
		}
	}
}

var allFar = [stretch]uint8(slices.Repeat([]uint8{far}, stretch))

func (s *search) listAt(at int32) int32 { return s.owners[uint32(at)/stretch] }

// limit returns the distance that keeps just the nearest few: the greatest
// at which fewer than tuning.Neighbors are left, if those at it count half.
func (s *search) limit() uint8 {
	limit, within := uint8(tuning.MaxDistance), hamming.Count(s.distances, tuning.MaxDistance)
	for ; limit > 0 && within >= tuning.Neighbors; limit-- {
		nearer := hamming.Count(s.distances, limit-1)
		if within-(within-nearer)/2 < tuning.Neighbors {
			break
		}
		within = nearer
	}
	return limit
}

// sift moves far off the postings within a limit that are not admitted, and reports whether there were any.
func (s *search) sift(limit uint8) (refused bool) {
	s.within = hamming.Within(s.within[:0], s.distances, limit)
	for _, at := range s.within {
		i := s.listAt(at)
		if o := &s.origins[i]; !s.admits(int(o.part), s.lists[i].tag(int(at-o.start))) {
			s.distances[at], refused = far, true
		}
	}
	return refused
}

package features

import (
	"slices"

	"github.com/cairn/cairn/internal/cpu/hamming"
	"github.com/cairn/cairn/internal/cpu/kernel"
	"github.com/cairn/cairn/internal/match/tuning"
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

// findNeighbors puts in s.near the postings within reach of a lookup's feature. Meanwhile it fetches the lists of the next.
func (s *search) findNeighbors(l, next *lookup) {
	s.lists, s.near = l.lists, s.near[:0]
	s.measureLists(l.placings, next.lists)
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
func (s *search) measureLists(placings []Placing, coming []list) {
	stretches := 0
	for _, l := range s.lists {
		stretches += (l.len() + stretch - 1) / stretch
	}
	s.distances, s.owners = kernel.Resized(s.distances, stretches*stretch), kernel.Resized(s.owners, stretches)
	s.origins = kernel.Resized(s.origins, len(s.lists))
	next, part := 0, 0
	for i, l := range s.lists {
		if i < len(coming) {
			kernel.Prefetch(coming[i].descriptors())
		}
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
	for _, l := range coming[min(len(coming), len(s.lists)):] {
		kernel.Prefetch(l.descriptors())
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

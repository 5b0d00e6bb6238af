package index

import "slices"

// minProbes is the number of lists that a search scans however good its first results are.
const minProbes = 4

// invertedFile holds each code in the list of its nearest centroid.
type invertedFile struct {
	centroids centroids
	lists     []list
	// reach decides where a search stops: at the first centroid whose cosine with the query is
	// below reach × the k-th best score so far. A longer top, or a query with no close neighbour,
	// lowers that score, and so widens the search by itself.
	reach float32
	// madeFor is the size of the index when the centroids were trained.
	madeFor int
}

func (f *invertedFile) empty() bool {
	return !slices.ContainsFunc(f.lists, func(l list) bool { return l.count > 0 })
}

// probe scans lists, nearest first, while they may hold a better code.
func (f *invertedFile) probe(s *scan) {
	s.scores = slices.Grow(s.scores[:0], len(f.lists))[:len(f.lists)]
	f.centroids.score(s.scores, s.query)
	s.lists = s.lists[:0]
	for i, score := range s.scores {
		s.lists = append(s.lists, heapItem{key: -score, value: int32(i)})
	}
	s.lists.order()
	probes := 0
	for ; len(s.lists) > 0; probes++ {
		if kth := s.kthScore(); probes >= minProbes && kth > 0 && -s.lists[0].key < f.reach*kth {
			break
		}
		f.visitNearest(s)
	}
	// What passes a filter lies thinner, and is spread over more lists, in proportion.
	for extra := float64(probes) * float64(s.refused) / float64(len(s.candidates)); extra >= 1 && len(s.lists) > 0; extra-- {
		f.visitNearest(s)
	}
}

func (f *invertedFile) visitNearest(s *scan) {
	s.visit(&f.lists[s.lists[0].value])
	s.lists = s.lists.withoutLeast()
}

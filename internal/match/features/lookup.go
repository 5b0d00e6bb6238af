package features

import (
	"github.com/cairn/cairn/internal/match/tuning"
	"github.com/cairn/cairn/internal/match/verify"
)

// lookup is the lists that one of a query's features reads.
type lookup struct {
	placings []Placing
	// lists has each part's list of each placing, as far as the budget goes.
	lists   []list
	scratch [][]byte
}

// voteAll lets a query's features vote. Most of the time would go in waiting for memory,
// so three are under way at once: each step asks for what the next will read.
func (s *search) voteAll(v *Vocabulary, query *verify.Sketch) {
	s.voters = s.voters[:0]
	// A reference as the query has twice the features that it takes to find its like.
	for i, stride := 0, 1+len(query.Points)/tuning.VotingFeatures; i < len(query.Points); i += stride {
		if !query.Ignores(i) {
			s.voters = append(s.voters, i)
		}
	}
	ready, found, probed := &s.lookups[0], &s.lookups[1], &s.lookups[2]
	found.placings = found.placings[:0]
	for i := range len(s.voters) + 2 {
		s.findLists(found)
		if probed.placings = probed.placings[:0]; i < len(s.voters) {
			probed.placings = s.Probe(probed.placings, v, query, s.voters[i], tuning.ProbedWords)
			for _, p := range s.parts {
				p.prefetch(probed.placings)
			}
		}
		if i >= 2 {
			s.findNeighbors(ready, found)
			s.vote(s.voters[i-2])
		}
		ready, found, probed = found, probed, ready
	}
}

// findLists fills l.lists.
func (s *search) findLists(l *lookup) {
	l.lists = l.lists[:0]
	for i, postings := 0, 0; i < len(l.placings) && postings < s.budget; i++ {
		for _, p := range s.parts {
			if len(l.scratch) == len(l.lists) {
				l.scratch = append(l.scratch, nil)
			}
			list := p.list(l.placings[i].Word, &l.scratch[len(l.lists)])
			l.lists, postings = append(l.lists, list), postings+list.len()
		}
	}
}

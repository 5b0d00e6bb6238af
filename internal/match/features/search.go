package features

import (
	"math"

	"github.com/cairn/cairn/internal/cpu/kernel"
	"github.com/cairn/cairn/internal/match/tuning"
	"github.com/cairn/cairn/internal/match/verify"
)

// Hit is a reference that a query's features vote for.
type Hit struct {
	Reference uint64
	// Turn is the number of quarter turns that the query needs.
	Turn  int
	Score float32
}

// search is the memory of one search, kept for the next.
type search struct {
	Prober
	parts []*part
	admit func(reference uint64) bool
	// sifted is whether any posting may be refused.
	sifted bool
	// budget is how many postings a feature may scan.
	budget int
	// firsts has the number of each part's first member among all.
	firsts []int32
	// standings has one for each member.
	standings []standing
	// tallies has one for each member in each turn.
	tallies []tally

	voters       []int // the query's features that vote
	lookups      [3]lookup
	lists        []list   // of the feature that is voting
	origins      []origin // of each list
	owners       []int32  // the list of each stretch of distances
	near, sorted []neighbor
	votes        []vote
}

type standing uint8

const (
	unknown standing = iota
	admitted
	refused
)

// vote is a query's feature speaking for a member in a turn.
type vote struct {
	tally   int32
	feature int32
	tag     tag
	weight  float32
}

type tally struct {
	weight float32
	// latest is the last feature that voted, from 1.
	latest int32
}

// Search returns the n references that the query's features speak for most, best
// first. Only those that admit accepts take part; it may be nil. whole is false if
// some references are not filed yet.
func (ix *Index) Search(query *verify.Sketch, n int, admit func(reference uint64) bool) (hits []Hit, whole bool) {
	s, _ := ix.searches.Get().(*search)
	if s == nil {
		s = new(search)
	}
	defer ix.searches.Put(s)
	ix.mu.RLock()
	defer ix.mu.RUnlock()
	g := ix.current
	if len(g.parts) == 0 {
		return nil, len(g.pending) == 0
	}
	s.begin(g.parts, admit)
	err := guarded(func() error {
		s.voteAll(g.vocabulary, query)
		return nil
	})
	if err != nil {
		for _, p := range g.parts {
			ix.spoilt.Store(p, true)
		}
		return nil, false
	}
	return s.best(query, n), len(g.pending) == 0
}

func (s *search) begin(parts []*part, admit func(uint64) bool) {
	s.admit, s.sifted = admit, admit != nil
	s.parts, s.firsts, s.votes = parts, s.firsts[:0], s.votes[:0]
	members := 0
	for _, p := range parts {
		s.firsts = append(s.firsts, int32(members))
		members += len(p.members)
		s.sifted = s.sifted || p.gone > 0
	}
	s.standings, s.tallies = kernel.Resized(s.standings, members), kernel.Resized(s.tallies, 4*members)
	s.budget = int(tuning.ScanGain * math.Pow(float64(members), tuning.ScanGrowth))
	clear(s.standings)
	clear(s.tallies)
}

// vote lets a feature speak for its nearest neighbours, once for each. A vote is
// worth more the fewer others are as near: the logarithm of its rarity.
func (s *search) vote(feature int) {
	var starts [tuning.MaxDistance + 2]int32 // for a counting sort
	for _, n := range s.near {
		starts[n.distance+1]++
	}
	for d := range tuning.MaxDistance {
		starts[d+1] += starts[d]
	}
	s.sorted = kernel.Resized(s.sorted, len(s.near))
	for _, n := range s.near {
		n.tag = s.lists[n.list].tag(int(n.position))
		s.sorted[starts[n.distance]] = n
		starts[n.distance]++
	}
	nearer, from := 0, int32(0)
	for _, to := range starts[:tuning.MaxDistance+1] {
		first := len(s.votes)
		for _, n := range s.sorted[from:to] {
			tag, turn := n.tag, (n.turn-n.tag.turn())&3
			if t := 4*(s.firsts[n.part]+int32(tag.number())) + int32(turn); s.tallies[t].latest != int32(feature)+1 {
				s.tallies[t].latest = int32(feature) + 1
				s.votes = append(s.votes, vote{tally: t, feature: int32(feature), tag: tag})
			}
		}
		tied := s.votes[first:]
		if from = to; len(tied) == 0 {
			continue
		}
		weight := float32(math.Log(float64(tuning.Neighbors / (float32(nearer) + float32(len(tied)+1)/2 + tuning.RankFloor))))
		if weight <= 0 {
			s.votes = s.votes[:first]
			return
		}
		for i := range tied {
			tied[i].weight = weight
			s.tallies[tied[i].tally].weight += weight
		}
		nearer += len(tied)
	}
}

func (s *search) admits(part int, t tag) bool {
	number := int(s.firsts[part]) + t.number()
	if s.standings[number] == unknown {
		s.standings[number] = refused
		if m := &s.parts[part].members[t.number()]; !m.gone && (s.admit == nil || s.admit(m.reference)) {
			s.standings[number] = admitted
		}
	}
	return s.standings[number] == admitted
}

package features

import (
	"cmp"
	"math"
	"slices"

	"github.com/cairn/cairn/internal/cpu/kernel"
	"github.com/cairn/cairn/internal/match/tuning"
	"github.com/cairn/cairn/internal/match/verify"
)

func (s *search) memberOf(tally int32) *member {
	i, found := slices.BinarySearch(s.firsts, tally/4)
	if !found {
		i--
	}
	return &s.parts[i].members[tally/4-s.firsts[i]]
}

// best ranks the tallies by their votes, and the leading ones again by those votes that agree on a place.
func (s *search) best(query *verify.Sketch, n int) []Hit {
	type leader struct {
		tally int32
		votes []vote
	}
	var counts [1024]int32
	bucket := func(t tally) int { return min(int(t.weight*8), len(counts)-1) }
	for _, t := range s.tallies {
		counts[bucket(t)]++
	}
	least, total := len(counts)-1, 0
	for ; least > 1; least-- {
		if total += int(counts[least]); total >= max(n, tuning.Leaders) {
			break
		}
	}
	var leaders []leader
	for i := range s.tallies {
		t := &s.tallies[i]
		if t.latest = 0; bucket(*t) >= least {
			leaders = append(leaders, leader{tally: int32(i)})
			t.latest = int32(len(leaders))
		}
	}
	for _, v := range s.votes {
		if at := s.tallies[v.tally].latest; at > 0 {
			leaders[at-1].votes = append(leaders[at-1].votes, v)
		}
	}
	hits := make([]Hit, len(leaders))
	for i, l := range leaders {
		m, turn := s.memberOf(l.tally), int(l.tally%4)
		score := agreement(query, turn, l.votes) + tuning.LooseVoteShare*s.tallies[l.tally].weight
		if turn == 0 {
			score *= tuning.UprightFavour
		}
		hits[i] = Hit{m.reference, turn, score}
	}
	slices.SortFunc(hits, func(a, b Hit) int {
		return cmp.Or(cmp.Compare(b.Score, a.Score), cmp.Compare(a.Reference, b.Reference), cmp.Compare(a.Turn, b.Turn))
	})
	return hits[:min(n, len(hits))]
}

// agreement returns the weight of the most votes that roughly agree with one of
// them on the reference's place and size: weak geometric consistency.
func agreement(query *verify.Sketch, turn int, votes []vote) (most float32) {
	const mostVotes, seeds = 64, 16
	type pair struct{ x, y, u, v, zoom, weight float32 }
	var room [mostVotes]pair
	slices.SortStableFunc(votes, func(a, b vote) int { return cmp.Compare(b.weight, a.weight) })
	pairs := room[:0]
	for i, v := range votes {
		if len(pairs) == mostVotes {
			break
		}
		if slices.ContainsFunc(votes[:min(i, mostVotes)], func(o vote) bool { return o.tag == v.tag }) {
			continue
		}
		from, to := v.tag.point(), query.Points[v.feature]
		for range turn {
			to.X, to.Y = -to.Y, to.X
		}
		pairs = append(pairs, pair{from.X, from.Y, to.X, to.Y, to.Level - from.Level, v.weight})
	}
	for _, seed := range pairs[:min(len(pairs), seeds)] {
		scale, sum := float32(math.Exp2(float64(seed.zoom))), float32(0)
		for _, p := range pairs {
			x, y := scale*(p.x-seed.x), scale*(p.y-seed.y)
			du, dv := p.u-seed.u-x, p.v-seed.v-y
			inPlace := kernel.Bit(du*du+dv*dv < placeStep*placeStep*scale*scale+tuning.AgreementSlack*tuning.AgreementSlack*(x*x+y*y))
			inSize := kernel.Bit(p.zoom-seed.zoom <= tuning.AgreementZoom) & kernel.Bit(seed.zoom-p.zoom <= tuning.AgreementZoom)
			if inPlace&inSize != 0 {
				sum += p.weight
			}
		}
		most = max(most, sum)
	}
	return most
}

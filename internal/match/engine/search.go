package engine

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/cairn/cairn/internal/cpu/kernel"
	"github.com/cairn/cairn/internal/match/tuning"
)

// search is one attempt to answer a query.
type search struct {
	*Matcher
	query Query
	work  Work
	// relied lists the references whose parts were read from the Source.
	relied []*Candidate
}

// ranked is a match that still lacks its landmark.
type ranked struct {
	Match
	best *Candidate
}

func (s *search) run(ctx context.Context) (*Result, error) {
	if len(s.query.Sketch) > 0 {
		return s.runVerified(ctx)
	}
	defer since(&s.work.Scan, time.Now())
	return s.answerUnverified(ctx, s.expandedScan(s.decode(s.query.Code)))
}

func since(total *time.Duration, start time.Time) { *total += time.Since(start) }

func (m *Matcher) decode(code []byte) []float32 {
	return m.decodeInto(make([]float32, m.model.Quantizer.Dim()), code)
}

func (m *Matcher) decodeInto(vector []float32, code []byte) []float32 {
	m.model.Quantizer.Decode(vector, code)
	kernel.Normalize(vector)
	return vector
}

// expandedScan ranks references by code, with query expansion: the nearest few
// join the query, each by the cube of its similarity, for a second scan. That
// finds other views of what the photo shows. It is no better at picking the
// best, so the first scan's best stays first, with its own similarity.
func (s *search) expandedScan(vector []float32) []*Candidate {
	s.mu.RLock()
	defer s.mu.RUnlock()
	nearest := s.scanCodes(s.query.Filter, vector, tuning.ExpandingCodes, 0)
	sortBySimilarity(nearest)
	if len(nearest) == 0 || s.query.Top == 1 {
		return nearest
	}
	for _, c := range nearest {
		code, _ := s.index.Code(nil, c.slot)
		kernel.AddScaled(vector, max(0, c.Similarity*c.Similarity*c.Similarity), s.decode(code))
	}
	best, list := nearest[0], s.scanCodes(s.query.Filter, vector, 4*s.query.Top, s.query.Top)
	// Joining the query raised the similarities; this brings them back under the best's.
	scale := float32(1)
	if list[0].Similarity > 0 {
		scale = max(best.Similarity, 0) / list[0].Similarity
	}
	sortBySimilarity(list)
	for _, c := range list {
		c.Similarity = min(c.Similarity*scale, best.Similarity)
	}
	return slices.Insert(list, 0, best)
}

// sortBySimilarity breaks ties by reference, not by slot, so that server and phone agree.
func sortBySimilarity(list []*Candidate) {
	slices.SortFunc(list, func(a, b *Candidate) int {
		return cmp.Or(cmp.Compare(b.Similarity, a.Similarity), cmp.Compare(a.Reference, b.Reference))
	})
}

func referencesOf(list []*Candidate) []uint64 {
	references := make([]uint64, len(list))
	for i, c := range list {
		references[i] = c.Reference
	}
	return references
}

// answerUnverified ranks each landmark by its first reference in the list.
func (s *search) answerUnverified(ctx context.Context, list []*Candidate) (*Result, error) {
	var rows []ranked
	seen := map[uint64]bool{}
	for _, c := range list {
		if !seen[c.landmark()] {
			seen[c.landmark()] = true
			rows = append(rows, ranked{Match{Reference: c.Reference, Score: min(max(float64(c.Similarity), 0), 1)}, c})
		}
	}
	matches, err := s.named(ctx, rows)
	return &Result{Matches: matches}, err
}

// named returns the top rows with their landmarks. It passes over those that
// the Source no longer has, or has changed so that the filter refuses them.
func (s *search) named(ctx context.Context, rows []ranked) ([]Match, error) {
	matches := make([]Match, 0, min(len(rows), s.query.Top))
	seen := map[string]bool{}
	for len(rows) > 0 && len(matches) < s.query.Top {
		next := rows[:min(len(rows), s.query.Top-len(matches))]
		rows = rows[len(next):]
		first := len(s.relied)
		for _, r := range next {
			s.relied = append(s.relied, r.best)
		}
		landmarks, err := read(ctx, "landmarks", s.source.Landmarks, referencesOf(s.relied[first:]))
		if err != nil {
			return nil, err
		}
		for i, l := range landmarks {
			if l != nil && !seen[l.ID] && s.query.Filter.Admits(*l) {
				seen[l.ID], next[i].Landmark = true, l
				matches = append(matches, next[i].Match)
			}
		}
	}
	return matches, nil
}

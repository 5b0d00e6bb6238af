package sdk

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/cairn/cairn/sdk/photo"
)

// Searcher answers queries: a Matcher, a Catalogue, a pack or a server's client.
type Searcher interface {
	Search(ctx context.Context, q Query) (*Result, error)
}

// Recognize describes a photo and searches for it. The encoder must have the
// searcher's model.
func Recognize(ctx context.Context, e *Encoder, s Searcher, p *photo.Photo, o Options) (*Result, error) {
	start := time.Now()
	q, err := e.DescribeQuery(ctx, p, o)
	if err != nil {
		return nil, err
	}
	encode := time.Since(start)
	result, err := s.Search(ctx, q)
	if err != nil {
		return nil, err
	}
	result.Timings.Encode, result.Timings.Total = encode, time.Since(start)
	return result, nil
}

// Merge returns a Searcher that asks each of several, which must share a model,
// and ranks their matches together: a pack and the app's own references, say.
// A landmark that several of them know keeps its best match. If some answer in
// code mode and others verify, recognised matches come first, then those of
// code mode, which could not be checked, then the rest.
func Merge(searchers ...Searcher) Searcher { return merged(slices.Clone(searchers)) }

type merged []Searcher

func (m merged) Search(ctx context.Context, q Query) (*Result, error) {
	var sum Result
	var recognized, unchecked, rejected []Match
	for _, s := range m {
		r, err := s.Search(ctx, q)
		if err != nil {
			return nil, err
		}
		for _, match := range r.Matches {
			switch {
			case match.Recognized:
				recognized = append(recognized, match)
			case r.Mode == ModeCode:
				unchecked = append(unchecked, match)
			default:
				rejected = append(rejected, match)
			}
		}
		sum.SentBytes += r.SentBytes
		sum.Timings.add(r.Timings)
	}
	sum.Recognized = len(recognized) > 0
	if len(q.Sketch) == 0 || !sum.Recognized && len(unchecked) > 0 {
		sum.Mode = ModeCode
	}
	seen := map[string]bool{}
	for _, matches := range [][]Match{recognized, unchecked, rejected} {
		slices.SortStableFunc(matches, func(a, b Match) int { return cmp.Compare(b.Score, a.Score) })
		for _, match := range matches {
			if !seen[match.Landmark.ID] && len(sum.Matches) < cmp.Or(q.Top, DefaultTop) {
				seen[match.Landmark.ID] = true
				sum.Matches = append(sum.Matches, match)
			}
		}
	}
	return &sum, nil
}

func (t *Timings) add(u Timings) {
	t.Scan += u.Scan
	t.Signatures += u.Signatures
	t.Geometry += u.Geometry
	t.Total += u.Total
}

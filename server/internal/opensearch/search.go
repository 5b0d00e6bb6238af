package opensearch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/cairn/cairn/internal/match/engine"
	"github.com/cairn/cairn/internal/match/features"
	"github.com/cairn/cairn/internal/match/verify"
)

const (
	// maxClauses is OpenSearch's default limit on the terms and filters of one query.
	maxClauses = 1024
	// uprightList of the engine's best are scored again from their sketches, and turnedList for each other turn.
	// Most photos are upright, and further down the other turns' lists there is little but chance.
	uprightList, turnedList = 768, 64
	// probes is the most words that a feature is looked up under.
	probes = 2
	// restFor spares searches from each waiting out an engine that has just failed.
	restFor = time.Second
)

// ask returns the references that share the most words with a query in each turn, the best first.
// They may come with an error, if only some shards answered.
func (x *Index) ask(ctx context.Context, live *serving, r engine.Request, turns int) ([]*engine.Candidate, error) {
	if time.Now().UnixMilli() < x.resting.Load() {
		return nil, errors.New("it failed a moment ago")
	}
	// The rest of the search needs time too.
	wait := x.timeout
	if deadline, ok := ctx.Deadline(); ok {
		wait = min(wait, time.Until(deadline)/2)
	}
	limited, cancel := context.WithTimeout(ctx, wait)
	defer cancel()

	filters := filtersOf(r.Filter)
	words := wordsOf(live.vocabulary, r.Sketch, maxClauses-filterClauses-len(filters))
	var body lines
	for turn := range turns {
		body = append(body, object{}, queryOf(words, uint8(turn), filters, wait))
	}
	var answer struct{ Responses []searchAnswer }
	const fields = "responses.status,responses.error,responses.timed_out,responses._shards,responses.hits.hits._score,responses.hits.hits.fields"
	err := x.client.call(limited, http.MethodPost, "/"+live.Name+"/_msearch?filter_path="+fields, body, &answer)
	if err == nil && len(answer.Responses) != turns {
		err = errors.New("the answer to a search is not OpenSearch's")
	}
	if err != nil {
		if ctx.Err() == nil && (wait == x.timeout || limited.Err() == nil) { // one caller's short deadline says nothing of the engine
			x.resting.Store(time.Now().Add(restFor).UnixMilli())
		}
		return nil, err
	}
	return merge(answer.Responses)
}

// wordsOf returns up to n words of a query. Those that a feature is nearest to come first, since its counterpart is likeliest under them.
func wordsOf(v *features.Vocabulary, s *verify.Sketch, n int) []features.Placing {
	type ranked struct {
		features.Placing
		rank int
	}
	var prober features.Prober
	var all []ranked
	var placings []features.Placing
	for i := range s.Points {
		if s.Ignores(i) {
			continue
		}
		placings = prober.Probe(placings[:0], v, s, i, probes)
		for probe, p := range placings {
			all = append(all, ranked{p, v.Distance(p) + 2*probe})
		}
	}
	slices.SortStableFunc(all, func(a, b ranked) int { return a.rank - b.rank })
	words, seen := []features.Placing{}, map[features.Placing]bool{}
	for _, p := range all {
		if p.Descriptor = 0; !seen[p.Placing] && len(words) < n {
			seen[p.Placing] = true
			words = append(words, p.Placing)
		}
	}
	return words
}

func queryOf(words []features.Placing, turn uint8, filters []object, wait time.Duration) object {
	size := uprightList
	if turn != 0 {
		size = turnedList
	}
	var terms []byte
	for _, p := range words {
		terms = appendTerm(terms, p.Word, p.Turn-turn)
	}
	return object{
		"query": object{"bool": object{"must": object{"match": object{"words": string(terms)}}, "filter": filters}},
		"size":  size, "stored_fields": "_none_", "docvalue_fields": []string{"reference"},
		// Counting every hit turns off skipping, which with a thousand terms of like weight costs more than it saves.
		"track_total_hits": true,
		"timeout":          fmt.Sprintf("%dms", max(1, wait.Milliseconds())),
	}
}

type searchAnswer struct {
	refusal
	TimedOut bool                            `json:"timed_out"`
	Shards   struct{ Total, Successful int } `json:"_shards"`
	Hits     struct {
		Hits []struct {
			Score  float32 `json:"_score"`
			Fields struct{ Reference [1]uint64 }
		}
	}
}

// merge takes an answer for each turn.
func merge(answers []searchAnswer) (list []*engine.Candidate, err error) {
	for turn, a := range answers {
		switch {
		case a.Cause.Type != "":
			err = &a.refusal
		case a.TimedOut || a.Shards.Successful < a.Shards.Total:
			err = errors.New("some shards did not answer in time")
		}
		for _, hit := range a.Hits.Hits {
			list = append(list, &engine.Candidate{Reference: hit.Fields.Reference[0], Turn: turn, Votes: hit.Score})
		}
	}
	sortByVotes(list)
	return list, err
}

func sortByVotes(list []*engine.Candidate) {
	slices.SortStableFunc(list, func(a, b *engine.Candidate) int { return cmp.Compare(b.Votes, a.Votes) })
}

package sdk_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"runtime"
	"slices"
	"strconv"
	"testing"

	"pgregory.net/rapid"

	"github.com/cairn/cairn/internal/scene"
	"github.com/cairn/cairn/sdk"
	"github.com/cairn/cairn/sdk/photo"
)

func near(latitude, longitude, radius float64) sdk.Filter {
	return sdk.Filter{Near: &photo.Position{Latitude: latitude, Longitude: longitude}, Radius: radius}
}

func randomCode(n uint64) sdk.Description {
	code, random := make(sdk.Code, frozenModel().CodeSize()), rand.NewPCG(n, 1)
	for i := range code {
		code[i] = byte(random.Uint64() >> 32)
	}
	return sdk.Description{Code: code}
}

func TestFiltersApplyInsideTheSearch(t *testing.T) {
	at := func(latitude, longitude float64) *photo.Position { return near(latitude, longitude, 0).Near }
	special := []sdk.Landmark{
		{ID: "east", Position: at(-16.8, 179.999), Collection: "fiji", Tags: []string{"sign", "coast"}},
		{ID: "west", Position: at(-16.8, -179.999), Collection: "fiji", Tags: []string{"sign"}},
		{ID: "hut", Position: at(89.999, 10), Collection: "poles"},
		{ID: "mast", Position: at(89.999, -170), Collection: "poles", Tags: []string{"coast"}},
		{ID: "station", Position: at(-90, 0), Collection: "poles"},
		{ID: "unplaced", Collection: "lost"},
	}
	// 300 better matches stand before the special landmarks.
	source := funcSource{
		func(n uint64) *sdk.Landmark {
			if n < uint64(len(special)) {
				return &special[n]
			}
			return &sdk.Landmark{ID: fmt.Sprint(n), Position: at(59, 18)}
		},
		func(n uint64) sdk.Description { return references()[min(n/uint64(len(special)), 1)] },
	}
	placedOnly := near(-16.8, 180, 500)
	placedOnly.PlacedOnly = true
	for name, c := range map[string]struct {
		filter sdk.Filter
		want   []string
	}{
		"date line":        {near(-16.8, 179.9995, 200), []string{"east", "unplaced", "west"}},
		"one side of it":   {near(-16.8, 179.9995, 100), []string{"east", "unplaced"}},
		"placed only":      {placedOnly, []string{"east", "west"}},
		"across the pole":  {near(89.999, 10, 225), []string{"hut", "mast", "unplaced"}}, // they are 222 m apart
		"short of it":      {near(89.999, 10, 220), []string{"hut", "unplaced"}},
		"at the pole":      {near(-90, 123, 1), []string{"station", "unplaced"}},
		"any collection":   {sdk.Filter{Collections: []string{"lost", "fiji"}}, []string{"east", "unplaced", "west"}},
		"every tag":        {sdk.Filter{Tags: []string{"coast", "sign"}}, []string{"east"}},
		"tag and place":    {sdk.Filter{Tags: []string{"coast"}, Near: at(90, 0), Radius: 1000}, []string{"mast"}},
		"no such property": {sdk.Filter{Collections: []string{"moon"}}, nil},
	} {
		for _, memory := range []int{0, -1} {
			m := source.matcher(306, sdk.MatcherOptions{SignatureMemory: memory})
			for _, d := range []sdk.Description{references()[1], {Code: references()[1].Code}} {
				got := idsOf(must(m.Search(t.Context(), sdk.Query{Description: d, SearchOptions: sdk.SearchOptions{Filter: c.filter, Verify: 1}})))
				if slices.Sort(got); !slices.Equal(got, c.want) {
					t.Errorf("%s, with a sketch of %d bytes: got %v, want %v", name, len(d.Sketch), got, c.want)
				}
			}
		}
	}
}

func TestALandmarkWithManyReferencesTakesOneRow(t *testing.T) {
	source := funcSource{
		func(n uint64) *sdk.Landmark { return ownLandmark(min(n, 3)) },
		func(n uint64) sdk.Description { return references()[min(n, 3)] },
	}
	for _, d := range []sdk.Description{references()[3], {Code: references()[3].Code}} {
		result := must(source.matcher(1000, sdk.MatcherOptions{}).Search(t.Context(), sdk.Query{Description: d}))
		if ids := idsOf(result); len(ids) != 4 || ids[0] != "3" {
			t.Errorf("got %v", ids)
		}
		if !slices.IsSortedFunc(result.Matches, func(a, b sdk.Match) int { return int(1e9 * (b.Score - a.Score)) }) {
			t.Errorf("scores do not fall: %+v", result.Matches)
		}
	}
}

// The signatures are arbitrary, and there are no sketches: the query's own
// signature then ranks, by way of the cache, which must follow each change.
func TestMatcherFollowsAnyChanges(t *testing.T) {
	sketch := must(sharedEncoder().DescribeQuery(t.Context(), photoOf(secondView()), sdk.Options{Budget: sdk.MinBudget})).Sketch
	content := func(seed uint64) sdk.Description {
		d := randomCode(seed)
		d.Signature = slices.Repeat(d.Code, len(references()[0].Signature)/len(d.Code))
		return d
	}
	rapid.Check(t, func(t *rapid.T) {
		seeds, last := map[uint64]uint64{}, uint64(0)
		source := funcSource{ownLandmark, func(n uint64) sdk.Description { return content(seeds[n]) }}
		m := sdk.NewMatcher(frozenModel(), source, sdk.MatcherOptions{SignatureMemory: 6 * len(content(0).Signature)})
		numbers := rapid.SliceOfN(rapid.SampledFrom([]uint64{0, 1, 2, 15, 16, 17, 40, 1 << 40, 1<<63 + 1, 1<<64 - 1}), 0, 4)
		for range 8 {
			batch := sdk.Batch{Remove: numbers.Draw(t, "remove")}
			for _, n := range batch.Remove {
				delete(seeds, n)
			}
			for _, n := range numbers.Draw(t, "put") {
				last++
				seeds[n] = last
				batch.Put = append(batch.Put, sdk.Entry{Reference: n, Code: content(last).Code, Landmark: ownLandmark(n)})
			}
			if err := m.Apply(batch); err != nil || m.Len() != len(seeds) {
				t.Fatalf("%d references, want %d; %v", m.Len(), len(seeds), err)
			}
			if len(seeds) == 0 {
				continue
			}
			n := rapid.SampledFrom(slices.Sorted(maps.Keys(seeds))).Draw(t, "asked")
			q := sdk.Query{Description: content(seeds[n]), SearchOptions: sdk.SearchOptions{Top: 20}}
			if rapid.Bool().Draw(t, "by signature") {
				q.Sketch = sketch
			}
			matches := must(m.Search(context.Background(), q)).Matches
			if len(matches) != len(seeds) || matches[0].Reference != n || matches[0].Score < 0.99 {
				t.Fatalf("asked for %d of %v, got %+v", n, seeds, matches)
			}
		}
	})
}

func TestABadBatchChangesNothing(t *testing.T) {
	source := funcSource{ownLandmark, randomCode}
	m := source.matcher(3, sdk.MatcherOptions{})
	for _, bad := range []sdk.Entry{
		{Code: sdk.Code{1}, Landmark: ownLandmark(9)},
		{Code: randomCode(9).Code},
		{Code: randomCode(9).Code, Landmark: &sdk.Landmark{ID: "x", Position: &photo.Position{Latitude: 118}}},
	} {
		batch := sdk.Batch{Remove: []uint64{0}, Put: append(source.put(5, 8).Put, bad)}
		if err := m.Apply(batch); !errors.Is(err, sdk.ErrBadEntry) || m.Len() != 3 {
			t.Errorf("got %v, and %d references", err, m.Len())
		}
	}
}

func TestSearchesNeverSeeHalfABatch(t *testing.T) {
	source := funcSource{ownLandmark, func(uint64) sdk.Description { return references()[0] }}
	m := source.matcher(2, sdk.MatcherOptions{})
	ctx, stop := context.WithCancel(t.Context())
	done := make(chan error)
	go func() {
		var err error
		for n := uint64(2); ctx.Err() == nil && err == nil; n += 2 {
			batch := source.put(n, n+2)
			batch.Remove = []uint64{n - 2, n - 1}
			err = m.Apply(batch)
			runtime.Gosched()
		}
		done <- err
	}()
	for i := range 300 {
		q := sdk.Query{Description: sdk.Description{Code: references()[0].Code}}
		if i%100 == 0 {
			q.Description = references()[0]
		}
		if matches := must(m.Search(t.Context(), q)).Matches; len(matches) != 2 || matches[0].Reference/2 != matches[1].Reference/2 {
			t.Errorf("got %+v, want one batch's pair", matches)
		}
	}
	stop()
	if err := <-done; err != nil {
		t.Fatal(err)
	}
}

func TestASearchStartsAgainIfItsReferenceIsReplaced(t *testing.T) {
	var m *sdk.Matcher
	source := funcSource{description: randomCode}
	source.landmark = func(n uint64) *sdk.Landmark {
		if n != 0 || m == nil {
			return ownLandmark(n)
		}
		must(0, m.Apply(sdk.Batch{Remove: []uint64{0}, Put: source.put(1, 2).Put}))
		return nil
	}
	m = source.matcher(1, sdk.MatcherOptions{})
	if got := idsOf(must(m.Search(t.Context(), sdk.Query{Description: randomCode(0)}))); !slices.Equal(got, []string{"1"}) {
		t.Errorf("got %v", got)
	}
}

func TestMemoryIsTheCodeAnd32Bytes(t *testing.T) {
	if testing.Short() {
		t.Skip("loads 200,000 references")
	}
	const count = 200_000
	heap := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.GC() // empties the pools
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc)
	}
	source := funcSource{func(n uint64) *sdk.Landmark {
		return &sdk.Landmark{ID: strconv.FormatUint(n, 10), Collection: "c", Tags: []string{strconv.FormatUint(n%9, 10)}, Position: &photo.Position{Latitude: float64(n) / count}}
	}, randomCode}
	m := source.matcher(1, sdk.MatcherOptions{})
	before := heap()
	for first := uint64(0); first < count; first += 5000 {
		must(0, m.Apply(source.put(first, first+5000)))
	}
	extra := (heap()-before)/float64(m.Len()) - float64(frozenModel().CodeSize())
	if t.Logf("%.1f bytes a reference besides its code", extra); extra > 32 {
		t.Fail()
	}
}

func TestCatalogueEditsAndMerge(t *testing.T) {
	pack, own := newCity(), sdk.NewCatalogue(frozenModel())
	if !pack.Remove(buildingID(1)) || pack.Remove(buildingID(1)) || pack.Len() != buildings-1 {
		t.Fatal("a landmark can be removed once")
	}
	must(own.Add(sdk.Landmark{ID: "mine", Name: "old"}, references()[1]))
	must(own.Add(sdk.Landmark{ID: "mine", Name: "new"}, references()[2]))
	must(own.Add(sdk.Landmark{ID: buildingID(0)}, references()[0]))
	result := recognize(t, sdk.Merge(pack, own), photoOf(secondView()), sdk.Options{})
	if best := wantRecognized(t, result, "mine"); best.Landmark.Name != "new" || len(result.Matches) != buildings {
		t.Errorf("got %+v", result)
	}
	if result := recognize(t, sdk.Merge(pack, own), photoOf(scene.Render(1)), sdk.Options{Mode: sdk.ModeCode}); result.Mode != sdk.ModeCode || idsOf(result)[0] != "mine" {
		t.Errorf("in code mode, got %+v", result)
	}
}

func TestSearchHonoursCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := newCity().Search(ctx, sdk.Query{Description: references()[0]}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

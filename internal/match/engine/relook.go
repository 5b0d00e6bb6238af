package engine

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/cairn/cairn/internal/cpu/kernel"
	"github.com/cairn/cairn/internal/encode/feature"
	"github.com/cairn/cairn/internal/encode/pipeline"
	"github.com/cairn/cairn/internal/match/tuning"
	"github.com/cairn/cairn/internal/match/verify"
)

// A query's code and signature describe the whole photo as it came. To shortlist
// references for another turn or for a part of it without asking again, a search
// estimates descriptors from the sketch's bits, and aggregates those.

// rebuilt is the vectors of features estimated from a sketch.
type rebuilt struct {
	sketch        *verify.Sketch
	short, spread []float32
}

// lookAtTurns tries the photo sideways and upside down, if the answer is not clear
// and the feature index, which finds all turns, was not whole.
func (v *verification) lookAtTurns(ctx context.Context) error {
	if v.settled() || !v.work.Partial || !v.verifier.Layout.Turns() {
		return nil
	}
	var turns []*rebuilt
	for turned := v.sketch.Turned(); turned.Turn != 0; turned = turned.Turned() {
		r, err := v.rebuild(ctx, turned, nil)
		if r == nil {
			return err
		}
		turns = append(turns, r)
	}
	// What all turns share is texture and clutter, which favour the same wrong references in each.
	subtractShared(turns[0].spread, turns[1].spread, turns[2].spread)
	subtractShared(turns[0].short, turns[1].short, turns[2].short)

	checks := v.scaled(tuning.TurnChecks)
	if v.query.Verify > 0 {
		checks = min(checks, 3*v.query.Verify)
	}
	var leads []lead
	for _, r := range turns {
		found, err := v.leadsFor(ctx, r, checks)
		if err != nil {
			return err
		}
		leads = append(leads, found...)
	}
	slices.SortStableFunc(leads, func(a, b lead) int { return cmp.Compare(b.Similarity, a.Similarity) })
	return v.check(ctx, v.varied(leads, checks), v.settled)
}

// subtractShared takes most of their mean from three vectors.
func subtractShared(a, b, c []float32) {
	for i := range a {
		shared := tuning.TurnsShare * (a[i] + b[i] + c[i]) / 3
		a[i], b[i], c[i] = a[i]-shared, b[i]-shared, c[i]-shared
	}
}

// lookAtRest seeks a second landmark beside one that fills only part of the photo.
func (v *verification) lookAtRest(ctx context.Context) error {
	best := v.bestView()
	if v.query.Verify > 0 || v.wantsRanking() || best == nil || best.Evidence < v.needed() {
		return nil
	}
	sketch := &v.sketch
	for sketch.Turn != best.Turn {
		sketch = sketch.Turned()
	}
	outside, share := best.Outside(sketch)
	if share < tuning.RestShare {
		return nil
	}
	r, err := v.rebuild(ctx, sketch, outside)
	if r == nil {
		return err
	}
	checks := v.scaled(tuning.RestChecks)
	leads, err := v.leadsFor(ctx, r, 2*checks)
	if err != nil {
		return err
	}
	return v.check(ctx, v.varied(append(v.restByFeatures(ctx, outside), leads...), checks), func() bool { return false })
}

// restByFeatures returns the feature index's few best for the features outside a landmark. Most
// photos have nothing there, so it is asked only where that is cheap: in a small, embedded index.
func (v *verification) restByFeatures(ctx context.Context, outside func(int) bool) []lead {
	if _, embedded := v.features.(*featureShortlist); !embedded || v.Len() > tuning.SmallCatalogue {
		return nil
	}
	inside := make([]bool, len(v.sketch.Points))
	for i := range inside {
		inside[i] = !outside(i) || v.marked != nil && v.marked[i]
	}
	leads, _ := v.leadsByFeatures(ctx, inside, tuning.RestChecks) // the signatures' leads stand in for any that it lacks
	return v.varied(leads, tuning.RestChecks)
}

// rebuild aggregates those of a sketch's features that keep accepts. It returns
// nil, and no error, if they are too few.
func (v *verification) rebuild(ctx context.Context, sketch *verify.Sketch, keep func(int) bool) (*rebuilt, error) {
	defer since(&v.work.Signatures, time.Now())
	if v.pipeline == nil {
		v.pipeline = pipeline.New(v.model, 1)
	}
	out, err := v.pipeline.Aggregate(ctx, []feature.Set{*v.describer.Rebuild(sketch, keep)})
	if errors.Is(err, pipeline.ErrTooFewFeatures) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	r := &rebuilt{sketch, slices.Clone(out.Short), slices.Clone(v.describer.Spread(out.Full))}
	kernel.AddScaled(r.spread, -1, v.verifier.SpreadDrift)
	if drift := v.verifier.ShortDrift; len(drift) > 0 {
		kernel.AddScaled(r.short, -1, drift)
	}
	return r, nil
}

func (v *verification) leadsFor(ctx context.Context, r *rebuilt, n int) ([]lead, error) {
	list, err := v.vectors.Candidates(ctx, Request{
		Filter: v.query.Filter, Sketch: r.sketch, Vector: r.short, Signatures: verify.Bracket(r.spread), Count: n, Landmarks: 1,
	})
	return leadsOf(list, r.sketch), err
}

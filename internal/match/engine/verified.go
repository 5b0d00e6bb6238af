package engine

import (
	"cmp"
	"context"
	"time"

	"github.com/cairn/cairn/internal/encode/pipeline"
	"github.com/cairn/cairn/internal/match/tuning"
	"github.com/cairn/cairn/internal/match/verify"
)

// workspace is the memory of a verified search, kept for the next.
type workspace struct {
	sketch, referenceSketch verify.Sketch
	checker                 verify.Checker
	surveyor                verify.Surveyor
	describer               *verify.Describer
	pipeline                *pipeline.Pipeline
	distances               []int32
}

// verification is the state of a verified search.
type verification struct {
	*search
	*workspace
	vectors Shortlist
	// list is the shortlist of the photo as it came, and what later looks added.
	list []*Candidate
	// findings has the best view of each reference that gave one, and marks the clear ones that were set aside.
	findings, marks map[uint64]*finding
	checked         map[attempt]bool
	// marked is nil, or says of each of the query's features whether it is on a mark.
	marked      []bool
	markedCount int
	// showsTemplate is whether one of those marks takes up much of its reference.
	showsTemplate bool
	// templates has the answers of shareTemplate, of which so many twins were no.
	templates map[[2]uint64]bool
	twins     int
}

// attempt is a geometry check of one reference in one turn.
type attempt struct {
	reference uint64
	turn      int
}

// lead is a reference worth checking against the photo in one of its turns.
type lead struct {
	*Candidate
	sketch *verify.Sketch
}

func (s *search) runVerified(ctx context.Context) (*Result, error) {
	w, _ := s.workspaces.Get().(*workspace)
	if w == nil {
		w = &workspace{describer: s.verifier.NewDescriber()}
	}
	defer s.workspaces.Put(w)
	if err := s.verifier.Read(&w.sketch, s.query.Sketch); err != nil {
		return nil, err
	}
	v := &verification{
		search: s, workspace: w,
		findings: map[uint64]*finding{}, marks: map[uint64]*finding{}, checked: map[attempt]bool{}, templates: map[[2]uint64]bool{},
	}
	v.vectors = vectorShortlist{s.Matcher, &s.work, &w.distances}
	whole, err := v.shortlistWhole(ctx)
	if err != nil {
		return nil, err
	}
	// The cheap shortlist goes first, and most known photos end with its first few.
	if err := v.check(ctx, whole[:min(len(whole), v.firstChecks())], v.settled); err != nil {
		return nil, err
	}
	if len(s.work.Checked)+len(s.work.Damaged) == 0 && len(v.list) > 0 {
		v.blendInCodes()
		return s.answerUnverified(ctx, v.list)
	}
	marked := v.markedCount
	if err := v.lookByFeatures(ctx); err != nil {
		return nil, err
	}
	if v.markedCount > marked+tuning.SureInliers/2 { // a mark has drawn the votes, and may have hidden the landmark
		if err := v.lookByFeatures(ctx); err != nil {
			return nil, err
		}
	}
	if !v.settled() {
		if err := v.check(ctx, whole[min(len(whole), v.firstChecks()):], v.settled); err != nil {
			return nil, err
		}
	}
	// The codes come in only now, since clutter misleads them more than it does signatures.
	v.blendInCodes()
	if err := v.lookAtTurns(ctx); err != nil {
		return nil, err
	}
	if err := v.lookAtRest(ctx); err != nil {
		return nil, err
	}
	matches, err := s.named(ctx, v.rank())
	return &Result{Verified: true, Matches: matches}, err
}

func (v *verification) firstChecks() int { return cmp.Or(v.query.Verify, tuning.CheckBatch) }

// shortlistWhole lists the references most like the photo as it came, and returns those to check.
func (v *verification) shortlistWhole(ctx context.Context) (leads []lead, err error) {
	start := time.Now()
	if err := v.loadSignatures(ctx); err != nil {
		return nil, err
	}
	since(&v.work.Signatures, start)
	checks := cmp.Or(v.query.Verify, v.scaled(tuning.WholeChecks))
	r := Request{
		Filter: v.query.Filter, Sketch: &v.sketch, Vector: v.decode(v.query.Code),
		Count: max(checks, 2*v.query.Top, tuning.ShortList), Landmarks: v.query.Top,
	}
	if len(v.query.Signature) > 0 {
		r.Signatures = [][]byte{v.query.Signature}
	}
	if v.list, err = v.vectors.Candidates(ctx, r); err != nil {
		return nil, err
	}
	leads = leadsOf(v.list, &v.sketch)
	if v.query.Verify > 0 {
		return leads[:min(checks, len(leads))], nil
	}
	return v.varied(leads, checks), nil
}

// lookByFeatures checks the references that single features speak for, in any quarter turn, unless the answer is clear.
func (v *verification) lookByFeatures(ctx context.Context) error {
	if v.settled() {
		return nil
	}
	checks := v.scaled(tuning.FeatureChecks)
	if v.query.Verify > 0 {
		checks = min(checks, v.query.Verify)
	}
	leads, whole := v.leadsByFeatures(ctx, v.marked, tuning.ListedPerCheck*checks)
	if err := ctx.Err(); err != nil {
		return err
	}
	v.work.Partial = !whole
	if v.query.Verify > 0 { // the best N of each shortlist, which are often the same
		leads = leads[:min(checks, len(leads))]
	}
	return v.check(ctx, v.varied(leads, checks), v.settled)
}

// leadsByFeatures asks the feature index for n references, without the features that are ignored.
func (v *verification) leadsByFeatures(ctx context.Context, ignored []bool, n int) (leads []lead, whole bool) {
	defer since(&v.work.Features, time.Now())
	v.sketch.Ignored = ignored
	list, err := v.features.Candidates(ctx, Request{Filter: v.query.Filter, Sketch: &v.sketch, Count: n, Landmarks: 1})
	v.sketch.Ignored = v.marked
	turns := [4]*verify.Sketch{&v.sketch}
	for _, c := range v.known(list, v.query.Filter) {
		for turn := 1; turn <= c.Turn&3; turn++ {
			if turns[turn] == nil {
				turns[turn] = turns[turn-1].Turned()
			}
		}
		leads = append(leads, lead{c, turns[c.Turn&3]})
	}
	return leads, err == nil
}

// scaled returns a number of checks for this catalogue.
func (v *verification) scaled(checks int) int {
	if v.Len() <= tuning.SmallCatalogue {
		checks *= 2
	}
	if v.wantsRanking() {
		checks = max(checks, min(v.query.Top, tuning.RankingChecks))
	}
	return checks
}

// wantsRanking reports whether the query asks for so many rows that it is after more than the best.
func (v *verification) wantsRanking() bool { return v.query.Top > tuning.RankingRows }

func leadsOf(list []*Candidate, sketch *verify.Sketch) []lead {
	leads := make([]lead, len(list))
	for i, c := range list {
		leads[i] = lead{c, sketch}
	}
	return leads
}

// varied returns the first n leads not yet checked, with only a few of any one landmark.
func (v *verification) varied(leads []lead, n int) []lead {
	var first, spare []lead
	counts, taken := map[attempt]int{}, map[attempt]bool{}
	for _, l := range leads {
		if len(first) == n {
			break
		}
		a, group := attempt{l.Reference, l.sketch.Turn}, attempt{l.landmark(), l.sketch.Turn}
		if v.checked[a] || taken[a] {
			continue
		}
		taken[a] = true
		if counts[group]++; counts[group] <= tuning.ChecksPerLandmark {
			first = append(first, l)
		} else {
			spare = append(spare, l)
		}
	}
	first = append(first, spare...)
	return first[:min(n, len(first))]
}

// needed is the evidence that the query's threshold stands for.
func (v *verification) needed() float32 {
	return v.verifier.EvidenceFor(cmp.Or(v.query.Threshold, verify.ThresholdScore))
}

func (v *verification) bestView() (best *verify.View) {
	for _, c := range v.list {
		if f := v.findings[c.Reference]; f != nil && (best == nil || f.view.Evidence > best.Evidence) {
			best = &f.view
		}
	}
	return best
}

// settled reports whether checks may stop: some reference is so far above the
// threshold that less similar ones are unlikely to beat it.
func (v *verification) settled() bool {
	best := v.bestView()
	return v.query.Verify == 0 && !v.wantsRanking() && best != nil && best.Evidence >= tuning.ClearMargin*max(v.needed(), v.verifier.Threshold)
}

package engine

import (
	"context"
	"slices"
	"time"

	"github.com/cairn/cairn/internal/match/tuning"
	"github.com/cairn/cairn/internal/match/verify"
)

// finding is the best view of a reference.
type finding struct {
	lead
	// pairwise is the evidence of the inliers alone, and weighed that in the light of
	// the survey. The view's own Evidence also allows for the search's other findings.
	view              verify.View
	pairwise, weighed float32
	survey            verify.Survey
	// stored is the reference's sketch.
	stored []byte
	// isMark is whether the view alone shows that it is of a mark.
	isMark bool
	// isWord is whether the reference is a plain word. Its letters are in other words too, and are all that it has.
	isWord bool
}

// check gives leads the geometry check, in order, until done says so.
func (v *verification) check(ctx context.Context, leads []lead, done func() bool) error {
	defer since(&v.work.Geometry, time.Now())
	for batch := range slices.Chunk(leads, tuning.CheckBatch) {
		first := len(v.relied)
		for _, l := range batch {
			v.relied = append(v.relied, l.Candidate)
		}
		sketches, err := read(ctx, "sketches", v.source.Sketches, referencesOf(v.relied[first:]))
		if err != nil {
			return err
		}
		fruitless := 0
		for i, l := range batch {
			v.checkOne(l, sketches[i])
			if f := v.findings[l.Reference]; f != nil && f.pairwise >= v.verifier.Chance() {
				fruitless = 0
			} else {
				fruitless++
			}
			if fruitless != tuning.FruitlessChecks && i < len(batch)-1 {
				continue
			}
			v.setMarksAside()
			v.weighAgainstChance()
			if done() {
				return nil
			}
		}
	}
	return nil
}

func (v *verification) checkOne(l lead, sketch []byte) {
	v.checked[attempt{l.Reference, l.sketch.Turn}] = true
	if len(sketch) == 0 {
		return
	}
	if err := v.verifier.Read(&v.referenceSketch, sketch); err != nil {
		v.work.Damaged = including(v.work.Damaged, l.Reference)
		return
	}
	v.work.Checked = including(v.work.Checked, l.Reference)
	found := v.find(l, sketch, nil)
	if found == nil {
		return
	}
	if found.isMark {
		v.noteMark(found)
	}
	if old := v.findings[l.Reference]; old == nil || found.outranks(old) {
		v.findings[l.Reference] = found
	}
	if !slices.ContainsFunc(v.list, func(c *Candidate) bool { return c.Reference == l.Reference }) {
		v.list = append(v.list, l.Candidate)
	}
}

// outranks puts a mark before a weaker view, so that the search learns of it.
func (f *finding) outranks(other *finding) bool {
	return max(f.weighed, f.pairwise) > max(other.weighed, other.pairwise)
}

// find looks for v.referenceSketch, whose bytes are stored, in the photo. It returns nil
// if there is no view. If the inliers bear out prior, which may be nil, that becomes the view's transform.
func (v *verification) find(l lead, stored []byte, prior *verify.Transform) *finding {
	l.sketch.Ignored = v.marked
	view := v.checker.Check(l.sketch, &v.referenceSketch)
	if view.Evidence == 0 || view.Turn != 0 && view.Evidence < v.verifier.Chance() {
		return nil
	}
	if prior != nil && v.surveyor.MedianError(&view, prior, l.sketch) < tuning.Tolerance/2.0 {
		view.Transform = *prior
	}
	f := &finding{lead: l, view: view, pairwise: view.Evidence, weighed: view.Evidence, stored: stored}
	if view.Evidence >= tuning.SurveyShare*v.verifier.Threshold {
		f.survey = v.surveyor.Survey(&view, l.sketch, &v.referenceSketch)
		f.weighed = verify.Weigh(&view, f.survey, &v.referenceSketch)
		f.isWord = v.referenceSketch.IsPlainWord()
		f.isMark = f.pairwise >= v.verifier.Threshold && f.weighed < v.verifier.Threshold && verify.Markedness(&view, f.survey, &v.referenceSketch) > 0
	}
	return f
}

func including(references []uint64, reference uint64) []uint64 {
	if slices.Contains(references, reference) {
		return references
	}
	return append(references, reference)
}

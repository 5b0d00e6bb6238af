package engine

import (
	"cmp"
	"image"
	"math"
	"slices"

	"github.com/cairn/cairn/internal/cpu/kernel"
	"github.com/cairn/cairn/internal/match/tuning"
	"github.com/cairn/cairn/internal/match/verify"
)

// rank scores each landmark on the list, and returns them best first.
func (v *verification) rank() []ranked {
	v.expand()
	slices.SortFunc(v.list, func(a, b *Candidate) int {
		return cmp.Or(cmp.Compare(v.evidence(b), v.evidence(a)), cmp.Compare(b.Similarity, a.Similarity), cmp.Compare(a.Reference, b.Reference))
	})
	order, groups := make([]uint64, 0, len(v.list)), make(map[uint64][]*Candidate, len(v.list))
	for _, c := range v.list {
		if groups[c.landmark()] == nil {
			order = append(order, c.landmark())
		}
		groups[c.landmark()] = append(groups[c.landmark()], c)
	}
	rows := make([]ranked, len(order))
	for i, landmark := range order {
		rows[i] = v.scoreLandmark(groups[landmark])
	}
	slices.SortStableFunc(rows, func(a, b ranked) int { return cmp.Compare(b.Score, a.Score) })
	return rows
}

func (v *verification) evidence(c *Candidate) float32 {
	if f := v.findings[c.Reference]; f != nil {
		return f.view.Evidence
	}
	return 0
}

// expand is query expansion: a reference that geometry has confirmed shows what
// the photo shows, so others rise by being like it. That orders the rows below
// the threshold, and lifts none over it.
func (v *verification) expand() {
	var confirmed []*Candidate
	for _, c := range v.list {
		if c.signature != nil && v.evidence(c) >= v.verifier.Threshold {
			confirmed = append(confirmed, c)
		}
	}
	slices.SortStableFunc(confirmed, func(a, b *Candidate) int { return cmp.Compare(v.evidence(b), v.evidence(a)) })
	confirmed = confirmed[:min(len(confirmed), tuning.ExpandingReferences)]
	for _, c := range v.list {
		if c.signature == nil {
			continue
		}
		sum, weight := c.Similarity, float32(1)
		for _, other := range confirmed {
			if other != c {
				sum, weight = sum+verify.Similarity(c.signature, other.signature), weight+1
			}
		}
		c.Similarity = sum / weight
	}
}

// scoreLandmark adds up the evidence of a landmark's references, which come strongest first.
func (v *verification) scoreLandmark(references []*Candidate) ranked {
	var views []*verify.View
	var mark *finding
	similarity := references[0].Similarity
	for _, c := range references {
		similarity = max(similarity, c.Similarity)
		if f := v.findings[c.Reference]; f != nil {
			views = append(views, &f.view)
		}
		if f := v.marks[c.Reference]; f != nil && (mark == nil || f.pairwise > mark.pairwise) {
			mark = f
		}
	}
	verifier := v.verifier
	evidence := verifier.Combine(views)
	if mark != nil && evidence < verifier.Threshold {
		r := ranked{Match{Reference: mark.Reference, Score: verifier.Score(verifier.Untelling(mark.pairwise), 0), SharedMark: true}, mark.Candidate}
		v.place(&r.Match, &mark.view)
		return r
	}
	shown := v.shown(references)
	r := ranked{Match{Reference: shown.Reference, Score: verifier.Score(evidence, similarity)}, shown}
	if v.findings[shown.Reference] != nil {
		r.Recognized = r.Score >= cmp.Or(v.query.Threshold, verify.ThresholdScore)
		v.place(&r.Match, &v.findings[shown.Reference].view)
	}
	return r
}

// shown picks the reference whose outline is reported. Of those that fit about
// equally well it takes the oldest, so that the outline does not jump between
// them from one frame, or one copy of a photo, to the next.
func (v *verification) shown(references []*Candidate) *Candidate {
	shown := references[0]
	for _, c := range references {
		if e := v.evidence(c); e > 0 && e >= tuning.AboutEqual*v.evidence(references[0]) && c.Reference < shown.Reference {
			shown = c
		}
	}
	return shown
}

// place gives a match its view, in the pixels of the user's photo.
func (v *verification) place(m *Match, view *verify.View) {
	m.Inliers = len(view.Inliers)
	for _, corner := range view.Outline() {
		m.Outline = append(m.Outline, v.sketch.ToPhoto(corner[0], corner[1]))
	}
	box := view.Box(&v.sketch)
	if m.SharedMark {
		box = view.MarkBox(&v.sketch)
	}
	from, to := v.sketch.ToPhoto(box.Left, box.Top), v.sketch.ToPhoto(box.Right, box.Bottom)
	m.Box = image.Rect(int(from[0]), int(from[1]), int(math.Ceil(to[0])), int(math.Ceil(to[1]))).Intersect(v.sketch.Frame)
	if !v.query.Points {
		return
	}
	m.Points = make([]PointPair, len(view.Inliers))
	for i, inlier := range view.Inliers {
		p := v.sketch.Points[inlier.Query]
		m.Points[i] = PointPair{
			Query:     v.sketch.ToPhoto(p.X, p.Y),
			Reference: [2]float64{float64(inlier.X / view.Width), float64(inlier.Y / view.Height)},
		}
	}
}

// blendInCodes adds a little of the codes' similarity to that of the signatures,
// whose errors are independent of it, and sorts the list again.
func (v *verification) blendInCodes() {
	vector, list := v.decode(v.query.Code), v.list
	other, room := make([]float32, len(vector)), make([]byte, 0, len(v.query.Code))
	v.mu.RLock()
	defer v.mu.RUnlock()
	for _, c := range list {
		if code, ok := v.index.Code(room, c.slot); ok && c.signature != nil {
			c.Similarity += tuning.CodeShare * (kernel.Dot(vector, v.decodeInto(other, code)) - c.Similarity)
		}
	}
	sortBySimilarity(list)
}

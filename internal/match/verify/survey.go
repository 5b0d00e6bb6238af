package verify

import (
	"slices"

	"github.com/cairn/cairn/internal/cpu/hamming"
	"github.com/cairn/cairn/internal/cpu/kernel"
	"github.com/cairn/cairn/internal/match/tuning"
)

// Survey is what a view's whole overlap says, beyond its inliers. Where the view
// puts a feature of the reference on one of the query, the two either look alike or not.
type Survey struct {
	// Void is the share of the overlap that has features in both photos, and none that agree.
	Void float32
	// Unconfirmed is the share of all the reference's features that lie outside the parts that agree.
	Unconfirmed float32
	// Enclosed is the part of Void that has agreement both above and below it.
	// What stands in front of a landmark reaches the ground, and so is not enclosed.
	Enclosed float32
	// Density is the share of the features that agree, where any do.
	Density float32
	// Error is the median distance of an inlier from where the view puts it. It is
	// small for what is flat, and large for a building with depth.
	Error float32
	// OverlayError is the same if the view may only shift and scale, as something printed over both photos does.
	// OverlayZoom is that view's change of scale, up or down.
	OverlayError, OverlayZoom float32
	// VoidLikeness is the share of coinciding features within Void that look at all alike.
	VoidLikeness float32
	// Agreeing has the numbers of the query's features that agree.
	Agreeing []int32
}

// Surveyor makes surveys. The zero value is ready, and reuses its memory. It is not for concurrent use.
type Surveyor struct {
	// distances has, for each query feature, the fewest bits that it differs by
	// from a reference feature in its place, or hamming.None.
	distances []uint8
	shown     []bool // of the reference's features: whether the query could have them
	overlap   []placed
	errors    []float32
	atlas     atlas
}

// placed is a query's feature, at its place in the reference.
type placed struct {
	feature int32
	x, y    float32
}

// Survey looks over a view of a reference in a query, which has the view's turn.
func (s *Surveyor) Survey(v *View, query, reference *Sketch) Survey {
	s.coincide(v, query, reference)
	var survey Survey
	for _, inlier := range v.Inliers {
		s.distances[inlier.Query] = isInlier
	}
	overlay := overlayOf(v, query)
	survey.Error, survey.OverlayError = s.MedianError(v, &v.Transform, query), s.MedianError(v, &overlay, query)

	survey.OverlayZoom = abs(kernel.Log2(max(overlay[0], 0.01)))

	s.overlap = s.overlap[:0]
	back := v.Transform.inverse()
	for i, p := range query.Points {
		x, y := back.apply(p.X, p.Y)
		if s.distances[i] == isInlier || v.holds(x, y) {
			s.overlap = append(s.overlap, placed{int32(i), x, y})
		}
	}
	s.tally(&survey, query, reference)
	return survey
}

// MedianError returns the median distance of a view's inliers from where a transform puts them.
func (s *Surveyor) MedianError(v *View, t *Transform, query *Sketch) float32 {
	s.errors = s.errors[:0]
	for _, inlier := range v.Inliers {
		x, y, _ := t.Apply(inlier.X, inlier.Y)
		p := &query.Points[inlier.Query]
		s.errors = append(s.errors, squared(p.X-x, p.Y-y))
	}
	slices.Sort(s.errors)
	return kernel.Sqrt(s.errors[len(s.errors)/2])
}

// overlayOf fits a shift and a scale to a view's inliers, by least squares that heed outliers less and less.
func overlayOf(v *View, query *Sketch) (t Transform) {
	for round := range 4 {
		var w, x, y, u, uv, xx, xu float64 // weighted sums; xx and xu are over both axes
		for _, inlier := range v.Inliers {
			p, weight := &query.Points[inlier.Query], 1.0
			if a, b, _ := t.Apply(inlier.X, inlier.Y); round > 0 {
				weight /= float64(tuning.FlatError*tuning.FlatError + squared(p.X-a, p.Y-b))
			}
			w, x, y = w+weight, x+weight*float64(inlier.X), y+weight*float64(inlier.Y)
			u, uv = u+weight*float64(p.X), uv+weight*float64(p.Y)
			xx, xu = xx+weight*float64(squared(inlier.X, inlier.Y)), xu+weight*float64(inlier.X*p.X+inlier.Y*p.Y)
		}
		scale := (xu - (x*u+y*uv)/w) / max(xx-(x*x+y*y)/w, w)
		t = Transform{float32(scale), 0, float32((u - scale*x) / w), 0, float32(scale), float32((uv - scale*y) / w)}
	}
	return t
}

// isInlier stands for an inlier's distance.
const isInlier = hamming.None - 1

func agrees(distance uint8) bool { return distance <= tuning.AgreeDistance || distance == isInlier }

// holds reports whether a point in the reference's units is in what was described.
func (v *View) holds(x, y float32) bool {
	return Box{0, 0, v.Width, v.Height}.Contains(x, y) && (v.Region == nil || v.Region.Contains(x, y))
}

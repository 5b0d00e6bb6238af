package verify

import (
	"math"
	"slices"

	"github.com/cairn/cairn/internal/cpu/kernel"
	"github.com/cairn/cairn/internal/match/tuning"
)

// View is how a query shows a reference. The zero View is none.
type View struct {
	Transform Transform
	// Turn is that of the query's sketch.
	Turn int
	// Evidence is the inliers' number, weighed by distinctiveness and spread.
	Evidence float32
	Inliers  []Inlier
	// Width and Height are the reference's size in its sketch's units.
	Width, Height float32
	// Region is that of the reference's sketch.
	Region Polygon
}

// Inlier is a query's feature that agrees with a View.
type Inlier struct {
	// Query is the feature's number.
	Query int32
	// X and Y are where it is in the reference.
	X, Y float32
}

// Outline returns the reference's region in the query's units, or else its
// corners, clockwise from the top left.
func (v *View) Outline() Polygon {
	corners := slices.Clone(v.Region)
	if corners == nil {
		corners = Polygon{{0, 0}, {v.Width, 0}, {v.Width, v.Height}, {0, v.Height}}
	}
	for i, c := range corners {
		corners[i][0], corners[i][1], _ = v.Transform.Apply(c[0], c[1])
	}
	return corners
}

// inlierBounds returns the box around the inliers in the query, each with so many of its scales around it.
func (v *View) inlierBounds(query *Sketch, scales float32) Box {
	b := Box{Left: Side, Top: Side}
	for _, inlier := range v.Inliers {
		p := &query.Points[inlier.Query]
		reach := scales * float32(math.Exp2(float64(p.Level)))
		b = Box{min(b.Left, p.X-reach), min(b.Top, p.Y-reach), max(b.Right, p.X+reach), max(b.Bottom, p.Y+reach)}
	}
	return b
}

// Box returns what was matched: the part of the query that the inliers describe,
// within its frame and the bounds of the outline.
func (v *View) Box(query *Sketch) Box {
	width, height := query.Size()
	centres, seen, outline := v.inlierBounds(query, 0), v.inlierBounds(query, tuning.BoxReach), v.Outline().Bounds()
	return Box{
		Left:   max(min(max(seen.Left, outline.Left), centres.Left-1), 0),
		Top:    max(min(max(seen.Top, outline.Top), centres.Top-1), 0),
		Right:  min(max(min(seen.Right, outline.Right), centres.Right+1), width),
		Bottom: min(max(min(seen.Bottom, outline.Bottom), centres.Bottom+1), height),
	}
}

// MarkBox is Box for a view of a mark. It leaves out the few inliers that lie
// furthest out, which are mostly chance, so as to tell where the mark is not.
func (v *View) MarkBox(query *Sketch) Box {
	var lefts, tops, rights, bottoms []float32
	for _, inlier := range v.Inliers {
		p := &query.Points[inlier.Query]
		reach := tuning.MarkReach * float32(math.Exp2(float64(p.Level)))
		lefts, tops, rights, bottoms = append(lefts, p.X-reach), append(tops, p.Y-reach), append(rights, p.X+reach), append(bottoms, p.Y+reach)
	}
	for _, edges := range [][]float32{lefts, tops, rights, bottoms} {
		slices.Sort(edges)
	}
	first := int(tuning.MarkStrays * float32(len(lefts)))
	last := len(lefts) - 1 - first
	return Box{lefts[first], tops[first], rights[last], bottoms[last]}
}

// Outside returns a test for the query's features beyond the box around the
// view's inliers, and the share of them that pass.
func (v *View) Outside(query *Sketch) (outside func(i int) bool, share float32) {
	box := v.inlierBounds(query, 0)
	outside = func(i int) bool { return !box.Contains(query.Points[i].X, query.Points[i].Y) }
	for i := range query.Points {
		if outside(i) {
			share += 1 / float32(len(query.Points))
		}
	}
	return outside, share
}

// Counterparts pairs the query's features with the reference's by where the view
// puts them, whatever they look like. It keeps to the box around the inliers,
// where the view is to be trusted.
func (v *View) Counterparts(query, reference *Sketch) (pairs [][2]int) {
	const radius = 1.2 // in a feature's scales
	outside, _ := v.Outside(query)
	for j, from := range reference.Points {
		x, y, _ := v.Transform.Apply(from.X, from.Y)
		m := v.Transform.local(from.X, from.Y)
		level := from.Level + kernel.Log2(m[0]*m[3]-m[1]*m[2])/2
		angle := from.Angle + spinOf(m)
		first, end := 0, query.Dark
		if j >= reference.Dark {
			first, end = query.Dark, len(query.Points)
		}
		found, nearest := -1, radius*float32(math.Exp2(float64(level)))+2
		for i := first; i < end; i++ {
			p := &query.Points[i]
			if abs(p.X-x) >= nearest || abs(p.Level-level) > 0.4 || query.Oriented && abs(wrap(p.Angle-angle)) > tuning.MaxSpin {
				continue
			}
			if distance := kernel.Sqrt((p.X-x)*(p.X-x) + (p.Y-y)*(p.Y-y)); distance < nearest {
				found, nearest = i, distance
			}
		}
		if found >= 0 && !outside(found) {
			pairs = append(pairs, [2]int{found, j})
		}
	}
	return pairs
}

// Coincide reports whether two sketches are of one photo: many features match,
// and have not moved, as they would between two shots by hand.
func Coincide(a, b *Sketch) bool {
	const maxShift = 2 // the step of a stored position
	view := new(Checker).Check(a, b)
	width, height := a.Size()
	for i, corner := range [4][2]float32{{0, 0}, {width, 0}, {width, height}, {0, height}} {
		if got := view.Outline()[i]; squared(got[0]-corner[0], got[1]-corner[1]) > maxShift*maxShift {
			return false
		}
	}
	return 5*len(view.Inliers) >= len(a.Points) // a sketch from the first release holds other features, most of all in shade
}

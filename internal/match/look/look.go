// Package look chooses where to look again in a photo that was not recognised.
// Upright features miss what is rolled, and a sketch of the whole frame has few
// features to spare for what is small. It also brightens a reference that is in shade.
package look

import (
	"image"
	"math"
	"slices"

	"github.com/cairn/cairn/internal/imaging/resize"
	"github.com/cairn/cairn/internal/match/tuning"
)

// Again returns the window for a second look at some luma. lead is around what
// nearly matched in the first look, or empty. If that was a mark, the look avoids it.
func Again(luma *image.Gray, lead image.Rectangle, isMark bool) (w resize.Window, worthwhile bool) {
	if isMark && float64(area(lead)) > tuning.TemplateArea*float64(area(luma.Rect)) {
		return w, false
	}
	part, isChosen := pictureOnPage(luma)
	side := math.Sqrt(float64(area(part)))
	switch {
	case isMark:
		if rest := beside(part, lead); 4*area(rest) >= area(part) {
			part, isChosen = rest, true
		}
		lead = image.Rectangle{}
	case !lead.Empty() && !isChosen:
		part = lead
	}
	centre := part.Min.Add(part.Max)
	w = resize.Window{X: float64(centre.X) / 2, Y: float64(centre.Y) / 2, Width: float64(part.Dx()), Height: float64(part.Dy())}
	r := rollsOf(luma, part)
	w.Angle, _ = r.strongest(0)
	// What is upright has had its look, so a lesser angle comes first if it stands out.
	if angle, strength := r.peak(tuning.LeastRoll); strength >= tuning.RollStrength && lead.Empty() && !isMark {
		w.Angle = angle
	}
	rolled := math.Abs(w.Angle) >= tuning.LeastRoll
	switch {
	case isChosen:
	case !lead.Empty():
		fit := func(length float64) float64 { return min(max(length*tuning.LeadMargin, side/2), side) }
		w.Width, w.Height = fit(w.Width), fit(w.Height)
	case rolled:
		w.Width, w.Height = side*tuning.RolledShare, side*tuning.RolledShare
	default:
		w.Width, w.Height = w.Width*tuning.CentreShare, w.Height*tuning.CentreShare
	}
	return w, true
}

func area(r image.Rectangle) int { return r.Dx() * r.Dy() }

// beside returns the largest part of whole that lies to one side of r.
func beside(whole, r image.Rectangle) image.Rectangle {
	sides := []image.Rectangle{whole, whole, whole, whole}
	sides[0].Max.Y, sides[1].Min.Y, sides[2].Max.X, sides[3].Min.X = r.Min.Y, r.Max.Y, r.Min.X, r.Max.X
	for i := range sides {
		sides[i] = sides[i].Intersect(whole)
	}
	return slices.MaxFunc(sides, func(a, b image.Rectangle) int { return area(a) - area(b) })
}

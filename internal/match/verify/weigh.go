package verify

import "github.com/cairn/cairn/internal/match/tuning"

// Weigh returns a view's evidence in the light of its survey. It falls if most of
// the overlap disagrees, and to nothing if the view is of a mark. It never rises.
func Weigh(view *View, s Survey, reference *Sketch) float32 {
	usual := tuning.UsualCoverage + (tuning.LooseCoverage-tuning.UsualCoverage)*ramp(s.Error, tuning.FlatError/2.0, tuning.LooseError)
	return view.Evidence * min((1-s.Void)/usual, 1) * (1 - Markedness(view, s, reference))
}

// Markedness says, from 0 to 1, how sure it is that a view shows only something
// that was put on both photos, and not the thing that the reference is of.
func Markedness(view *View, s Survey, reference *Sketch) float32 {
	return max(stamped(view, s), overlaid(s), framed(s), misspelt(s, reference))
}

// ramp is 0 up to from, and 1 from to on.
func ramp(value, from, to float32) float32 { return min(max((value-from)/(to-from), 0), 1) }

// stamped is for a stamp, banner or logo: close agreement in a small part, and no
// likeness in the rest. A building seen from elsewhere agrees loosely, and is still
// somewhat alike where it does not. A few inliers are too few to tell by.
func stamped(view *View, s Survey) float32 {
	contrast := s.Density * s.Void / max(1-s.Void, 0.01)
	contrast *= max(1+tuning.LikenessExcuse*(tuning.UsualLikeness-s.VoidLikeness), 0.5)
	contrast *= min(float32(len(view.Inliers))/tuning.SureInliers, 1)
	return ramp(contrast, tuning.LeastContrast, tuning.SureContrast)
}

// overlaid is for a faint mark, such as a watermark: agreement in a small part, with
// no tilt or perspective at all, which two photos taken by hand hardly ever lack.
func overlaid(s Survey) float32 {
	if s.OverlayZoom > tuning.MaxZoom { // it is sized by the frame
		return 0
	}
	allowed := tuning.ExactOverlayVoid + (tuning.OverlayVoid-tuning.ExactOverlayVoid)*ramp(s.OverlayError, tuning.OverlayError/2.0, tuning.OverlayError)
	return ramp(s.Void, allowed, allowed+0.05) * (1 - ramp(s.OverlayError, tuning.OverlayError, 1.3*tuning.OverlayError))
}

// framed is for a template: agreement as close as a copy's, around something else.
// The closer it is, the less may differ.
func framed(s Survey) float32 {
	if s.Density < tuning.FramedDensity {
		return 0
	}
	allowed := tuning.FramedVoid + (tuning.CopyVoid-tuning.FramedVoid)*ramp(s.Density, tuning.FramedDensity, tuning.CopyDensity)
	return ramp(s.Enclosed, allowed, 1.15*allowed)
}

// misspelt is for another word in the same typeface. All the features of a plain word
// fit in its sketch, so a part that does not agree is a letter that differs. Other
// letters may agree all over, by their stems and the spaces between, but only thinly.
func misspelt(s Survey, reference *Sketch) float32 {
	if !reference.IsPlainWord() {
		return 0
	}
	differs := ramp(s.Void, tuning.WordVoid, 1.25*tuning.WordVoid)
	hidden := ramp(s.Unconfirmed, tuning.WordUnconfirmed, 1.3*tuning.WordUnconfirmed)
	thin := 1 - ramp(s.Density, 0.85*tuning.WordDensity, tuning.WordDensity)
	return max(differs, hidden, thin)
}

// IsTemplate reports whether a survey of one reference in another shows that they
// agree closely in one part and differ in another. The closer, the less need differ.
func IsTemplate(s Survey) bool {
	if s.Void >= tuning.FaintVoid && s.OverlayError <= 1.3*tuning.OverlayError {
		return true
	}
	if s.Void >= tuning.ExactTemplateVoid && s.OverlayError <= tuning.ExactTemplateError {
		return true
	}
	needed := tuning.TemplateVoid * (1 - ramp(s.Density, tuning.FramedDensity, tuning.CopyDensity)/2)
	return s.Void >= needed && s.Density >= tuning.TemplateDensity && s.Error <= tuning.TemplateError
}

// IsPlainWord reports whether a sketch has few features, in a row.
func (s *Sketch) IsPlainWord() bool {
	if len(s.Points) == 0 || len(s.Points) > tuning.WordFeatures {
		return false
	}
	var x, y, xx, yy float32
	for _, p := range s.Points {
		x, y, xx, yy = x+p.X, y+p.Y, xx+p.X*p.X, yy+p.Y*p.Y
	}
	n := float32(len(s.Points))
	across, down := xx-x*x/n, yy-y*y/n
	return max(across, down) > tuning.WordShape*tuning.WordShape*min(across, down)
}

package engine

import (
	"maps"
	"math"
	"slices"

	"github.com/cairn/cairn/internal/match/tuning"
)

// patchy reports whether a finding is of the kind that chance gives.
func (f *finding) patchy() bool {
	return f.survey.Agreeing == nil || f.survey.Void >= tuning.PatchyVoid || f.isWord && f.survey.Unconfirmed >= tuning.WordUnconfirmed
}

// likeOtherPrint reports whether part of a view is alike without agreeing, as other text in one typeface is.
func (f *finding) likeOtherPrint() bool {
	return f.survey.Void >= tuning.PrintVoid && f.survey.VoidLikeness >= tuning.PrintLikeness
}

// amongOtherPrint reports whether views like other print count as patchy. A building seen from elsewhere can look like
// other print too, so that counts against a view only if there is no better one, and many landmarks give such views.
func (v *verification) amongOtherPrint() bool {
	crowd := map[uint64]bool{}
	for _, f := range v.findings {
		if !f.patchy() && !f.likeOtherPrint() && f.weighed >= v.verifier.Threshold {
			return false
		}
		if f.pairwise >= tuning.CrowdLevel*v.verifier.Threshold {
			crowd[f.landmark()] = true
		}
	}
	return len(crowd) >= tuning.PrintCrowd
}

// weighAgainstChance sets the evidence of each finding. The threshold suits a usual
// photo. One that gives patchy views of several landmarks has shown that it gets
// such views easily, so they count for less.
func (v *verification) weighAgainstChance() {
	amongPrint := v.amongOtherPrint()
	patchy := func(f *finding) bool { return f.patchy() || amongPrint && f.likeOtherPrint() }
	strongest, shown := map[uint64]float32{}, false
	for _, f := range v.findings {
		if patchy(f) {
			strongest[f.landmark()] = max(strongest[f.landmark()], f.pairwise)
		} else if f.weighed >= v.verifier.Threshold {
			shown = true
		}
	}
	crowd := float32(1)
	if levels := slices.Sorted(maps.Values(strongest)); len(levels) >= tuning.CrowdRank {
		excess := levels[len(levels)-tuning.CrowdRank] / (tuning.CrowdLevel * v.verifier.Threshold)
		crowd = float32(math.Pow(float64(max(excess, 1)), -tuning.CrowdPower))
	}
	size := sizeFactor(v.Len())
	for _, f := range v.findings {
		factor := crowd
		if f.patchy() {
			factor = min(crowd, size)
		}
		switch {
		case f.isWord && v.hasBetterReading(f):
			f.view.Evidence = 0
		case v.showsTemplate && (patchy(f) || f.survey.Void >= tuning.MemberVoid):
			f.view.Evidence = f.weighed * min(factor, tuning.TemplateFactor)
		case patchy(f) && shown && v.isEclipsed(f):
			f.view.Evidence = min(f.pairwise, v.verifier.Untelling(f.pairwise))
		case patchy(f) && shown: // they may be other views of what the photo shows, so they keep their rank
			f.view.Evidence = max(f.weighed*factor, min(f.pairwise, v.verifier.Untelling(f.pairwise)))
		case patchy(f):
			f.view.Evidence = f.weighed * factor
		default:
			f.view.Evidence = f.weighed
		}
	}
}

// sizeFactor is the most that patchy evidence counts for among so many references.
func sizeFactor(references int) float32 {
	return float32(math.Pow(max(float64(references)/tuning.SmallCatalogue, 1), -tuning.SizePower))
}

// hasBetterReading reports whether the same letters fit another landmark's word clearly better.
func (v *verification) hasBetterReading(f *finding) bool {
	for _, other := range v.findings {
		if other.isWord && other.landmark() != f.landmark() && f.pairwise < tuning.AboutEqual*other.pairwise && intersection(f.survey.Agreeing, other.survey.Agreeing) != nil {
			return true
		}
	}
	return false
}

// isEclipsed reports whether a finding lies where a far clearer one shows another landmark.
func (v *verification) isEclipsed(f *finding) bool {
	if f.weighed < v.verifier.Chance() {
		return false // it will not be recognised anyway
	}
	for _, other := range v.findings {
		if other.patchy() || other.landmark() == f.landmark() || other.weighed < tuning.EclipseFactor*f.weighed {
			continue
		}
		outside, _ := other.view.Outside(other.sketch)
		inside := 0
		for _, inlier := range f.view.Inliers {
			if !outside(int(inlier.Query)) {
				inside++
			}
		}
		if float32(inside) >= tuning.EclipseShare*float32(len(f.view.Inliers)) {
			return true
		}
	}
	return false
}

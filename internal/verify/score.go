package verify

// ThresholdScore is the score of a landmark whose evidence is the model's threshold.
const ThresholdScore = 0.5

var (
	kChance  = Knob("chance", 0.4)
	kOverlap = Knob("overlap", 0.25)
	kAdd     = Knob("add", 1)
	kSimHalf = Knob("simhalf", 0.1)
	kFloor   = Knob("floor", 0.5)
)

// Chance is the evidence that unrelated photos often reach.
func (v *Verifier) Chance() float32 { return *kChance * v.Threshold }

// Combine adds up the evidence of one landmark's views, strongest first. A
// further view counts for what it has above chance, mostly for features that no
// stronger view explains, and less than the view before. Many references thus
// cannot add up to a match by chance, nor copies of one by repetition.
func (v *Verifier) Combine(views []*View) float32 {
	if len(views) == 0 {
		return 0
	}
	var explained [MaxSketchSize / 4]bool // of the query's features, which take more than 4 bytes each
	total, share := views[0].Evidence, *kAdd
	for i, view := range views {
		var novel float32
		for _, inlier := range view.Inliers {
			if !explained[inlier.Query] {
				explained[inlier.Query] = true
				novel += 1 / float32(len(view.Inliers))
			}
		}
		if i > 0 {
			total += share * max(0, view.Evidence-v.Chance()) * (*kOverlap + (1-*kOverlap)*novel)
			share /= 2
		}
	}
	return total
}

// Score maps evidence to the range 0 to 1, as evidence ÷ (evidence + threshold).
// Below the threshold, geometry says too little to rank by, so the similarity of
// signatures closes a part of the gap, but never all of it.
func (v *Verifier) Score(evidence, similarity float32) float64 {
	e, threshold := float64(evidence), float64(v.Threshold)
	if e < threshold {
		floor := float64(*kFloor)
		e = max(0, e-floor*threshold) / (1 - floor)
		// The offset keeps dissimilar references in order too.
		likeness := max(0, float64(similarity)+0.1)
		likeness *= likeness
		e += (threshold - e) * likeness / (likeness + float64((*kSimHalf+0.1)*(*kSimHalf+0.1)))
	}
	return e / (e + threshold)
}

// EvidenceFor returns the evidence that gives a score by itself.
func (v *Verifier) EvidenceFor(score float64) float32 {
	return v.Threshold * float32(score/(1-score))
}

package eval

import (
	"slices"
	"time"
)

// Report is the outcome of one run.
type Report struct {
	Protocol    string `json:"protocol"`
	Model       string `json:"model"`
	Mode        string `json:"mode"`
	Verify      int    `json:"verify,omitempty"`
	References  int    `json:"references"`
	Distractors int    `json:"distractors"`
	// Queries counts those with a right answer, which MAP and Top1 are about.
	Queries   int `json:"queries"`
	Strangers int `json:"strangers,omitempty"`
	// MAP is the mean average precision. Under the recognition protocol it
	// covers only the first five landmarks of an answer.
	MAP  float64 `json:"map"`
	Top1 float64 `json:"top1"`
	// QueryBytes is the largest description of a query, without its message's frame.
	QueryBytes int `json:"query_bytes"`
	// EncodeMilliseconds and SearchMilliseconds are medians, on one thread.
	EncodeMilliseconds float64 `json:"encode_ms"`
	SearchMilliseconds float64 `json:"search_ms"`
	// Acceptance is at the run's threshold, and Curve at rising ones. Code mode has neither.
	Acceptance *Acceptance  `json:"acceptance,omitempty"`
	Curve      []Acceptance `json:"curve,omitempty"`
	// AskedAgain is the share of queries that got a second look.
	AskedAgain float64 `json:"asked_again,omitempty"`
	// Misses counts the queries by their MissedAt.
	Misses map[string]int `json:"misses,omitempty"`
	// Answers has one for each of the set's queries, in order.
	Answers []Answer  `json:"answers,omitempty"`
	Skipped []Skipped `json:"skipped,omitempty"`
}

// Acceptance is the share of queries that are recognised at a threshold.
type Acceptance struct {
	Threshold float64 `json:"threshold"`
	// Right and Wrong are the queries recognised as a right landmark, and as another.
	Right float64 `json:"right"`
	Wrong float64 `json:"wrong"`
	// LeftOut is the queries still recognised once their landmark is taken out
	// of the catalogue. Only the recognition protocol measures it.
	LeftOut *float64 `json:"wrong_left_out,omitempty"`
	// Strangers is the strangers recognised, if there are any.
	Strangers *float64 `json:"wrong_strangers,omitempty"`
}

// Answer is how one query fared.
type Answer struct {
	Query            string  `json:"query"`
	Path             string  `json:"path"`
	AveragePrecision float64 `json:"average_precision"`
	// Rank is that of the first right landmark, from 1, or 0 if none came.
	Rank int `json:"rank"`
	// Best is the first landmark that is not ignored, with its best reference's
	// path, its score and its inliers.
	Best       string  `json:"best"`
	BestPath   string  `json:"best_path"`
	Score      float64 `json:"score"`
	Inliers    int     `json:"inliers"`
	AskedAgain bool    `json:"asked_again,omitempty"`
	// MissedAt is the stage at which a verified query of the recognition protocol
	// was lost, or empty if it was recognised rightly:
	//
	//	photo      it could not be read or described
	//	pairs      too few of its features look like a right reference's, in places that agree
	//	geometry   enough agree, but they are bunched, or the rest of the view disagrees
	//	threshold  it was a near miss
	//	shortlist  a right reference would have been accepted, but was not checked
	//	rivals     it was checked, but other landmarks share its evidence or have more, or so many make it chance
	MissedAt string `json:"missed_at,omitempty"`
}

// Skipped is a photo that could not be used.
type Skipped struct {
	Path  string `json:"path"`
	Error string `json:"error"`
}

func (r *Report) summarize(asked []*asking) {
	var encodes, searches []time.Duration
	var precision float64
	first, again := 0, 0
	for _, a := range asked {
		r.Answers = append(r.Answers, a.answer)
		if len(a.Right) == 0 {
			r.Strangers++
		} else {
			r.Queries++
		}
		precision += a.answer.AveragePrecision
		first += count(a.answer.Rank == 1)
		again += count(a.answer.AskedAgain && len(a.Right) > 0)
		if stage := a.answer.MissedAt; stage != "" && len(a.Right) > 0 {
			if r.Misses == nil {
				r.Misses = map[string]int{}
			}
			r.Misses[stage]++
		}
		if a.err == nil {
			r.QueryBytes = max(r.QueryBytes, len(a.query.Code)+len(a.query.Signature)+len(a.query.Sketch))
			encodes, searches = append(encodes, a.encode), append(searches, a.search)
		}
	}
	r.MAP, r.Top1 = precision/float64(max(r.Queries, 1)), percent(first, r.Queries)
	r.AskedAgain = percent(again, r.Queries)
	r.EncodeMilliseconds, r.SearchMilliseconds = medianMilliseconds(encodes), medianMilliseconds(searches)
}

func acceptance(asked []*asking, threshold float64) *Acceptance {
	var queries, right, wrong, leftOut, stillAccepted, strangers, strangersAccepted int
	for _, a := range asked {
		accepted := a.acceptedUpTo >= threshold
		if len(a.Right) == 0 {
			strangers++
			strangersAccepted += count(accepted)
			continue
		}
		queries++
		right += count(accepted && a.answer.Rank == 1)
		wrong += count(accepted && a.answer.Rank != 1)
		leftOut += count(a.leftOut)
		stillAccepted += count(a.leftOut && a.leftOutScore >= threshold)
	}
	result := &Acceptance{Threshold: threshold, Right: percent(right, queries), Wrong: percent(wrong, queries)}
	if leftOut > 0 {
		result.LeftOut = new(percent(stillAccepted, leftOut))
	}
	if strangers > 0 {
		result.Strangers = new(percent(strangersAccepted, strangers))
	}
	return result
}

// curve judges the same answers at other thresholds.
func curve(asked []*asking) []Acceptance {
	thresholds := []float64{0.35, 0.4, 0.45, 0.5, 0.55, 0.6, 0.7, 0.8, 0.9, 0.95}
	return each(thresholds, func(threshold float64) Acceptance { return *acceptance(asked, threshold) })
}

func count(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

func percent(part, whole int) float64 { return 100 * float64(part) / float64(max(whole, 1)) }

func medianMilliseconds(times []time.Duration) float64 {
	if len(times) == 0 {
		return 0
	}
	slices.Sort(times)
	return float64(times[len(times)/2]) / float64(time.Millisecond)
}

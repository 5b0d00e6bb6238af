package compare

import (
	"errors"
	"math"
	"reflect"
	"testing"

	"github.com/cairn/cairn/models/eval"
)

// at encodes a photo as a direction in the plane.
func at(degrees float64) *encoding {
	sin, cos := math.Sincos(degrees * math.Pi / 180)
	return &encoding{short: []float32{float32(cos), float32(sin)}}
}

func TestJudgingByHand(t *testing.T) {
	set := Set{"s", &eval.Set{
		Protocol: "oxford",
		References: []eval.Reference{
			{Path: "j", Landmark: "junk"}, {Path: "a1", Landmark: "a"}, {Path: "x", Landmark: "unreadable"},
			{Path: "a2", Landmark: "a"}, {Path: "b", Landmark: "b"},
		},
		Queries: []eval.Query{
			{Name: "second", Right: []string{"b"}, Ignored: []string{"junk"}},
			{Name: "first", Right: []string{"b"}},
			{Name: "unreadable", Right: []string{"b"}},
			{Name: "stranger"},
		},
	}}
	bad := &encoding{err: errors.New("blank")}
	trial, err := newTrial(set, []*encoding{at(1), at(10), bad, at(20), at(30), at(0), at(40), bad, at(0)})
	if err != nil {
		t.Fatal(err)
	}
	score, answers := trial.ask(byCosine(trial.references, shortOf))
	want := []Answer{
		{Query: "second", AveragePrecision: 25, Rank: 2, RightPath: "b", WrongPath: "a1"},
		{Query: "first", AveragePrecision: 100, Rank: 1, RightPath: "b", WrongPath: "a2"},
		{Query: "unreadable"},
	}
	if score != 125.0/3 || !reflect.DeepEqual(answers, want) || trial.skipped != 2 {
		t.Errorf("got mAP %g, %d skipped, and %+v", score, trial.skipped, answers)
	}

	// One distractor of 101 is nearer to the second query than its right answer is.
	set.Protocol = "recognition"
	distractors := []*encoding{at(41), bad}
	for range 100 {
		distractors = append(distractors, at(180))
	}
	curve := trial.distract(distractors)
	if len(curve) != 3 || curve[0] != (Distracted{0, 100.0 / 3}) || curve[1].Distractors != 100 || curve[2] != (Distracted{101, 0}) {
		t.Errorf("among distractors, top-1 is %v", curve)
	}
}

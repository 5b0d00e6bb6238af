package main

import (
	"slices"
	"time"
)

// tally is one recognizer's answers.
type tally struct {
	times        laps
	asked, right map[string]int // by set, and for all under ""
	wrong        int
}

func (t *tally) add(q question, landmark string, took time.Duration) {
	if t.asked == nil {
		t.asked, t.right = map[string]int{}, map[string]int{}
	}
	t.times = append(t.times, took)
	t.asked[""]++
	t.asked[q.set]++
	switch {
	case slices.Contains(q.right, landmark):
		t.right[""]++
		t.right[q.set]++
	case landmark != "":
		t.wrong++
	}
}

// cells returns a row: the mean and median time, the shares of right and wrong answers, and each set's share of right ones.
func (t *tally) cells(name, last string) []string {
	right := func(set string) string { return percent(float64(t.right[set]) / float64(t.asked[set])) }
	cells := []string{name, milliseconds(t.times.mean()), t.times.String(), right(""), percent(float64(t.wrong) / float64(len(t.times)))}
	for _, set := range querySets {
		cells = append(cells, right(set))
	}
	return append(cells, last)
}

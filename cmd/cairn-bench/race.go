package main

import (
	"context"
	"fmt"
	"slices"
	"time"
)

// contender does the whole job once, and returns the time that an item took on average.
type contender func() (time.Duration, error)

// timed makes a contender of a job of so many items.
func timed(items int, job func() error) contender {
	return func() (time.Duration, error) {
		start := time.Now()
		err := job()
		return time.Since(start) / time.Duration(items), err
	}
}

// laps is one contender's time in each round.
type laps []time.Duration

// race runs the contenders in turn, so that a change in the machine's speed reaches them all.
// A first round warms them and does not count.
func (b *bench) race(ctx context.Context, contenders ...contender) ([]laps, error) {
	results := make([]laps, len(contenders))
	for round := range 1 + b.rounds {
		for i, run := range contenders {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			took, err := run()
			if err != nil {
				return nil, err
			}
			if round > 0 {
				results[i] = append(results[i], took)
			}
		}
	}
	return results, nil
}

func (l laps) median() time.Duration { return slices.Sorted(slices.Values(l))[len(l)/2] }

func (l laps) mean() (mean time.Duration) {
	for _, lap := range l {
		mean += lap
	}
	return mean / time.Duration(len(l))
}

func (l laps) String() string { return milliseconds(l.median()) }

// ratio is the quotient of two contenders' times, round by round.
type ratio struct{ least, median, most float64 }

func (l laps) over(other laps) ratio {
	quotients := make([]float64, len(l))
	for i := range l {
		quotients[i] = float64(l[i]) / float64(other[i])
	}
	slices.Sort(quotients)
	return ratio{quotients[0], quotients[len(l)/2], quotients[len(l)-1]}
}

func (r ratio) String() string {
	return fmt.Sprintf("%.2f× (%.2f to %.2f)", r.median, r.least, r.most)
}

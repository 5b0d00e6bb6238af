package main

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cairn/cairn/internal/match/index"
)

func TestWrongUsageIsNamed(t *testing.T) {
	for args, want := range map[string]string{
		"surf":             `no benchmark "surf"`,
		"-rounds 0 stages": "-rounds must be at least 1",
		"-speed 11":        "not defined: -speed",
	} {
		var stderr bytes.Buffer
		err := run(t.Context(), strings.Fields(args), io.Discard, &stderr)
		if !errors.Is(err, errUsage) || !strings.Contains(stderr.String(), want) {
			t.Errorf("%s: got %v and %q, want wrong usage and %q", args, err, stderr.String(), want)
		}
	}
}

func TestOneFailureDoesNotStopTheRest(t *testing.T) {
	if testing.Short() {
		t.Skip("renders and encodes scenes")
	}
	var stdout bytes.Buffer
	err := run(t.Context(), []string{"-photos=", "-rounds=1", "-cache", t.TempDir(), "affine", "stages"}, &stdout, io.Discard)
	if err == nil || !strings.Contains(err.Error(), "affine: this needs") {
		t.Errorf("got %v, want affine to ask for its photos", err)
	}
	for _, want := range []string{"synthetic scenes", "Detect and describe"} {
		if !strings.Contains(stdout.String(), want) {
			t.Errorf("the output lacks %q:\n%s", want, &stdout)
		}
	}
}

func TestRaceTakesTurnsAndDropsTheFirstRound(t *testing.T) {
	var clock time.Duration
	tick := func() (time.Duration, error) { clock++; return clock, nil }
	results, err := (&bench{rounds: 3}).race(t.Context(), tick, tick)
	if err != nil || !slices.Equal(results[0], laps{3, 5, 7}) || !slices.Equal(results[1], laps{4, 6, 8}) {
		t.Fatalf("got %d, %v", results, err)
	}
	if got, want := results[1].over(results[0]), (ratio{8.0 / 7, 6.0 / 5, 4.0 / 3}); got != want {
		t.Errorf("the ratio is %v, want %v", got, want)
	}
}

func TestTallyTellsWrongAnswersFromNone(t *testing.T) {
	var answers tally
	for i, landmark := range []string{"opera", "", "museum", "opera", ""} {
		answers.add(question{set: querySets[i], right: []string{"opera"}}, landmark, time.Duration(i*i)*time.Millisecond)
	}
	want := "it 6.000 ms 4.000 ms 40.0% 20.0% 100.0% 0.0% 0.0% 100.0% 0.0% end"
	if got := strings.Join(answers.cells("it", "end"), " "); got != want {
		t.Errorf("got %s\nwant %s", got, want)
	}
}

func TestRecall(t *testing.T) {
	if got := (rankings{{1, 2}, {9, 4}}).recall(rankings{{2, 1, 7}, {4, 5, 9}}, 2); got != 0.75 {
		t.Errorf("got %v, want 0.75", got)
	}
}

func TestEnterKeepsTheBestInOrder(t *testing.T) {
	var ranking []index.Hit
	var floor float32
	for i := range uint32(300) {
		ranking, floor = enter(ranking, index.Hit{ID: i, Score: float32(i * 7 % 300)})
	}
	for i, hit := range ranking {
		if hit.Score != float32(299-i) {
			t.Fatalf("place %d has %v", i, hit)
		}
	}
	if len(ranking) != truthTop || floor != 300-truthTop {
		t.Errorf("%d hits down to %v", len(ranking), floor)
	}
}

func TestCachedComputesOnlyWhatItCannotRead(t *testing.T) {
	path, calls := filepath.Join(t.TempDir(), "new", "value.gob"), 0
	expect := func(want int) {
		t.Helper()
		if got, err := cached(path, func() (int, error) { calls++; return calls, nil }); got != want || err != nil {
			t.Fatalf("got %d, %v; want %d", got, err, want)
		}
	}
	expect(1)
	expect(1)
	if err := os.WriteFile(path, []byte("damaged"), 0o644); err != nil {
		t.Fatal(err)
	}
	expect(2)
}

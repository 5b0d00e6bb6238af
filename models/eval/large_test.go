package eval_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/cairn/cairn/internal/testkit/testphotos"
	"github.com/cairn/cairn/models"
	"github.com/cairn/cairn/models/eval"
	"github.com/cairn/cairn/sdk"
)

// TestALargeCatalogue puts the references of every hand-held set in one catalogue,
// adds unrelated photos, and prints how each set's queries fare.
func TestALargeCatalogue(t *testing.T) {
	folder := os.Getenv("CAIRN_TRIAL_OTHERS")
	if folder == "" {
		t.Skip("set CAIRN_TRIAL_OTHERS to a folder of some 20,000 unrelated photos")
	}
	floors := []struct {
		name  string
		floor float64
	}{{"stockholm", 94}, {"covers", 95}, {"field/tilted", 90}, {"field/books", 96}, {"field/paintings", 95}, {"field/streets", 80}}
	all := &eval.Set{Protocol: "recognition"}
	for _, f := range floors {
		set := must(eval.Recognition(testphotos.Path(t, f.name)))
		if all.Queries = append(all.Queries, set.Queries...); f.name != "field/tilted" { // which has the references of covers
			all.References = append(all.References, set.References...)
		}
	}
	trial, distractors := must(eval.NewTrial(t.Context(), models.Default(), all, nil)), must(eval.Photos(folder))
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(distractors), func(i, j int) { distractors[i], distractors[j] = distractors[j], distractors[i] })
	for _, more := range [][]string{distractors[:len(distractors)/10], distractors[len(distractors)/10:]} {
		must(0, trial.AddDistractors(t.Context(), more))
		report := must(trial.Run(t.Context(), sdk.Options{}))
		fmt.Printf("Among %d others: %.1f%% are asked again, and %.1f%% accepted with their landmark left out\n", report.Distractors, report.AskedAgain, *report.Acceptance.LeftOut)
		for _, f := range floors {
			var queries, right, wrong float64
			missed := map[string]int{}
			for _, a := range report.Answers {
				if !strings.HasPrefix(a.Path, testphotos.Path(t, f.name)) {
					continue
				}
				if queries++; a.MissedAt == "" {
					right++
					continue
				}
				if missed[a.MissedAt]++; a.Score >= 0.5 {
					wrong++
				}
			}
			fmt.Printf("  %-16s %5.1f%% right, %.1f%% wrong; missed at %s\n", f.name, 100*right/queries, 100*wrong/queries, strings.TrimPrefix(fmt.Sprint(missed), "map"))
			if 100*right/queries < f.floor || 100*wrong/queries > 1 {
				t.Errorf("%s is under its floor of %.0f%%, or over 1%% wrong", f.name, f.floor)
			}
		}
	}
}

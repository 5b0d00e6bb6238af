package eval_test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/cairn/cairn/internal/curation/photofile"
	"github.com/cairn/cairn/internal/testkit/testphotos"
	"github.com/cairn/cairn/models"
	"github.com/cairn/cairn/models/eval"
	"github.com/cairn/cairn/sdk"
	"github.com/cairn/cairn/sdk/photo"
)

// TestRecallFloors holds the default model, at its default options, a little under what it reaches on real photos.
func TestRecallFloors(t *testing.T) {
	if testing.Short() {
		t.Skip("describes 900 photos")
	}
	for _, f := range []struct {
		name  string
		floor float64
	}{{"stockholm", 96}, {"covers", 98}, {"field/tilted", 98}, {"field/books", 96}, {"field/paintings", 95}, {"field/streets", 86}} {
		trial := must(eval.NewTrial(t.Context(), models.Default(), must(eval.Recognition(testphotos.Path(t, f.name))), nil))
		report := must(trial.Run(t.Context(), sdk.Options{}))
		a := report.Acceptance
		fmt.Printf("%-16s %5.1f%% right, %.1f%% wrong, %.1f%% when left out; %.0f%% asked again\n", f.name, a.Right, a.Wrong, *a.LeftOut, report.AskedAgain)
		if a.Right < f.floor || a.Wrong > 1 {
			t.Errorf("%s is under its floor of %.0f%%, or over 1%% wrong", f.name, f.floor)
		}
	}
}

// The pairs lie beside the research photos. Each is a reference and a query.
func TestPairsThatOnlySeemToMatch(t *testing.T) {
	pairs := testphotos.Path(t, "..", "cases", "pairs")
	if _, err := os.Stat(pairs); err != nil {
		t.Skip("the pairs are absent")
	}
	e := sdk.NewEncoder(models.Default(), sdk.EncoderOptions{})
	for name, c := range map[string]struct {
		region     []sdk.Point
		recognized bool
	}{
		"date-stamp": {}, "banner": {}, "series": {}, "wordmark": {}, "tilt-45": {recognized: true},
		"same-wall": {region: []sdk.Point{{312, 114}, {712, 114}, {712, 654}, {312, 654}}},
	} {
		read := func(stem string) *photo.Photo {
			return must(photofile.Read(must(filepath.Glob(filepath.Join(pairs, name, stem+".*")))[0], 1024))
		}
		d, _, err := e.DescribeRegion(t.Context(), read("reference"), c.region)
		catalogue := sdk.NewCatalogue(models.Default())
		must(catalogue.Add(sdk.Landmark{ID: name}, must(d, err)))
		if result := must(sdk.Recognize(t.Context(), e, catalogue, read("query"), sdk.Options{})); result.Recognized != c.recognized {
			t.Errorf("%s gave %+v", name, result.Matches[0])
		}
	}
}

// In a flat folder each photo is a landmark, so several landmarks show one building. They must not pass for a crowd of chance views.
func TestABuildingUnderSeveralIDsIsStillRecognised(t *testing.T) {
	set := must(eval.Recognition(testphotos.Path(t, "stockholm")))
	ids := map[string][]string{}
	for i := range set.References {
		r := &set.References[i]
		ids[r.Landmark], r.Landmark = append(ids[r.Landmark], r.Path), r.Path
	}
	for i := range set.Queries {
		set.Queries[i].Right = ids[set.Queries[i].Right[0]]
	}
	report := must(must(eval.NewTrial(t.Context(), models.Default(), set, nil)).Run(t.Context(), sdk.Options{}))
	if report.Acceptance.Right < 94 {
		t.Errorf("only %.0f%% are recognised", report.Acceptance.Right)
	}
}

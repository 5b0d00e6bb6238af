package eval_test

import (
	"bytes"
	"fmt"
	"image"
	"image/jpeg"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/cairn/cairn/internal/imaging/resize"
	"github.com/cairn/cairn/internal/scene"
	"github.com/cairn/cairn/internal/testkit/testmodel"
	"github.com/cairn/cairn/internal/testkit/testphotos"
	"github.com/cairn/cairn/models/eval"
	"github.com/cairn/cairn/sdk"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// folder makes a temporary folder of files with these contents.
func folder(t *testing.T, files map[string]string) string {
	t.Helper()
	dir := t.TempDir()
	for name, content := range files {
		path := filepath.Join(dir, name)
		must(0, os.MkdirAll(filepath.Dir(path), 0o755))
		must(0, os.WriteFile(path, []byte(content), 0o644))
	}
	return dir
}

func jpegOf(luma *image.Gray) string {
	var file bytes.Buffer
	must(0, jpeg.Encode(&file, luma, nil))
	return file.String()
}

const unread = "a photo that is never read"

func TestAveragePrecisionIsByTrapezoids(t *testing.T) {
	q := eval.Query{Right: []string{"a", "b"}, Ignored: []string{"junk"}}
	for ranking, want := range map[string]float64{
		"a junk b x": 1,
		"x a":        (0 + 1.0/2) / 2 / 2,
		"a x b":      0.5 + (1.0/2+2.0/3)/2/2,
		"x junk":     0,
	} {
		if got := q.AveragePrecision(strings.Fields(ranking)); math.Abs(got-want) > 1e-12 {
			t.Errorf("%s: got %v, want %v", ranking, got, want)
		}
	}
}

func TestOxfordAndParisAsDistributed(t *testing.T) {
	for _, c := range []struct{ photos, truth, prefix string }{
		{"oxbuild_images/", "gt_files_170407/", "oxc1_"},
		{"paris/louvre/", "", ""},
	} {
		files := map[string]string{
			c.photos + "a.jpg": unread, c.photos + "b.jpg": unread, c.photos + "c.jpg": unread,
			c.truth + "q_1_query.txt": c.prefix + "a 136.5 34.1 648.4 955.7\r\n",
			c.truth + "q_1_good.txt":  "a\r\n", c.truth + "q_1_ok.txt": "b\n", c.truth + "q_1_junk.txt": "c\n",
		}
		dir := folder(t, files)
		set := must(eval.Oxford(dir))
		want := []eval.Query{{
			Name: "q_1", Path: filepath.Join(dir, c.photos, "a.jpg"), Region: image.Rect(137, 34, 648, 956),
			Right: []string{"a", "b"}, Ignored: []string{"c"},
		}}
		if !reflect.DeepEqual(set.Queries, want) || len(set.References) != 3 {
			t.Errorf("got %+v", set)
		}
		for _, bad := range []string{"a 1 2 3", "a 1 2 NaN 4", "a 1 1 1 1", "gone 1 2 3 4"} {
			files[c.truth+"q_1_query.txt"] = bad
			if _, err := eval.Oxford(folder(t, files)); err == nil || !strings.Contains(err.Error(), "q_1_query.txt") {
				t.Errorf("%q: got %v", bad, err)
			}
		}
	}
}

func TestHolidaysSkipsAGroupOfOne(t *testing.T) {
	set := must(eval.Holidays(folder(t, map[string]string{"jpg/100000.jpg": unread, "jpg/100001.jpg": unread, "jpg/100100.jpg": unread, "logo.jpg": unread})))
	if len(set.References) != 3 || len(set.Queries) != 1 || fmt.Sprint(set.Queries[0].Right, set.Queries[0].Ignored) != "[100001] [100000]" {
		t.Errorf("got %+v", set)
	}
}

func TestWrongFoldersAreNamed(t *testing.T) {
	for _, dir := range []string{folder(t, nil), folder(t, map[string]string{"a.jpg": unread}), filepath.Join(t.TempDir(), "absent")} {
		for _, read := range []func(string) (*eval.Set, error){eval.Oxford, eval.Holidays, eval.Recognition} {
			if _, err := read(dir); err == nil || !strings.Contains(err.Error(), dir) {
				t.Errorf("got %v", err)
			}
		}
	}
}

func TestRecognitionCountsRightAndWrongAcceptances(t *testing.T) {
	one, two := jpegOf(scene.Render(1)), jpegOf(scene.Render(2))
	dir := folder(t, map[string]string{
		"references/one/a.jpg": one, "references/two.jpg": two, "references/two's twin.jpg": two, "references/bad/a.jpg": "<html>",
		"queries/one/a.jpg":     jpegOf(scene.View(1, 1)),
		"queries/one/wrong.jpg": two, // wrong with its landmark, and without
		"queries/new/a.jpg":     jpegOf(scene.Render(100)),
	})
	trial := must(eval.NewTrial(t.Context(), must(sdk.LoadModel(testmodel.Bytes(0))), must(eval.Recognition(dir)), nil))
	r := must(trial.Run(t.Context(), sdk.Options{}))
	if a := r.Acceptance; r.Queries != 2 || r.Strangers != 1 || len(r.Skipped) != 1 || r.Top1 != 50 || a.Right != 50 || a.Wrong != 50 || *a.LeftOut != 50 || *a.Strangers != 0 {
		t.Errorf("got %+v with %+v", r, a)
	}
	must(0, trial.AddDistractors(t.Context(), []string{filepath.Join(dir, "queries/new/a.jpg")}))
	if r := must(trial.Run(t.Context(), sdk.Options{Mode: sdk.ModeCode})); r.Distractors != 1 || r.References != 3 || r.Acceptance != nil || r.Answers[0].Score < 0.99 {
		t.Errorf("with the stranger as a distractor, got %+v", r)
	}
}

func TestOwnCatalogueWithholdsEachPhoto(t *testing.T) {
	dir := folder(t, map[string]string{"one/a.jpg": jpegOf(scene.Render(1)), "one/b.jpg": jpegOf(scene.View(1, 1)), "alone.jpg": jpegOf(scene.Render(2))})
	trial := must(eval.NewTrial(t.Context(), must(sdk.LoadModel(testmodel.Bytes(0))), must(eval.Recognition(dir)), nil))
	r := must(trial.Run(t.Context(), sdk.Options{}))
	if r.Queries != 2 || r.Acceptance.Right != 100 || r.Answers[0].BestPath != r.Answers[1].Path || r.Answers[1].BestPath != r.Answers[0].Path {
		t.Errorf("got %+v", r)
	}
}

func TestAffineDetectorsMatchASlantThatRoundOnesCannot(t *testing.T) {
	if testing.Short() {
		t.Skip("describes whole photos")
	}
	files := map[string]string{}
	for _, name := range []string{"img1.jpg", "img5.jpg", "H1to5p"} { // a wall, and the same from about 50° aside
		files["graf/"+name] = string(must(os.ReadFile(testphotos.Path(t, "affine", "graf", name))))
	}
	dir := folder(t, files)
	for detector, want := range map[string][2]int{"surf": {0, 5}, "hessian-affine": {30, 2000}, "harris-affine": {12, 2000}, "mser": {90, 2000}} {
		r := must(eval.AffineRecipe(t.Context(), "extractor = sift\nenlarge = false\ndetector = "+detector, dir, true))
		if r.Correct < want[0] || r.Correct > want[1] {
			t.Errorf("%s has %d correct matches, want from %d to %d", detector, r.Correct, want[0], want[1])
		}
	}
}

func TestAffineJudgesByTheHomography(t *testing.T) {
	first := new(resize.Scaler).Fit(scene.Render(1), 800)
	turned := jpegOf(resize.Turn(first, 1))
	dir := folder(t, map[string]string{
		"wall/img1.jpg": jpegOf(first), "wall/img2.jpg": turned, "wall/img3.jpg": turned,
		"wall/H1to2p": "0 -1 599\n1 0 0\n0 0 1\n",
		"wall/H1to3p": "0 -1 609\n1 0 0\n0 0 1\n", // ten pixels off
	})
	r := must(eval.Affine(t.Context(), must(sdk.LoadModel(testmodel.Bytes(0))), dir, true))
	if right, off := r.Pairs[0], r.Pairs[1]; right.Correct < 100 || right.Correct < right.Matches*3/4 || off.Correct > off.Matches/20 {
		t.Errorf("got %+v", r)
	}
}

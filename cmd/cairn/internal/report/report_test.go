package report

import (
	"encoding/base64"
	"fmt"
	"html"
	"image"
	"image/jpeg"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"gonum.org/v1/plot/plotter"

	"github.com/cairn/cairn/cmd/cairn/internal/compare"
	"github.com/cairn/cairn/internal/scene"
	"github.com/cairn/cairn/models/eval"
)

func result(name string, dimensions int, power, score float64) *compare.Result {
	return &compare.Result{
		Recipe: name, Settings: fmt.Sprintf("name = %s\ndimensions = %d\npower = %g\n", name, dimensions, power),
		FullDimensions: 4096, Dimensions: dimensions, CodeBytes: 16, EncodeMilliseconds: 3 * power,
		Sets: []compare.Scores{{Features: 500, Full: 90, Short: score, Distracted: []compare.Distracted{{Score: score}}}},
	}
}

func TestRecipesThatDifferInOneKeyMakeALine(t *testing.T) {
	all := charts([]*compare.Result{
		result("a:dimensions=128", 128, 1, 60), result("b", 64, 0.5, 10), result("a:dimensions=32", 32, 1, 40),
	})
	lines := all[1].series
	want := plotter.XYs{{X: 32, Y: 40}, {X: 128, Y: 60}, {X: 4096, Y: 90}}
	if len(lines) != 1 || lines[0].name != "a" || !reflect.DeepEqual(lines[0].points(0), want) {
		t.Errorf("against dimensions: got %+v, want one line through %v", lines, want)
	}
	if points := all[3].series[0]; !points.numbered || len(points.points(0)) != 3 {
		t.Errorf("against milliseconds: got %+v, want three numbered points", points)
	}
	if len(all[2].series) > 0 {
		t.Error("there is a plot against bytes, in which no recipes differ")
	}
}

// pageWithFailure has one query, a region of a photo, whose right reference has gone missing.
func pageWithFailure(t *testing.T, name string, results ...*compare.Result) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "photo.jpg")
	var file, page strings.Builder
	if err := jpeg.Encode(&file, scene.Render(1), nil); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(file.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	set := compare.Set{Name: name, Set: &eval.Set{Queries: []eval.Query{{Name: name, Path: path, Region: image.Rect(100, 100, 300, 500)}}}}
	for _, r := range results {
		r.Sets[0].Worst = []compare.Answer{{Query: name, Path: path, Rank: 7, WrongPath: path, RightPath: path + ".gone"}}
	}
	if err := Write(&page, &compare.Photos{Sets: []compare.Set{set}}, results); err != nil {
		t.Fatal(err)
	}
	return page.String()
}

func TestPageHoldsItsPlotsAndEachPictureOnce(t *testing.T) {
	page := pageWithFailure(t, "set", result("a", 128, 1, 61.25), result("b", 64, 0.5, 100))
	plots, sizes := 0, []image.Point{}
	for _, found := range regexp.MustCompile(`(?:src|href)="([^"#][^"]*)"`).FindAllStringSubmatch(page, -1) {
		kind, text, _ := strings.Cut(html.UnescapeString(found[1]), ";base64,")
		data, _ := base64.StdEncoding.DecodeString(text)
		if config, err := jpeg.DecodeConfig(strings.NewReader(string(data))); err == nil {
			sizes = append(sizes, image.Pt(config.Width, config.Height))
		} else if plots++; kind != "data:image/svg+xml" || !strings.Contains(string(data), "mAP") {
			t.Errorf("the page refers to %.60s, which is neither a picture nor a plot", found[1])
		}
	}
	if want := []image.Point{{80, 160}, {160, 120}}; plots != 3 || !reflect.DeepEqual(sizes, want) {
		t.Errorf("got %d plots and pictures of %v, want 3 and %v", plots, sizes, want)
	}
	for _, want := range []string{`<td>61.2</td>`, `<td class="best">100.0</td>`, "right at rank 7"} {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %s", want)
		}
	}
}

func TestNamesStayText(t *testing.T) {
	const name = `<script>"x"</script>`
	instant := result("b", 128, 0, 0) // as a coarse clock may say, and no logarithmic axis can show
	if page := pageWithFailure(t, name, result(name, 128, 1, 0), instant); strings.Contains(page, "<script") || !strings.Contains(page, "&lt;script&gt;") {
		t.Error("a name became markup")
	}
}

// Package report writes a comparison of recipes as one HTML page that needs no
// other file and no script.
package report

import (
	_ "embed" // for the page
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"math"
	"runtime"

	"github.com/cairn/cairn/cmd/cairn/internal/compare"
)

//go:embed report.html
var pageText string

// page is what the template shows.
type page struct {
	Photos  *compare.Photos
	Machine string
	Rows    []row
	Figures []figure
	Gallery *gallery
}

// row is a recipe, numbered from 1 as in the plots.
type row struct {
	*compare.Result
	Number int
	Cells  [][]cell // by set, then by level
	Worst  []failure
}

// cell is a score, and whether no recipe has a better one.
type cell struct {
	Score float64
	Best  bool
}

// level is a stage of the pipeline at which recipes are scored.
type level struct {
	name  string
	score func(*compare.Scores) float64
}

var (
	full       = level{"full vector", func(s *compare.Scores) float64 { return s.Full }}
	short      = level{"short vector", func(s *compare.Scores) float64 { return s.Short }}
	asymmetric = level{"asymmetric", func(s *compare.Scores) float64 { return s.Asymmetric }}
	code       = level{"code", func(s *compare.Scores) float64 { return s.Code }}
)

// Write writes the report of results, which are not empty. It reads the photos of the worst queries.
func Write(w io.Writer, photos *compare.Photos, results []*compare.Result) error {
	p := page{Photos: photos, Machine: runtime.GOARCH, Gallery: newGallery()}
	for i, r := range results {
		p.Rows = append(p.Rows, row{r, i + 1, cellsOf(r, results), p.Gallery.failures(photos.Sets, r)})
	}
	for _, c := range charts(results) {
		f, err := c.draw(photos.Sets)
		if err != nil {
			return fmt.Errorf("the plot of %s: %w", c.against, err)
		}
		p.Figures = append(p.Figures, f)
	}
	megabytes := func(bytes int) float64 { return float64(bytes) / 1e6 }
	t, err := template.New("report").Funcs(template.FuncMap{"megabytes": megabytes}).Parse(pageText)
	if err != nil {
		return err
	}
	return t.Execute(w, p)
}

func cellsOf(r *compare.Result, all []*compare.Result) [][]cell {
	cells := make([][]cell, len(r.Sets))
	for set := range r.Sets {
		for _, l := range []level{full, short, asymmetric, code} {
			c := cell{l.score(&r.Sets[set]), len(all) > 1}
			for _, other := range all {
				c.Best = c.Best && math.Round(10*c.Score) >= math.Round(10*l.score(&other.Sets[set]))
			}
			cells[set] = append(cells[set], c)
		}
	}
	return cells
}

func dataURL(mediaType string, data []byte) template.URL {
	return template.URL("data:" + mediaType + ";base64," + base64.StdEncoding.EncodeToString(data))
}

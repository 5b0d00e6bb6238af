package eval

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/cairn/cairn/internal/cpu/kernel"
	"github.com/cairn/cairn/internal/cpu/parallel"
	"github.com/cairn/cairn/internal/curation/photofile"
	"github.com/cairn/cairn/internal/encode/feature"
	"github.com/cairn/cairn/internal/encode/model"
	"github.com/cairn/cairn/internal/encode/pipeline"
	"github.com/cairn/cairn/internal/encode/recipe"
	"github.com/cairn/cairn/sdk"
)

const (
	affineRatio     = 0.8 // of the distances to the nearest descriptor and the next
	affineTolerance = 3   // pixels of the second image
	affineBatch     = 32  // descriptors compared with all the others at once
)

// AffineReport is how well features match across known homographies.
type AffineReport struct {
	Protocol string `json:"protocol"`
	Model    string `json:"model"`
	Oriented bool   `json:"oriented"`
	Matches  int    `json:"matches"`
	Correct  int    `json:"correct"`
	// Precision is Correct as a percentage of Matches.
	Precision float64      `json:"precision"`
	Pairs     []AffinePair `json:"pairs"`
}

// AffinePair is the matches from a scene's first image to another.
type AffinePair struct {
	Scene   string `json:"scene"`
	Image   string `json:"image"`
	Matches int    `json:"matches"`
	Correct int    `json:"correct"`
}

var homographyName = regexp.MustCompile(`^H1to(\d+)p$`)

// Affine matches the model's features on the affine covariant regions scenes:
// folders below dir with photos img1, img2… and homographies H1to2p…. A match
// passes a 0.8 ratio test, and is correct within 3 pixels. With oriented set,
// features are oriented even if the model's are upright.
func Affine(ctx context.Context, m *sdk.Model, dir string, oriented bool) (*AffineReport, error) {
	parts, err := model.Parse(m.Bytes())
	if err != nil {
		return nil, err
	}
	return affine(ctx, parts.Recipe, m.ID(), dir, oriented)
}

// AffineRecipe is Affine for the text of a recipe, whose features need no training.
// The report gives the recipe's name as its Model.
func AffineRecipe(ctx context.Context, text, dir string, oriented bool) (*AffineReport, error) {
	r, err := recipe.Parse("the recipe", text)
	if err != nil {
		return nil, err
	}
	return affine(ctx, r, r.Name, dir, oriented)
}

func affine(ctx context.Context, r *recipe.Recipe, name, dir string, oriented bool) (*AffineReport, error) {
	r.Oriented = r.Oriented || oriented
	extractor := pipeline.NewExtractor(r, parallel.NewTeam(1), nil)
	homographies, err := files(dir, homographyName.MatchString)
	if err != nil {
		return nil, err
	}
	if len(homographies) == 0 {
		return nil, fmt.Errorf("%s has no homography files named like H1to2p", dir)
	}
	report := &AffineReport{Protocol: "affine", Model: name, Oriented: r.Oriented}
	for _, path := range homographies {
		pair, err := matchPair(ctx, extractor, path)
		if err != nil {
			return nil, err
		}
		report.Pairs = append(report.Pairs, pair)
		report.Matches, report.Correct = report.Matches+pair.Matches, report.Correct+pair.Correct
	}
	report.Precision = percent(report.Correct, report.Matches)
	return report, nil
}

func matchPair(ctx context.Context, extractor *pipeline.Extractor, homographyPath string) (AffinePair, error) {
	dir, name := filepath.Split(homographyPath)
	pair := AffinePair{Scene: filepath.Base(dir), Image: "img" + homographyName.FindStringSubmatch(name)[1]}
	h, err := readHomography(homographyPath)
	if err != nil {
		return pair, err
	}
	from, err := featuresOf(ctx, extractor, dir, "img1")
	if err != nil {
		return pair, err
	}
	to, err := featuresOf(ctx, extractor, dir, pair.Image)
	if err != nil {
		return pair, err
	}
	columns, products := kernel.Transpose(to.Descriptors, len(to.Points), to.Dim), make([]float32, affineBatch*len(to.Points))
	for i, p := range from.Points {
		if i%affineBatch == 0 {
			kernel.MatMul(products, from.Descriptors[i*from.Dim:], columns, min(affineBatch, len(from.Points)-i), to.Dim, len(to.Points))
		}
		if j := distinctMatch(products[i%affineBatch*len(to.Points):][:len(to.Points)]); j >= 0 {
			x, y, q := float64(p.X), float64(p.Y), to.Points[j]
			depth := h[6]*x + h[7]*y + h[8]
			miss := math.Hypot((h[0]*x+h[1]*y+h[2])/depth-float64(q.X), (h[3]*x+h[4]*y+h[5])/depth-float64(q.Y))
			pair.Matches++
			pair.Correct += count(miss <= affineTolerance)
		}
	}
	return pair, nil
}

// distinctMatch returns the nearest of some unit vectors, given their dot
// products with one, or -1 if it fails the ratio test.
func distinctMatch(products []float32) int {
	nearest, best, second := -1, float32(-1), float32(-1)
	for j, product := range products {
		second = max(second, min(best, product))
		if product > best {
			nearest, best = j, product
		}
	}
	if 1-best >= affineRatio*affineRatio*(1-second) { // a squared distance is 2 - 2 × product
		return -1
	}
	return nearest
}

func readHomography(path string) (h [9]float64, err error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return h, err
	}
	if _, err := fmt.Sscan(string(data), &h[0], &h[1], &h[2], &h[3], &h[4], &h[5], &h[6], &h[7], &h[8]); err != nil {
		return h, fmt.Errorf("%s is not nine numbers: %w", path, err)
	}
	return h, nil
}

// featuresOf returns a photo's features where the homographies expect them: in
// its own pixels, with the first one's centre at 0, 0.
func featuresOf(ctx context.Context, extractor *pipeline.Extractor, dir, name string) (*feature.Set, error) {
	paths, _ := Photos(dir) // none is reported below
	at := slices.IndexFunc(paths, func(path string) bool { return stem(path) == name })
	if at < 0 {
		return nil, fmt.Errorf("%s has no photo named %s; convert PPM and PGM files to PNG", dir, name)
	}
	p, err := photofile.Read(paths[at], 0)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", paths[at], err)
	}
	regions, err := extractor.Extract(ctx, p.Luma)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", paths[at], err)
	}
	set := regions[0]
	set.Points, set.Descriptors = slices.Clone(set.Points), slices.Clone(set.Descriptors)
	for i := range set.Points {
		point := &set.Points[i]
		point.X = point.X*float32(p.Width)/float32(set.Width) - 0.5
		point.Y = point.Y*float32(p.Height)/float32(set.Height) - 0.5
	}
	return &set, nil
}

package train_test

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"math"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/cairn/cairn/internal/cpu/kernel"
	"github.com/cairn/cairn/internal/encode/feature"
	"github.com/cairn/cairn/internal/encode/model"
	"github.com/cairn/cairn/internal/encode/pipeline"
	"github.com/cairn/cairn/internal/encode/recipe"
	"github.com/cairn/cairn/internal/imaging/resize"
	"github.com/cairn/cairn/internal/scene"
	"github.com/cairn/cairn/models/train"
	"github.com/cairn/cairn/sdk"
	"github.com/cairn/cairn/sdk/photo"
)

// facades is parts of a few synthetic buildings, in the folders that mpca2 names.
var facades = sync.OnceValue(func() (photos []train.Photo) {
	for seed := range 4 {
		building := new(resize.Scaler).Fit(scene.Render(seed), 512)
		for i := range 4 {
			part := building.SubImage(image.Rect(0, 0, 160, 120).Add(image.Pt(90+i%2*160, 110+i/2*100))).(*image.Gray)
			name := fmt.Sprintf("%s/%d", []string{"landmarks", "scenes", "everyday", "houses"}[seed], i)
			photos = append(photos, train.Photo{Name: name, Load: func(int) (*image.Gray, error) { return part, nil }})
		}
	}
	return photos
})

// shrunk returns a built-in recipe with changes, at a size that facades can train.
func shrunk(t *testing.T, name, changes string) *train.Recipe {
	t.Helper()
	r, err := train.OpenRecipe(name + ":size=384:features=300:words=8:dimensions=8:bytes=4:bits=4:windows=1" + changes)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func trainSeries(t *testing.T, recipes ...*train.Recipe) (models []*model.Model) {
	t.Helper()
	for file, err := range train.Series(t.Context(), facades(), recipes, train.Options{}) {
		if err != nil {
			t.Fatal(err)
		}
		m, err := model.Parse(file)
		if err != nil {
			t.Fatal(err)
		}
		models = append(models, m)
	}
	return models
}

func encodeFacade(t *testing.T, m *model.Model) *pipeline.Output {
	t.Helper()
	img, _ := facades()[5].Load(0)
	out, err := pipeline.New(m, 1).Run(t.Context(), img.SubImage(img.Rect.Inset(3)).(*image.Gray))
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func TestEveryBuiltInRecipeOpens(t *testing.T) {
	for _, name := range train.Recipes() {
		if r, err := train.OpenRecipe(name); err != nil || r.Name() != name {
			t.Errorf("%s: got %v, %v", name, r, err)
		}
	}
}

func TestFullVectorsFollowThePapersFormulas(t *testing.T) {
	methods := strings.Fields("vlad-star dense mmeasreg bow-bundle hessian-mser surf-vlad sift-vlad vlad rn lcs lcs-rn bow mvocab mvocab-vlad mrootsift mpca1 mpca2 mpca3")
	if testing.Short() {
		methods = methods[:5]
	}
	for _, name := range methods {
		t.Run(name, func(t *testing.T) {
			r := shrunk(t, name, "")
			if name == "bow-bundle" { // whose point is its sizes
				r, _ = train.OpenRecipe("bow-bundle:features=300:dimensions=8:bytes=4:windows=1")
			}
			m := trainSeries(t, r)[0]
			out := encodeFacade(t, m)
			var cosine float64
			for i, want := range papersFullVector(m, out) {
				cosine += want * float64(out.Full[i])
			}
			if !(math.Abs(cosine-1) < 1e-3) || len(out.Code) != 4 {
				t.Errorf("the cosine with the papers' vector is %g, and the code is %x", cosine, out.Code)
			}
			for i := 1; i < len(m.Channels); i++ {
				if slices.Equal(m.Channels[i].Vocabulary.Centroids, m.Channels[i-1].Vocabulary.Centroids) {
					t.Errorf("vocabulary %d repeats the one before", i+1)
				}
			}
		})
	}
}

// papersFullVector is each vocabulary's vector after the power law, at a length
// in proportion to the logarithm of its size.
func papersFullVector(m *model.Model, out *pipeline.Output) (full []float64) {
	for i := range m.Channels {
		v, c := &m.Recipe.Vocabularies[i], &m.Channels[i]
		set, part := &out.Regions[m.Recipe.RegionOf(v)], make([]float64, m.Recipe.PartDim(v))
		for j := range set.Points {
			x := make([]float64, set.Dim)
			for k, value := range set.Descriptor(j) {
				x[k] = float64(value)
			}
			if x = poweredTo(x, v.Exponent, 1); v.PCA > 0 {
				x = affine(x, c.Transform.Weights, c.Transform.Offset)
			}
			papersVote(part, x, v, c)
		}
		full = append(full, poweredTo(part, v.Power, math.Log(float64(v.Words)))...)
	}
	return poweredTo(full, 1, 1)
}

// papersVote adds one descriptor: equations 2 to 5 of "Revisiting VLAD", or a count.
func papersVote(part, x []float64, v *recipe.Vocabulary, c *model.Channel) {
	var residual []float64
	word, least, dim := 0, math.Inf(1), len(x)
	for w := range v.Words {
		difference, squares := make([]float64, dim), 0.0
		for k, centre := range c.Vocabulary.Word(w) {
			difference[k] = x[k] - float64(centre)
			squares += difference[k] * difference[k]
		}
		if squares < least {
			word, least, residual = w, squares, difference
		}
	}
	if v.Aggregator == recipe.BagOfWords {
		part[word]++
		return
	}
	if v.RN {
		residual = poweredTo(residual, 1, 1)
	}
	if v.LCS {
		residual = affine(residual, c.Frames[word*dim*dim:], make([]float32, dim))
	}
	for k, value := range residual {
		part[word*dim+k] += value
	}
}

// poweredTo applies the signed power law to x, and gives it a length.
func poweredTo(x []float64, exponent, length float64) []float64 {
	var squares float64
	for i, value := range x {
		x[i] = math.Copysign(math.Pow(math.Abs(value), exponent), value)
		squares += x[i] * x[i]
	}
	for i := range x {
		x[i] *= length / math.Sqrt(squares)
	}
	return x
}

func affine[T int8 | float32](x []float64, weights []T, offset []float32) []float64 {
	y := make([]float64, len(offset))
	for j := range y {
		y[j] = float64(offset[j])
		for i, value := range x {
			y[j] += value * float64(weights[i*len(y)+j])
		}
	}
	return y
}

func TestPCASubsetPicksThePhotosOfThePCAAlone(t *testing.T) {
	models := trainSeries(t, shrunk(t, "bow", ":pca=8:pca-subset=houses"), shrunk(t, "bow", ":pca=8:subset=houses"), shrunk(t, "bow", ":pca=8"))
	apart, both, neither := models[0].Channels[0], models[1].Channels[0], models[2].Channels[0]
	if !reflect.DeepEqual(apart.Transform, both.Transform) || reflect.DeepEqual(apart.Transform, neither.Transform) {
		t.Error("the PCA is not that of the folder")
	}
	if slices.Equal(apart.Vocabulary.Centroids, both.Vocabulary.Centroids) {
		t.Error("the words were learned from the folder too")
	}
	for _, err := range train.Series(t.Context(), facades()[:12], []*train.Recipe{shrunk(t, "mpca2", ":windows=2")}, train.Options{}) {
		if !errors.Is(err, train.ErrTooFewPhotos) || !strings.Contains(err.Error(), "folder houses") {
			t.Errorf("without the folder: got %v", err)
		}
	}
}

func TestEachDetectorsVocabularyLearnsFromItsOwnFeatures(t *testing.T) {
	const learned = ":pca=16:learned=0.5" // so that pairs of features are sought too
	both := trainSeries(t, shrunk(t, "hessian-harris", learned))[0]
	alone := trainSeries(t, shrunk(t, "bow", learned+":detector=hessian-affine"))[0]
	if !reflect.DeepEqual(both.Channels[0], alone.Channels[0]) {
		t.Error("a second detector changed the first one's vocabulary")
	}
	out := encodeFacade(t, both)
	if blobs, corners := len(out.Regions[0].Points), len(out.Regions[1].Points); corners == 0 || blobs == corners {
		t.Fatalf("the detectors found %d and %d features", blobs, corners)
	}
	out, err := pipeline.New(both, 1).Aggregate(t.Context(), []feature.Set{out.Regions[0], {Dim: 128}})
	if err != nil || math.Abs(float64(kernel.Dot(out.Full, out.Full))-1) > 1e-4 {
		t.Errorf("when the second detector finds nothing: got %v, %v; want a vector of unit length", out, err)
	}
}

func TestSeriesGivesTheCodesOfTrain(t *testing.T) {
	recipes := []*train.Recipe{shrunk(t, "surf-vlad", ""), shrunk(t, "surf-vlad", ":whitening=1"), shrunk(t, "surf-vlad", ":power=1")}
	for i, got := range trainSeries(t, recipes...) {
		file, err := train.Train(t.Context(), facades(), recipes[i], train.Options{})
		if err != nil {
			t.Fatal(err)
		}
		want, err := model.Parse(file)
		if err != nil {
			t.Fatal(err)
		}
		if want.Verifier = nil; !bytes.Equal(got.Marshal(), want.Marshal()) {
			t.Errorf("recipe %d: the models differ in more than the verifier", i+1)
		}
	}
}

func TestSIFTModelsWorkInBothModes(t *testing.T) {
	if testing.Short() {
		t.Skip("describes whole photos")
	}
	view := func(seed, view int) *photo.Photo { return &photo.Photo{Luma: scene.View(seed, view)} }
	references, known, stranger := []*photo.Photo{view(10, 0), view(11, 0), view(12, 0)}, view(11, 1), view(13, 1)
	for _, name := range []string{"lcs-rn", "bow", "dense", "hessian-mser", "bow:detector=harris-affine", "bow:detector=mser", "lcs-rn:detector=hessian-affine"} {
		file, err := train.Train(t.Context(), facades(), shrunk(t, name, ":size=512:features=2000"), train.Options{})
		if err != nil {
			t.Fatal(err)
		}
		m, err := sdk.LoadModel(file)
		if err != nil {
			t.Fatal(err)
		}
		encoder, catalogue := sdk.NewEncoder(m, sdk.EncoderOptions{}), sdk.NewCatalogue(m)
		for i, p := range references {
			d, _, err := encoder.DescribeReference(t.Context(), p)
			if err == nil {
				_, err = catalogue.Add(sdk.Landmark{ID: fmt.Sprint(i)}, d)
			}
			if err != nil {
				t.Fatal(err)
			}
		}
		// Four bytes cannot follow a change of viewpoint, so the code is asked for a near copy.
		nearCopy := &photo.Photo{Luma: new(resize.Scaler).Fit(references[1].Luma, 700)}
		byCode, err := sdk.Recognize(t.Context(), encoder, catalogue, nearCopy, sdk.Options{Mode: sdk.ModeCode})
		if err != nil {
			t.Fatal(err)
		}
		if best := byCode.Matches[0]; byCode.Mode != sdk.ModeCode || best.Landmark.ID != "1" {
			t.Errorf("%s, by code: got landmark %s in %v mode", name, best.Landmark.ID, byCode.Mode)
		}
		for kind, p := range map[string]*photo.Photo{"known": known, "sideways": {Luma: resize.Turn(known.Luma, 1)}, "stranger": stranger} {
			result, err := sdk.Recognize(t.Context(), encoder, catalogue, p, sdk.Options{})
			if err != nil {
				t.Fatal(err)
			}
			if best := result.Matches[0]; best.Recognized != (p != stranger) || best.Recognized && best.Landmark.ID != "1" {
				t.Errorf("%s, %s photo: got landmark %s, score %.2f, %d inliers", name, kind, best.Landmark.ID, best.Score, best.Inliers)
			}
		}
	}
}

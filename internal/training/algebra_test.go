package training

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/cairn/cairn/internal/cpu/kernel"
	"github.com/cairn/cairn/internal/encode/recipe"
)

func bareTrainer(t *testing.T, text string) *trainer {
	t.Helper()
	r, err := recipe.Parse("test", text)
	if err != nil {
		t.Fatal(err)
	}
	return newTrainer(t.Context(), nil, r, Options{})
}

// decaying returns centred rows whose spread falls off along random axes.
func decaying(tr *trainer, rows, columns int, random *rand.Rand) matrix {
	x := gaussianMatrix(rows, columns, random)
	for i := range x.data {
		x.data[i] *= float32(math.Pow(0.9, float64(i%columns)))
	}
	x = tr.mul(x, tr.nearestRotation(gaussianMatrix(columns, columns, random)))
	x.centre()
	return x
}

func TestEachRouteToComponentsAgreesWithGonumsPCA(t *testing.T) {
	const k = 8
	tr, random := bareTrainer(t, "seed = 1"), rand.New(rand.NewPCG(1, 1))
	for name, route := range map[string]struct {
		rows, columns int
		find          func(matrix, int) (matrix, []float64)
	}{
		"covariance": {300, 20, tr.components},
		"Gram":       {30, 70, tr.components},
		"sketch":     {270, 90, tr.sketchedComponents},
	} {
		x := decaying(tr, route.rows, route.columns, random)
		var pc stat.PC
		var want mat.Dense
		pc.PrincipalComponents(x.dense(), nil)
		pc.VectorsTo(&want)
		axes, variances := route.find(x, k)
		for j := range k {
			cosine := math.Abs(mat.Dot(axes.dense().ColView(j), want.ColView(j)))
			ratio := variances[j] * float64(x.rows) / float64(x.rows-1) / pc.VarsTo(nil)[j]
			if near := math.Abs(cosine-1) < 1e-3 && math.Abs(ratio-1) < 1e-3; !near {
				t.Errorf("%s: component %d has cosine %g and %g times the variance", name, j, cosine, ratio)
			}
		}
	}
}

func TestKMeansFindsSeparateClusters(t *testing.T) {
	const k, dim = 12, 10
	random := rand.New(rand.NewPCG(2, 2))
	truth, x := gaussianMatrix(k, dim, random), gaussianMatrix(100*k, dim, random)
	kernel.Scale(x.data, 0.02)
	for i := range x.rows {
		kernel.AddScaled(x.row(i), 1, truth.row(i%k))
	}
	tr := bareTrainer(t, "seed = 1")
	for i, choice := range tr.assign(tr.kMeans(x, k, random, func() {}), truth) {
		if choice.Distance > 1e-3 {
			t.Errorf("cluster %d is %g from its centroid", i, choice.Distance)
		}
	}
}

func TestAWordsFirstAxisIsThatOfItsResiduals(t *testing.T) {
	const dim = 8
	x, centroids := gaussianMatrix(400, dim, rand.New(rand.NewPCG(3, 3))), newMatrix(2, dim)
	centroids.row(1)[0] = 100
	for i := range x.rows { // word 0 spreads along axis 3, and word 1 along axis 5
		x.row(i)[3+2*(i%2)] *= 10
		x.row(i)[0] += centroids.row(i % 2)[0]
	}
	frames := bareTrainer(t, "seed = 1").learnFrames(centroids, x, true)
	if a, b := frames[3*dim], frames[(dim+5)*dim]; max(a, -a) < 125 || max(b, -b) < 125 {
		t.Fatalf("the axes have %d and %d of 127", a, b)
	}
}

func TestALearnedProjectionIgnoresWhatChangesBetweenSightings(t *testing.T) {
	const dim, noisy, steady = 64, 7, 9
	random := rand.New(rand.NewPCG(4, 4))
	x, twins := gaussianMatrix(2000, dim, random), gaussianMatrix(2000, dim, random)
	for i := range x.rows {
		x.row(i)[noisy] *= 10
		x.row(i)[steady] *= 5
		twins.row(i)[noisy] *= 10
	}
	kernel.AddScaled(twins.data, 1, x.data)
	for text, want := range map[string]int{"pca = 1": noisy, "pca = 1\nlearned = 1": steady} {
		tr := bareTrainer(t, "bytes = 4\ndimensions = 8\n"+text)
		tr.photos = []Photo{{}}
		tr.samples = []sample{{descriptors: [][]float32{x.data}, originals: [][]float32{x.data}, twins: [][]float32{twins.data}}}
		weights := tr.learnTransform(&tr.recipe.Vocabularies[0], x.clone()).Weights
		kernel.Normalize(weights)
		if share := weights[want] * weights[want]; share < 0.9 {
			t.Errorf("%q: axis %d has %g of the projection", text, want, share)
		}
	}
}

func TestIterationReachesTheRotationOfTheSVD(t *testing.T) {
	tr := bareTrainer(t, "seed = 1")
	m := gaussianMatrix(48, 48, rand.New(rand.NewPCG(2, 2)))
	got, settled := tr.iterateToRotation(m)
	if !settled || !mat.EqualApprox(got.dense(), tr.nearestRotation(m).dense(), 1e-4) {
		t.Errorf("the rotations differ; settled is %v", settled)
	}
	clear(m.row(3))
	if _, settled := tr.iterateToRotation(m); settled {
		t.Error("a singular matrix settled")
	}
}

func TestOPQQuantisesBetterThanARandomRotation(t *testing.T) {
	distortion := func(rotation string) (sum float32) {
		tr := bareTrainer(t, "dimensions = 32\nbytes = 4\nrotation = "+rotation)
		x := decaying(tr, 600, 32, rand.New(rand.NewPCG(5, 5)))
		x = tr.mul(x, tr.learnRotation(x))
		for i, centroids := range tr.learnParts(x) {
			for _, choice := range tr.assign(centroids, x.cut(4*i, 4*i+4)) {
				sum += choice.Distance
			}
		}
		return sum
	}
	if opq, random := distortion("opq"), distortion("random"); opq > 0.95*random {
		t.Fatalf("OPQ's error is %g, and a random rotation's %g", opq, random)
	}
}

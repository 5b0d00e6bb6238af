package sift

import (
	"context"
	"errors"
	"image"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/cairn/cairn/internal/cpu/kernel"
	"github.com/cairn/cairn/internal/cpu/parallel"
	"github.com/cairn/cairn/internal/encode/affine"
	"github.com/cairn/cairn/internal/encode/feature"
	"github.com/cairn/cairn/internal/encode/mser"
	"github.com/cairn/cairn/internal/encode/surf"
	"github.com/cairn/cairn/internal/imaging/resize"
	"github.com/cairn/cairn/internal/scene"
)

// fixed is a detector of given points.
type fixed []feature.Point

func (f fixed) Detect(context.Context, *image.Gray) ([]feature.Point, error) { return f, nil }

type source interface {
	Extract(ctx context.Context, img *image.Gray) ([]feature.Set, error)
}

// facade is a part of a larger image, so its stride is not its width.
var facade = scene.View(3, 1).SubImage(image.Rect(380, 300, 572, 460)).(*image.Gray)

func extract(t *testing.T, s source, img *image.Gray) []feature.Set {
	t.Helper()
	sets, err := s.Extract(t.Context(), img)
	if err != nil {
		t.Fatal(err)
	}
	return sets
}

func describe(t *testing.T, img *image.Gray, p feature.Point, region float32) []float32 {
	t.Helper()
	return extract(t, New(fixed{p}, []float32{region}, parallel.NewTeam(1)), img)[0].Descriptors
}

func sources(team *parallel.Team, regions ...float32) map[string]source {
	detector := func(oriented bool) Detector {
		return surf.New(surf.Config{Cap: 2000, PerScale: true, Step: 2, Threshold: 0.5, Oriented: oriented}, team)
	}
	return map[string]source{
		"upright":  New(detector(false), regions, team),
		"oriented": New(detector(true), regions, team),
		"dense":    NewDense(Grid{Step: 8}, 0.01, regions, team),
		"hessian":  NewAffine(affine.NewHessian(0.5, team), AffineConfig{Regions: regions}, team),
		"harris":   NewAffine(affine.NewHarris(0.1, team), AffineConfig{Oriented: true, Regions: regions}, team),
		"mser":     NewAffine(mser.New(0.02, team), AffineConfig{Selector: affine.Selector{Cap: 60, PerScale: true}, Regions: regions}, team),
	}
}

func TestAgreesWithNaiveComputation(t *testing.T) {
	random, trials := rand.New(rand.NewPCG(1, 2)), 40
	if testing.Short() {
		trials = 10
	}
	var mean float64
	for i := range trials {
		p := feature.Point{X: 192 * random.Float32(), Y: 160 * random.Float32(), Scale: 1.6 + 3*random.Float32()}
		if i%2 == 1 {
			p.Angle = float32(2*random.Float64()-1) * math.Pi
		}
		region := []float32{0.5, 0.75, 1, 1.25, 1.5}[i%5]
		got := describe(t, facade, p, region)
		var cosine float64
		for j, want := range naiveDescriptor(facade, p, float64(region)) {
			cosine += want * float64(got[j])
		}
		if cosine < 0.96 {
			t.Errorf("%+v at region %g: cosine with the naive descriptor is %.3f", p, region, cosine)
		}
		mean += cosine / float64(trials)
	}
	if t.Logf("mean cosine %.4f", mean); mean < 0.98 {
		t.Error("want at least 0.98")
	}
}

// A ramp has one gradient everywhere, so each cell shows the binning alone.
func TestRampFallsBetweenTwoDirections(t *testing.T) {
	for degrees := 5.0; degrees < 360; degrees += 32 {
		sin, cos := math.Sincos(degrees * math.Pi / 180)
		ramp := image.NewGray(image.Rect(0, 0, 64, 64))
		for i := range ramp.Pix {
			ramp.Pix[i] = uint8(128.5 + 2.5*(cos*float64(i%64-32)+sin*float64(i/64-32)))
		}
		p, pyramid, histograms := feature.Point{X: 32, Y: 32}, newPyramid(parallel.NewTeam(1)), make([]float32, Dim)
		if err := pyramid.build(t.Context(), ramp, 1<<1); err != nil {
			t.Fatal(err)
		}
		var patch patch
		patch.sample(&pyramid.levels[1], &p, 1.5)
		patch.pool(histograms)
		for direction := range directions {
			var got float64
			for cell := range cells * cells {
				got += float64(histograms[cell*directions+direction])
			}
			if want := 2.5 * tent(math.Remainder(degrees/45-float64(direction), 8)); math.Abs(got-want) > 0.05 { // the pixels are rounded
				t.Errorf("a slope of 2.5 at %g°: direction %d has %.3f, want %.3f", degrees, direction, got, want)
			}
		}
	}
}

func TestNormalizeClips(t *testing.T) {
	d := make([]float32, Dim)
	d[0], d[1] = 99, 14 // of length 100
	normalize(d)
	if got, want := d[1]/d[0], float32(0.14/0.2); math.Abs(float64(got-want)) > 1e-3 {
		t.Errorf("the weaker value is %g of the stronger, want %g", got, want)
	}
}

func TestQuarterTurn(t *testing.T) {
	turned := resize.Turn(facade, 1)
	p := feature.Point{X: 90.3, Y: 70.7, Scale: 2.9}
	q := feature.Point{X: float32(facade.Rect.Dy()) - p.Y, Y: p.X, Scale: p.Scale}
	original, permuted := describe(t, facade, p, 1), make([]float32, Dim)
	for i, v := range original {
		row, column, direction := i/32, i/8%4, i%8
		permuted[(column*4+3-row)*8+(direction+2)%8] = v
	}
	if cosine := kernel.Dot(permuted, describe(t, turned, q, 1)); cosine < 0.9999 {
		t.Errorf("an upright descriptor is not permuted as sketches expect: cosine %g", cosine)
	}
	q.Angle = math.Pi / 2
	if cosine := kernel.Dot(original, describe(t, turned, q, 1)); cosine < 0.9999 {
		t.Errorf("an oriented descriptor changed: cosine %g", cosine)
	}
}

func TestSameAtAnyThreadCountAndAfterAnyImage(t *testing.T) {
	team := parallel.NewTeam(3)
	team.Start()
	defer team.Stop()
	alone := sources(parallel.NewTeam(1), 1, 0.5)
	for name, s := range sources(team, 1, 0.5) {
		extract(t, s, resize.Turn(facade, 1))
		want := extract(t, alone[name], facade)
		if len(want[0].Points) < 40 || !reflect.DeepEqual(extract(t, s, facade), want) {
			t.Errorf("%s: the %d features differ on three threads", name, len(want[0].Points))
		}
		if slices.Equal(want[0].Descriptors, want[1].Descriptors) {
			t.Errorf("%s: two regions gave the same descriptors", name)
		}
	}
}

func TestAnySizeGivesUnitDescriptors(t *testing.T) {
	random := rand.NewChaCha8([32]byte{})
	for name, s := range sources(parallel.NewTeam(1), 0.25, 3) {
		for _, size := range []image.Point{{1, 1}, {1, 90}, {90, 2}, {17, 16}, {65, 67}, {300, 33}} {
			img := image.NewGray(image.Rectangle{Max: size})
			_, _ = random.Read(img.Pix)
			for _, set := range extract(t, s, img) {
				for i := range set.Points {
					if d := set.Descriptor(i); !(math.Abs(float64(kernel.Dot(d, d))-1) < 1e-4) || slices.Min(d) < 0 {
						t.Fatalf("%s at %v: descriptor %d is %v", name, size, i, d)
					}
				}
			}
		}
	}
}

func TestCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for name, s := range sources(parallel.NewTeam(1), 1) {
		if _, err := s.Extract(ctx, facade); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestSteadyStateAllocatesNothing(t *testing.T) {
	ctx := t.Context()
	for name, s := range sources(parallel.NewTeam(1), 1) {
		if n := testing.AllocsPerRun(2, func() { _, _ = s.Extract(ctx, facade) }); n > 0 {
			t.Errorf("%s: %g allocations", name, n)
		}
	}
}

func TestGrid(t *testing.T) {
	all, _ := (&Grid{Step: 8}).Detect(t.Context(), facade)
	perScale := map[float32]int{}
	for _, p := range all {
		perScale[p.Scale]++
		if reach := 2*cellScales*p.Scale - 1e-3; p.X < reach || p.Y < reach || p.X > 192-reach || p.Y > 160-reach {
			t.Fatalf("%+v reaches outside the image", p)
		}
	}
	if want := 23 * 19; len(perScale) != gridScales || perScale[0.8] != want {
		t.Errorf("got %v, want five scales with %d points at the finest", perScale, want)
	}
	if capped, _ := (&Grid{Step: 8, Cap: 200}).Detect(t.Context(), facade); len(capped) > 200 || len(capped) < 160 {
		t.Errorf("a cap of 200 gave %d points", len(capped))
	}
}

func TestDenseDropsFlatParts(t *testing.T) {
	img := image.NewGray(image.Rect(0, 0, 400, 160))
	dense := NewDense(Grid{Step: 8}, 0.01, []float32{1, 1.5}, parallel.NewTeam(1))
	if n := len(extract(t, dense, img)[0].Points); n > 0 {
		t.Errorf("a blank image has %d features", n)
	}
	for y := range 160 {
		copy(img.Pix[y*400+208:][:192], facade.Pix[y*facade.Stride:])
	}
	set := extract(t, dense, img)[1]
	if len(set.Points) < 500 || slices.ContainsFunc(set.Points, func(p feature.Point) bool { return p.X < 150 }) {
		t.Fatalf("want the right half's points alone, got %d", len(set.Points))
	}
	if last := len(set.Points) - 1; !slices.Equal(set.Descriptor(last), describe(t, img, set.Points[last], 1.5)) {
		t.Error("a point has another's descriptor")
	}
}

func BenchmarkExtract(b *testing.B) {
	img, team := scene.View(1, 1), parallel.NewTeam(1)
	all := sources(team, 1)
	all["surf"] = surf.New(surf.Config{Cap: 2000, PerScale: true, Step: 2, Threshold: 0.5, Regions: []float32{1}}, team)
	for _, name := range []string{"surf", "upright", "oriented", "dense", "hessian", "harris", "mser"} {
		b.Run(name, func(b *testing.B) {
			var sets []feature.Set
			for b.Loop() {
				sets, _ = all[name].Extract(b.Context(), img)
			}
			b.ReportMetric(float64(len(sets[0].Points)), "features")
		})
	}
}

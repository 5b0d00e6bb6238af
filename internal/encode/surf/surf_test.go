package surf

import (
	"cmp"
	"image"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/cairn/cairn/internal/cpu/kernel"
	"github.com/cairn/cairn/internal/cpu/parallel"
	"github.com/cairn/cairn/internal/encode/feature"
	"github.com/cairn/cairn/internal/imaging/resize"
	"github.com/cairn/cairn/internal/scene"
)

func usual() Config {
	return Config{Cap: 2000, PerScale: true, Step: 2, Threshold: 0.5, Regions: []float32{1}}
}

func extract(t *testing.T, config Config, img *image.Gray) feature.Set {
	t.Helper()
	sets, err := New(config, parallel.NewTeam(1)).Extract(t.Context(), img)
	if err != nil {
		t.Fatal(err)
	}
	return sets[0]
}

// pixelSum adds up a rectangle, inclusive, repeating the image's edge.
func pixelSum(img *image.Gray, left, top, right, bottom int) (sum float64) {
	r := img.Rect
	for y := top; y <= bottom; y++ {
		for x := left; x <= right; x++ {
			sum += float64(img.GrayAt(r.Min.X+min(max(x, 0), r.Dx()-1), r.Min.Y+min(max(y, 0), r.Dy()-1)).Y)
		}
	}
	return sum
}

func naiveHessian(img *image.Gray, x, y, size int) float64 {
	l, h := size/3, size/2
	box := func(left, top, right, bottom int) float64 { return pixelSum(img, x+left, y+top, x+right, y+bottom) }
	xx := box(-h, 1-l, l-h-1, l-1) - 2*box(l-h, 1-l, h-l, l-1) + box(h-l+1, 1-l, h, l-1)
	yy := box(1-l, -h, l-1, l-h-1) - 2*box(1-l, l-h, l-1, h-l) + box(1-l, h-l+1, l-1, h)
	xy := box(-l, -l, -1, -1) + box(1, 1, l, l) - box(1, -l, l, -1) - box(-l, 1, -1, l)
	return (xx*yy - 0.81*xy*xy) / math.Pow(float64(size), 4)
}

func TestFirstOctaveFindsTheMaximaOfANaiveHessian(t *testing.T) {
	img := scene.View(1, 1).SubImage(image.Rect(401, 300, 460, 391)).(*image.Gray) // odd sides, two bands
	for step := 1; step <= 2; step++ {
		known := map[[3]int]float64{}
		response := func(x, y, size int) float64 {
			if _, ok := known[[3]int{x, y, size}]; !ok {
				known[[3]int{x, y, size}] = naiveHessian(img, x, y, size)
			}
			return known[[3]int{x, y, size}]
		}
		config := usual()
		config.Step = step
		points, next := extract(t, config, img).Points, 0
		for _, size := range []int{15, 21} {
			for y := step; y < img.Rect.Dy()-step; y += step {
				for x := step; x < img.Rect.Dx()-step; x += step {
					v := response(x, y, size)
					peak := v > 0.5
					for i := 0; i < 27 && peak; i++ {
						peak = response(x+(i%3-1)*step, y+(i/3%3-1)*step, size+(i/9-1)*6) <= v
					}
					if !peak {
						continue
					}
					p := points[next]
					next++
					if off := max(math.Abs(float64(p.X)-0.5-float64(x)), math.Abs(float64(p.Y)-0.5-float64(y))); off > float64(step)/2 ||
						math.Abs(float64(p.Response)/v-1) > 1e-4 {
						t.Fatalf("step %d: got %+v, want response %g at %d, %d", step, p, v, x, y)
					}
				}
			}
		}
		if next < 5 || next < len(points) && points[next].Scale < 3.2 {
			t.Fatalf("step %d: the naive detector found %d of %d points", step, next, len(points))
		}
	}
}

func TestABlobIsFoundBetweenSamplesAndScales(t *testing.T) {
	var last float32
	for sigma := 3.0; sigma < 20; sigma *= 1.25 {
		const x, y = 130.3, 121.8
		img := image.NewGray(image.Rect(0, 0, 256, 256))
		for i := range img.Pix {
			img.Pix[i] = uint8(30 + 200*gaussian(math.Hypot(float64(i%256)+0.5-x, float64(i/256)+0.5-y), sigma))
		}
		p := slices.MaxFunc(extract(t, usual(), img).Points, func(a, b feature.Point) int { return cmp.Compare(a.Response, b.Response) })
		if math.Hypot(float64(p.X)-x, float64(p.Y)-y) > 0.1*sigma || !p.Bright || p.Scale <= last {
			t.Errorf("σ %.1f: got %+v after scale %g", sigma, p, last)
		}
		last = p.Scale
	}
}

// naiveDescriptor takes 24×24 Haar samples from the pixels, as BoofCV's SURF does.
func naiveDescriptor(img *image.Gray, p feature.Point) []float32 {
	d, r := make([]float32, Dim), int(math.Round(1.5*float64(p.Scale)))
	for cell := range 16 {
		for s := range 81 {
			x := int(math.Round(float64(p.X + (float32(cell%4*5+s%9)-11.5)*p.Scale)))
			y := int(math.Round(float64(p.Y + (float32(cell/4*5+s/9)-11.5)*p.Scale)))
			dx := pixelSum(img, x, y-r, x+r-1, y+r-1) - pixelSum(img, x-r, y-r, x-1, y+r-1)
			dy := pixelSum(img, x-r, y, x+r-1, y+r-1) - pixelSum(img, x-r, y-r, x+r-1, y-1)
			w := gaussian(math.Hypot(float64(s%9-4), float64(s/9-4)), 2.5) * gaussian(math.Hypot(float64(cell%4)-1.5, float64(cell/4)-1.5), 2.5)
			for k, v := range []float64{dx, dy, math.Abs(dx), math.Abs(dy)} {
				d[cell*4+k] += float32(w * v)
			}
		}
	}
	kernel.Normalize(d)
	return d
}

func TestDescriptorsAgreeWithDirectSampling(t *testing.T) {
	img := scene.View(2, 1)
	set, compared := extract(t, usual(), img), 0
	for i := 0; i < len(set.Points); i += 40 {
		p := set.Points[i]
		if min(p.X, p.Y, scene.Width-p.X, scene.Height-p.Y) < 14*p.Scale {
			continue
		}
		compared++
		if cosine := kernel.Dot(set.Descriptor(i), naiveDescriptor(img, p)); cosine < 0.97 {
			t.Errorf("%+v: cosine %.3f", p, cosine)
		}
	}
	if compared < 20 {
		t.Fatalf("only %d descriptors were compared", compared)
	}
}

func TestOrientedDescriptorsSurviveAQuarterTurn(t *testing.T) {
	config, img := usual(), scene.View(3, 1)
	config.Oriented, config.Cap = true, 400
	a, b := extract(t, config, img), extract(t, config, resize.Turn(img, 1))
	pairs, alike := 0, 0
	for i, p := range a.Points {
		for j, q := range b.Points {
			if math.Hypot(float64(scene.Height-p.Y-q.X), float64(p.X-q.Y)) < float64(p.Scale)/2 && math.Abs(float64(q.Scale/p.Scale-1)) < 0.1 {
				pairs++
				if math.Sin(float64(q.Angle-p.Angle)) > 0.97 && kernel.Dot(a.Descriptor(i), b.Descriptor(j)) > 0.95 {
					alike++
				}
			}
		}
	}
	if pairs < 100 || alike < pairs*7/10 {
		t.Fatalf("%d of %d pairs are alike", alike, pairs)
	}
}

func TestDirectionAgreesWithAtan2(t *testing.T) {
	for want := range uint8(directions) {
		for _, length := range []float64{30, 500, 32000} {
			y, x := math.Sincos((float64(want) + 0.5) * 2 * math.Pi / directions)
			if got := theCompass().directions[slope(int32(length*x), int32(length*y))]; got != want {
				t.Errorf("direction %d, length %g: got %d", want, length, got)
			}
		}
	}
}

func TestTheCapKeepsTheStrongest(t *testing.T) {
	config, img := usual(), scene.View(4, 1)
	config.Cap = 0
	all := extract(t, config, img).Points
	slices.SortFunc(all, func(a, b feature.Point) int { return cmp.Compare(b.Response, a.Response) })

	config.Cap, config.PerScale = 100, false
	strongest := extract(t, config, img).Points
	if len(strongest) != 100 || slices.ContainsFunc(strongest, func(p feature.Point) bool { return p.Response < all[99].Response }) {
		t.Errorf("%d points, not the strongest 100", len(strongest))
	}

	config.Cap, config.PerScale = 80, true
	finest := slices.DeleteFunc(all, func(p feature.Point) bool { return p.Scale > 2.4 })
	shared := extract(t, config, img).Points
	if len(shared) != 80 || slices.ContainsFunc(shared[:10], func(p feature.Point) bool { return !slices.Contains(finest[:10], p) }) {
		t.Errorf("%d points, which do not start with the finest scale's strongest 10", len(shared))
	}
}

func TestUnusedSharesGoToOtherScales(t *testing.T) {
	if got, want := equalShares([scales]int{900, 900, 100, 5, 0, 0, 0, 0}, 506), ([scales]int{201, 200, 100, 5}); got[2] != want[2] ||
		got[3] != want[3] || got[0]+got[1] != 401 || max(got[0], got[1]) != 201 {
		t.Fatalf("got %v, want %v", got, want)
	}
}

func TestAnyShapeGivesTheSameFromAUsedExtractor(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	for _, oriented := range []bool{false, true} {
		config := Config{Cap: 200, PerScale: true, Step: 2, Threshold: 0.5, Oriented: oriented, Regions: []float32{0.25, 1, 3}}
		team := parallel.NewTeam(2)
		team.Start()
		t.Cleanup(team.Stop)
		used := New(config, team)
		for _, size := range []image.Point{{300, 200}, {1, 1}, {1, 90}, {700, 3}, {33, 65}, {129, 257}, {64, 64}} {
			img := &image.Gray{Pix: harsh(random, size.X*size.Y), Stride: size.X, Rect: image.Rectangle{Max: size}}
			got, err := used.Extract(t.Context(), img)
			want, _ := New(config, parallel.NewTeam(1)).Extract(t.Context(), img)
			if err != nil || len(got[0].Points) != len(want[0].Points) || len(want[0].Points) > 0 && !reflect.DeepEqual(got, want) {
				t.Fatalf("%v: a used extractor differs from a new one (error %v)", size, err)
			}
		}
	}
}

func BenchmarkExtract(b *testing.B) {
	e, img := New(usual(), parallel.NewTeam(1)), scene.View(1, 1)
	for b.Loop() {
		if _, err := e.Extract(b.Context(), img); err != nil {
			b.Fatal(err)
		}
	}
}

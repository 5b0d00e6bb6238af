package mser

import (
	"image"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/cairn/cairn/internal/cpu/parallel"
	"github.com/cairn/cairn/internal/encode/affine"
)

// naiveRegions thresholds an image at every level, and returns each connected set with the first level that has it.
func naiveRegions(img *image.Gray) map[moments]int32 {
	regions := map[moments]int32{}
	for level := 255; level >= 0; level-- {
		seen := map[image.Point]bool{}
		var fill func(p image.Point, m *moments)
		fill = func(p image.Point, m *moments) {
			if !p.In(img.Rect) || int(img.GrayAt(p.X, p.Y).Y) > level || seen[p] {
				return
			}
			seen[p] = true
			x, y := int64(p.X), int64(p.Y)
			m.add(&moments{1, x, y, x * x, x * y, y * y})
			for _, step := range []image.Point{{1, 0}, {-1, 0}, {0, 1}, {0, -1}} {
				fill(p.Add(step), m)
			}
		}
		for i := range img.Pix {
			var m moments
			fill(image.Pt(i%img.Stride, i/img.Stride), &m)
			if m.area >= leastArea {
				regions[m] = int32(level)
			}
		}
	}
	return regions
}

func TestFloodListsEveryRegionOfEveryThreshold(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var f flood
	for _, greys := range []int{256, 6, 1} {
		img := image.NewGray(image.Rect(0, 0, 23, 19))
		for i := range img.Pix {
			img.Pix[i] = uint8(255 - random.IntN(greys))
		}
		f.run(img, false)
		got := map[moments]int32{}
		for i, r := range f.regions {
			got[r.moments] = r.level
			if i == len(f.regions)-1 {
				break
			}
			if parent := f.regions[r.parent]; parent.level <= r.level || parent.area <= r.area {
				t.Fatalf("%+v is not within %+v", r, parent)
			}
		}
		if want := naiveRegions(img); !maps.Equal(got, want) || len(f.regions) != len(want) {
			t.Errorf("%d greys: got %d regions, want these %d: %v", greys, len(f.regions), len(want), want)
		}
	}
}

// ellipse draws a sheared ellipse around (40, 30), of area 200π, with a grey for each distance from its centre.
func ellipse(grey func(radius float64) uint8) *image.Gray {
	img := image.NewGray(image.Rect(0, 0, 80, 60))
	for i := range img.Pix {
		x, y := float64(i%80)+0.5-40, float64(i/80)+0.5-30
		img.Pix[i] = grey(math.Hypot(x/2, y-x/2) / 10)
	}
	return img
}

func TestFindsASharpEllipseOnceAndNoSoftOne(t *testing.T) {
	d := New(0.5, parallel.NewTeam(1))
	for inside, bright := range map[uint8]bool{30: false, 220: true} {
		frames, err := d.Detect(t.Context(), ellipse(func(radius float64) uint8 {
			if radius < 1 {
				return inside + uint8(3*radius)
			}
			return 128
		}))
		frames = slices.DeleteFunc(frames, func(f affine.Frame) bool { return f.Scale > 20 }) // the background
		if err != nil || len(frames) != 1 {
			t.Fatalf("got %+v, %v", frames, err)
		}
		f := frames[0]
		got := []float32{f.X, f.Y, f.Scale, f.Shape.XU, f.Shape.YU, f.Shape.YV}
		for i, want := range []float64{40, 30, 10, math.Sqrt2, 1 / math.Sqrt2, 1 / math.Sqrt2} {
			if math.Abs(float64(got[i])/want-1) > 0.02 || f.Bright != bright {
				t.Fatalf("got %+v", f)
			}
		}
	}
	frames, _ := d.Detect(t.Context(), ellipse(func(radius float64) uint8 { return uint8(100 + 10*radius) }))
	if slices.ContainsFunc(frames, func(f affine.Frame) bool { return f.Scale < 20 }) {
		t.Errorf("a gentle slope gave %+v", frames)
	}
}

package plane

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/cairn/cairn/internal/cpu/parallel"
)

func filled(width, height int, value func(x, y float32) float32) *Plane {
	p := new(Plane)
	p.Resize(width, height)
	for i := range p.Pixels {
		p.Pixels[i] = value(float32(i%width)+0.5, float32(i/width)+0.5)
	}
	return p
}

func TestWarpAndHalveKeepARampInPlace(t *testing.T) {
	ramp := func(x, y float32) float32 { return 3*x + 7*y }
	p, half, grid := filled(40, 30, ramp), new(Plane), NewGrid(5)
	NewPainter(parallel.NewTeam(1)).Halve(t.Context(), half, p)
	for zoom, p := range map[float32]*Plane{1: p, 2: half} {
		got, m := make([]float32, grid.Len()), Map{X: 9.3, XU: 1.1, XV: -0.4, Y: 7.6, YU: 0.2, YV: 0.9}
		p.Warp(got, grid, m)
		for i := range 25 {
			u, v := float32(i%5-2), float32(i/5-2)
			if want := zoom * ramp(m.X+m.XU*u+m.XV*v, m.Y+m.YU*u+m.YV*v); math.Abs(float64(got[i]-want)) > 1e-3 {
				t.Fatalf("zoom %g, place %d: got %g, want %g", zoom, i, got[i], want)
			}
		}
	}
}

func TestWarpAgreesWithPlainGoEvenOutsideThePlane(t *testing.T) {
	random, grid, best := rand.New(rand.NewPCG(1, 1)), NewGrid(7), warp
	defer func() { warp = best }()
	nan := float32(math.NaN())
	for _, size := range [][2]int{{2, 2}, {3, 17}, {33, 9}} {
		p := filled(size[0], size[1], func(_, _ float32) float32 { return random.Float32() })
		for _, m := range []Map{{1, 0.3, 0.1, 1, -0.2, 0.4}, {9, 7, -3, 4, 2, 5}, {1e30, 1, 1, -1e30, 1, 1}, {nan, 1, 1, 1, nan, 1}} {
			got, want := make([]float32, grid.Len()+1), make([]float32, grid.Len()+1)
			warp = best
			p.Warp(got, grid, m)
			warp = warpPortable
			p.Warp(want, grid, m)
			for i := range want {
				if !(math.Abs(float64(got[i]-want[i])) < 1e-4) {
					t.Fatalf("%v, %v: place %d is %g, want %g", size, m, i, got[i], want[i])
				}
			}
		}
	}
}

func TestBlurSpreadsAPointByItsSigma(t *testing.T) {
	p, blurred := filled(41, 37, func(_, _ float32) float32 { return 0 }), new(Plane)
	p.Row(18)[20] = 1
	NewPainter(parallel.NewTeam(1)).Blur(t.Context(), blurred, p, Gaussian(2))
	var total, across, down float64
	for i, v := range blurred.Pixels {
		x, y := float64(i%41-20), float64(i/41-18)
		total, across, down = total+float64(v), across+float64(v)*x*x, down+float64(v)*y*y
	}
	if math.Abs(total-1) > 1e-4 || math.Abs(across-4) > 0.1 || math.Abs(down-4) > 0.1 {
		t.Errorf("the total is %g, and the variances %g and %g; want 1, 4 and 4", total, across, down)
	}
}

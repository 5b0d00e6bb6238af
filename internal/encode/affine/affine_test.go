package affine

import (
	"image"
	"math"
	"slices"
	"testing"

	"github.com/cairn/cairn/internal/cpu/parallel"
	"github.com/cairn/cairn/internal/encode/feature"
)

const centreX, centreY = 60.3, 52.8

// drawn returns an image of a function of the way from its centre, along and across an angle.
func drawn(angle float64, grey func(along, across float64) float64) *image.Gray {
	img := image.NewGray(image.Rect(0, 0, 120, 104))
	sin, cos := math.Sincos(angle)
	for i := range img.Pix {
		x, y := float64(i%120)+0.5-centreX, float64(i/120)+0.5-centreY
		img.Pix[i] = uint8(128.5 + grey(cos*x+sin*y, cos*y-sin*x))
	}
	return img
}

func blob(long, short, angle, height float64) *image.Gray {
	return drawn(angle, func(u, v float64) float64 { return height * math.Exp(-u*u/(2*long*long)-v*v/(2*short*short)) })
}

// central returns the strongest frame within some pixels of the centre.
func central(t *testing.T, d *Detector, img *image.Gray, pixels float64) (best Frame) {
	t.Helper()
	frames, err := d.Detect(t.Context(), img)
	if err != nil {
		t.Fatal(err)
	}
	for _, f := range frames {
		if math.Hypot(float64(f.X)-centreX, float64(f.Y)-centreY) < pixels && f.Response > best.Response {
			best = f
		}
	}
	return best
}

// axes returns the ratio of a shape's axes, and the angle of the longer.
func axes(s Shape) (ratio, angle float64) {
	xx, xy, yy := float64(s.XU*s.XU), float64(s.XU*s.YU), float64(s.YU*s.YU+s.YV*s.YV)
	return (xx + yy + math.Hypot(xx-yy, 2*xy)) / 2, math.Atan2(2*xy, xx-yy) / 2
}

// A Gaussian blob's response peaks at its own σ, at a sixteenth of its height squared.
func TestHessianFindsABlobsPlaceScaleAndStrength(t *testing.T) {
	d := NewHessian(0.5, parallel.NewTeam(1))
	for i, sigma := range []float64{2.3, 3.1, 4.4, 6, 9} {
		height := []float64{100, -100}[i%2]
		f := central(t, d, blob(sigma, sigma, 0, height), 0.3)
		ratio, _ := axes(f.Shape)
		strength := float64(f.Response) * responseUnit / (height * height / 16)
		if math.Abs(float64(f.Scale)/sigma-1) > 0.06 || math.Abs(strength-1) > 0.1 || ratio > 1.05 || f.Bright != (height > 0) {
			t.Errorf("σ = %g: got %+v, with %.2f of the strength", sigma, f, strength)
		}
	}
	if f := central(t, d, blob(4, 4, 0, 18), 3); f.Response != 0 {
		t.Errorf("a blob under the threshold gave %+v", f)
	}
}

func TestHessianFindsASaddle(t *testing.T) {
	saddle := drawn(0.4, func(u, v float64) float64 { return 8 * u * v * math.Exp(-(u*u+v*v)/50) })
	if f := central(t, NewHessian(0.5, parallel.NewTeam(1)), saddle, 0.5); f.Response <= 0 || f.Bright {
		t.Errorf("got %+v", f)
	}
}

// A round blob has gradients in all directions, so to Harris it is a corner, and its Laplacian peaks at its own σ.
func TestHarrisFindsABlobsPlaceAndScale(t *testing.T) {
	d := NewHarris(0.5, parallel.NewTeam(1))
	for i, sigma := range []float64{2.3, 3.1, 4.4, 6, 9} {
		height := []float64{100, -100}[i%2]
		f := central(t, d, blob(sigma, sigma, 0, height), 0.5)
		if ratio, _ := axes(f.Shape); math.Abs(float64(f.Scale)/sigma-1) > 0.1 || ratio > 1.05 || f.Bright != (height > 0) {
			t.Errorf("σ = %g: got %+v", sigma, f)
		}
	}
	if f := central(t, d, blob(4, 4, 0, 10), 3); f.Response != 0 {
		t.Errorf("a blob under the threshold gave %+v", f)
	}
}

// The scale space's own blur is round, so a blob's shape comes out rounder than it is.
func TestShapesFollowALongBlob(t *testing.T) {
	for name, d := range map[string]*Detector{"Hessian": NewHessian(0.5, parallel.NewTeam(1)), "Harris": NewHarris(0.5, parallel.NewTeam(1))} {
		for _, angle := range []float64{0, 0.6, -1.1, math.Pi / 2} {
			f := central(t, d, blob(6, 3, angle, 120), 6) // Harris finds its ends
			ratio, got := axes(f.Shape)
			if ratio < 1.4 || ratio > 2 || math.Abs(math.Remainder(got-angle, math.Pi)) > 0.05 || math.Abs(float64(f.Shape.XU*f.Shape.YV)-1) > 1e-5 {
				t.Errorf("%s, a blob of 2 to 1 at %.2f: got %+v, which is %.2f to 1 at %.2f", name, angle, f, ratio, got)
			}
		}
	}
}

func TestAnEdgeHasNoFrames(t *testing.T) {
	edge := drawn(0.3, func(u, _ float64) float64 { return 100 * math.Tanh(u) })
	for name, d := range map[string]*Detector{"Hessian": NewHessian(0.01, parallel.NewTeam(1)), "Harris": NewHarris(0.01, parallel.NewTeam(1))} {
		if f := central(t, d, edge, 25); f.Response != 0 {
			t.Errorf("%s: got %+v", name, f)
		}
	}
}

func TestShapeOfRefusesWhatIsTooLongOrFlat(t *testing.T) {
	for covariance, want := range map[[3]float64]bool{{35, 0, 1}: true, {1, 0, 37}: false, {1, 1, 1}: false, {1, 2, 1}: false, {}: false} {
		if _, usable := ShapeOf(covariance[0], covariance[1], covariance[2]); usable != want {
			t.Errorf("%v: usable is %v", covariance, usable)
		}
	}
}

func TestSelect(t *testing.T) {
	frame := func(x, scale, response float32) Frame {
		return Frame{feature.Point{X: x, Y: 50, Scale: scale, Response: response}, Circle}
	}
	all := []Frame{frame(50, 2, 7), frame(9, 2, 99), frame(50, 2, 9), frame(50, 8, 1), frame(50, 2, 8), frame(50, 8, 2), frame(50, 8, 98)}
	all[6].Shape = Shape{XU: 0.5, YV: 2} // and so too tall
	for _, c := range []struct {
		selector Selector
		want     []float32
	}{
		{Selector{}, []float32{7, 9, 1, 8, 2}},
		{Selector{Cap: 3}, []float32{7, 9, 8}},
		{Selector{Cap: 3, PerScale: true}, []float32{9, 8, 2}},
	} {
		var got []float32
		for _, f := range c.selector.Select(slices.Clone(all), 100, 100) {
			got = append(got, f.Response)
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("a cap of %d, per scale %v: kept %v, want %v", c.selector.Cap, c.selector.PerScale, got, c.want)
		}
	}
}

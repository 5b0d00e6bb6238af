package sift

import (
	"context"
	"image"
	"math"
	"slices"
	"testing"

	"golang.org/x/image/draw"
	"golang.org/x/image/math/f64"

	"github.com/cairn/cairn/internal/cpu/kernel"
	"github.com/cairn/cairn/internal/cpu/parallel"
	"github.com/cairn/cairn/internal/encode/affine"
	"github.com/cairn/cairn/internal/encode/feature"
	"github.com/cairn/cairn/internal/imaging/resize"
)

// fixedFrames is a detector of given frames.
type fixedFrames []affine.Frame

func (f fixedFrames) Detect(context.Context, *image.Gray) ([]affine.Frame, error) {
	return slices.Clone(f), nil
}

func describeFrame(t *testing.T, img *image.Gray, p feature.Point, shape affine.Shape, oriented bool) feature.Set {
	t.Helper()
	config := AffineConfig{Oriented: oriented, Regions: []float32{1}}
	return extract(t, NewAffine(fixedFrames{{Point: p, Shape: shape}}, config, parallel.NewTeam(1)), img)[0]
}

func TestRoundFramesAgreeWithNaiveComputation(t *testing.T) {
	for _, scale := range []float32{2, 4.5, 11} { // from the image, and from half of it
		p := feature.Point{X: 90.3, Y: 80.6, Scale: scale}
		got := describeFrame(t, facade, p, affine.Circle, false).Descriptors
		var cosine float64
		for j, want := range naiveDescriptor(facade, p, affine.Reach/2/cellScales) {
			cosine += want * float64(got[j])
		}
		if cosine < 0.97 {
			t.Errorf("at scale %g the cosine with the naive descriptor is %.3f", scale, cosine)
		}
	}
}

func TestAFramesShapeUndoesASlant(t *testing.T) {
	shape, p := affine.Shape{XU: 0.6, YU: 0.4, YV: 1 / 0.6}, feature.Point{X: 90, Y: 80, Scale: 6}
	slanted := image.NewGray(image.Rect(0, 0, 120, 340))
	left, top := float64(facade.Rect.Min.X), float64(facade.Rect.Min.Y)
	draw.BiLinear.Transform(slanted, f64.Aff3{0.6, 0, -0.6 * left, 0.4, 1 / 0.6, -0.4*left - top/0.6}, facade, facade.Rect, draw.Src, nil)
	q := feature.Point{X: shape.XU * p.X, Y: shape.YU*p.X + shape.YV*p.Y, Scale: p.Scale}
	want := describeFrame(t, facade, p, affine.Circle, false).Descriptors
	shaped := kernel.Dot(want, describeFrame(t, slanted, q, shape, false).Descriptors)
	round := kernel.Dot(want, describeFrame(t, slanted, q, affine.Circle, false).Descriptors)
	if shaped < 0.99 || round > 0.9 {
		t.Errorf("the cosine is %.3f with the shape, and %.3f without", shaped, round)
	}
}

func TestAnOrientedFrameFollowsAQuarterTurn(t *testing.T) {
	shape, _ := affine.ShapeOf(3, 1, 2)
	turnedShape, _ := affine.ShapeOf(2, -1, 3)
	p := feature.Point{X: 90.3, Y: 70.7, Scale: 4}
	q := feature.Point{X: float32(facade.Rect.Dy()) - p.Y, Y: p.X, Scale: p.Scale}
	a, b := describeFrame(t, facade, p, shape, true), describeFrame(t, resize.Turn(facade, 1), q, turnedShape, true)
	cosine, turn := kernel.Dot(a.Descriptors, b.Descriptors), float64(b.Points[0].Angle-a.Points[0].Angle)
	if cosine < 0.99 || math.Sin(turn) < 0.998 {
		t.Errorf("the cosine is %.3f, and the angle grew by %.2f", cosine, turn)
	}
}

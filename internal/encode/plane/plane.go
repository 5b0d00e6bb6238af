// Package plane blurs, halves and resamples images of floats, for the extractors
// that work on a Gaussian pyramid.
package plane

import (
	"context"
	"image"
	"math"

	"github.com/cairn/cairn/internal/cpu/kernel"
	"github.com/cairn/cairn/internal/cpu/parallel"
)

const bandRows = 32 // to a task

// Plane is an image of floats. As for a feature.Point, its first pixel's centre is (0.5, 0.5).
type Plane struct {
	Width, Height int
	Pixels        []float32
}

// Resize gives the plane a size, and any contents.
func (p *Plane) Resize(width, height int) {
	*p = Plane{width, height, kernel.Resized(p.Pixels, width*height)}
}

// Row returns a row. It repeats the edge for a y outside the plane.
func (p *Plane) Row(y int) []float32 {
	return p.Pixels[min(max(y, 0), p.Height-1)*p.Width:][:p.Width]
}

// Gaussian returns the taps of a blur, out to 3σ.
func Gaussian(sigma float64) []float32 {
	radius := int(math.Round(3 * sigma))
	taps := make([]float32, 2*radius+1)
	var total float32
	for i := range taps {
		x := float64(i-radius) / sigma
		taps[i] = float32(math.Exp(-x * x / 2))
		total += taps[i]
	}
	kernel.Scale(taps, 1/total)
	return taps
}

// Painter fills planes, a band of rows to a task, and allocates only to grow them.
// It does nothing once its context is done, so a caller ends by asking the context.
type Painter struct {
	team   *parallel.Team
	padded [][]float32 // a row for each worker

	// The pass under way, and what it reads and writes.
	pass     parallel.Task
	rows     int
	image    *image.Gray
	from, to *Plane
	taps     []float32

	bandTask, convertTask, halveTask, blurTask parallel.Task // bound once, since binding allocates
}

// NewPainter returns a painter that works with team.
func NewPainter(team *parallel.Team) *Painter {
	p := &Painter{team: team, padded: make([][]float32, team.Size())}
	p.bandTask, p.convertTask, p.halveTask, p.blurTask = p.paintBand, p.convertRow, p.halveRow, p.blurRow
	return p
}

// Rows calls pass for each of a number of rows.
func (p *Painter) Rows(ctx context.Context, rows int, pass parallel.Task) {
	p.pass, p.rows = pass, rows
	_ = p.team.Do(ctx, (rows+bandRows-1)/bandRows, p.bandTask) // the caller asks the context
}

func (p *Painter) paintBand(worker, band int) {
	for y := band * bandRows; y < min((band+1)*bandRows, p.rows); y++ {
		p.pass(worker, y)
	}
}

// Convert sets dst to img.
func (p *Painter) Convert(ctx context.Context, dst *Plane, img *image.Gray) {
	dst.Resize(img.Rect.Dx(), img.Rect.Dy())
	p.image, p.to = img, dst
	p.Rows(ctx, dst.Height, p.convertTask)
	p.image = nil
}

// Halve sets dst to the means of src's squares of four pixels.
func (p *Painter) Halve(ctx context.Context, dst, src *Plane) {
	dst.Resize(max(src.Width/2, 1), max(src.Height/2, 1))
	p.from, p.to = src, dst
	p.Rows(ctx, dst.Height, p.halveTask)
}

// Blur sets dst to src, filtered along both axes by an odd number of taps.
func (p *Painter) Blur(ctx context.Context, dst, src *Plane, taps []float32) {
	dst.Resize(src.Width, src.Height)
	p.from, p.to, p.taps = src, dst, taps
	p.Rows(ctx, dst.Height, p.blurTask)
}

var greys = func() (greys [256]float32) {
	for i := range greys {
		greys[i] = float32(i)
	}
	return greys
}()

func (p *Painter) convertRow(_, y int) {
	dst := p.to.Row(y)
	for x, v := range p.image.Pix[y*p.image.Stride:][:len(dst)] {
		dst[x] = greys[v]
	}
}

func (p *Painter) halveRow(_, y int) {
	dst, top, bottom := p.to.Row(y), p.from.Row(2*y), p.from.Row(2*y+1)
	for x := range dst {
		right := min(2*x+1, len(top)-1)
		dst[x] = (top[2*x] + top[right] + bottom[2*x] + bottom[right]) / 4
	}
}

func (p *Painter) blurRow(worker, y int) {
	dst, radius := p.to.Row(y), len(p.taps)/2
	p.padded[worker] = kernel.Resized(p.padded[worker], len(dst)+2*radius)
	padded := p.padded[worker]
	middle := padded[radius:][:len(dst)]
	clear(middle)
	for i, weight := range p.taps {
		kernel.AddScaled(middle, weight, p.from.Row(y+i-radius))
	}
	for i := range radius {
		padded[i], padded[len(padded)-1-i] = middle[0], middle[len(middle)-1]
	}
	clear(dst)
	for i, weight := range p.taps {
		kernel.AddScaled(dst, weight, padded[i:])
	}
}

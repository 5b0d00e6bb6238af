package affine

import (
	"context"

	"github.com/cairn/cairn/internal/cpu/kernel"
	"github.com/cairn/cairn/internal/cpu/parallel"
	"github.com/cairn/cairn/internal/encode/feature"
	"github.com/cairn/cairn/internal/encode/plane"
)

const (
	edgePenalty = 0.04 // the α of Harris's measure, det - α·trace²
	// scaleSlack is how many levels from a corner the Laplacian may peak. It is over a half,
	// since a corner moves from one level to the next, and each may leave it to the other.
	scaleSlack = 0.75
)

// integrations is the window of each searched level: a Gaussian of its own σ.
var integrations = func() (windows [levels][]float32) {
	for l := 1; l <= searched; l++ {
		windows[l] = plane.Gaussian(float64(sigmaAt(float32(l))))
	}
	return windows
}()

// harris measures corners, and keeps one at the scale where the Laplacian peaks
// (Harris-Laplace). A level's gradients are those of the level before.
type harris struct {
	threshold float32
	octave    *octave
	responses octave // only the searched levels

	// The level under way, and its gradients' xx, xy and yy, before and after the window.
	level             int
	products, moments [3]plane.Plane

	multiplyTask, measureTask parallel.Task
}

// NewHarris returns a Harris-affine detector. The usual threshold is 0.5.
func NewHarris(threshold float32, team *parallel.Team) *Detector {
	h := &harris{threshold: threshold}
	h.multiplyTask, h.measureTask = h.multiplyRow, h.measureRow
	return newDetector(h, team)
}

func (h *harris) respond(ctx context.Context, painter *plane.Painter, o *octave) {
	h.octave = o
	width, height := o[0].Width, o[0].Height
	for i := range h.products {
		h.products[i].Resize(width, height)
	}
	for h.level = 1; h.level <= searched; h.level++ {
		painter.Rows(ctx, height, h.multiplyTask)
		for i := range h.products {
			painter.Blur(ctx, &h.moments[i], &h.products[i], integrations[h.level])
		}
		h.responses[h.level].Resize(width, height)
		painter.Rows(ctx, height, h.measureTask)
	}
}

func (h *harris) multiplyRow(_, y int) {
	p := &h.octave[h.level-1]
	row := p.Row(y)
	above, below := p.Row(y - 1)[:len(row)], p.Row(y + 1)[:len(row)]
	xx, xy, yy := h.products[0].Row(y)[:len(row)], h.products[1].Row(y)[:len(row)], h.products[2].Row(y)[:len(row)]
	for x := range row {
		dx, dy := row[min(x+1, len(row)-1)]-row[max(x-1, 0)], below[x]-above[x]
		xx[x], xy[x], yy[x] = dx*dx, dx*dy, dy*dy
	}
}

// measureRow leaves the square of the response, and so a negative number along an edge.
func (h *harris) measureRow(_, y int) {
	sigma := sigmaAt(float32(h.level - 1))
	gain := sigma * sigma / 4 / responseUnit // a difference across two pixels is twice the slope
	dst := h.responses[h.level].Row(y)
	xx, xy, yy := h.moments[0].Row(y)[:len(dst)], h.moments[1].Row(y)[:len(dst)], h.moments[2].Row(y)[:len(dst)]
	for x := range dst {
		trace := xx[x] + yy[x]
		dst[x] = gain * gain * (xx[x]*yy[x] - xy[x]*xy[x] - edgePenalty*trace*trace)
	}
}

func (h *harris) peaks(dst []feature.Point, level, y int) []feature.Point {
	own := &h.responses[level]
	for x, v := range own.Row(y)[border : own.Width-border] {
		at := y*own.Width + border + x
		if v < h.threshold*h.threshold || exceeds(own, at, 1, v) {
			continue
		}
		finer, blob, coarser := h.blobness(level-1, at), h.blobness(level, at), h.blobness(level+1, at)
		between := plane.Summit(finer, blob, coarser)
		if 2*blob <= finer+coarser || max(between, -between) > scaleSlack {
			continue
		}
		dst = append(dst, feature.Point{
			X:        float32(border+x) + 0.5 + plane.Summit(own.Pixels[at-1], v, own.Pixels[at+1]),
			Y:        float32(y) + 0.5 + plane.Summit(own.Pixels[at-own.Width], v, own.Pixels[at+own.Width]),
			Scale:    sigmaAt(float32(level) + between),
			Response: kernel.Sqrt(v),
			Bright:   laplacian(&h.octave[level], at) < 0,
		})
	}
	return dst
}

// blobness returns the size of the Laplacian, in a unit that compares across scales.
func (h *harris) blobness(level, at int) float32 {
	sigma, value := sigmaAt(float32(level)), laplacian(&h.octave[level], at)
	return sigma * sigma * max(value, -value)
}

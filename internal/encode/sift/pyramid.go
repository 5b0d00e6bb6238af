package sift

import (
	"context"
	"image"
	"math"

	"github.com/cairn/cairn/internal/cpu/kernel"
	"github.com/cairn/cairn/internal/cpu/parallel"
	"github.com/cairn/cairn/internal/encode/plane"
)

const (
	// levels has two for each octave: the octave's image blurred once, and twice.
	// Their σ is about 1.1 and 1.5 of its pixels.
	levels = 14
	// firstSwitch is the samples' spacing from which the second level is the nearer in σ.
	firstSwitch = 1.3
)

// binomial is a blur of variance 1.
var binomial = []float32{1.0 / 16, 4.0 / 16, 6.0 / 16, 4.0 / 16, 1.0 / 16}

// levelSet has a bit for each level.
type levelSet uint32

// levelFor returns the level whose blur is nearest to the samples' spacing.
func levelFor(spacing float32) int {
	l := 0
	for limit := float32(firstSwitch); spacing >= limit && l < levels-1; limit *= math.Sqrt2 {
		l++
	}
	return l
}

// gradient is a pixel's slope.
type gradient struct {
	magnitude float32 // grey levels a pixel
	direction uint32  // from the x axis towards the y axis; a full turn is 2³², so it wraps by itself
}

// level is the gradients of the image at one blur.
type level struct {
	width, height int
	shrink        float32 // its pixels to one of the image
	gradients     []gradient
}

// pyramid makes the levels.
type pyramid struct {
	painter *plane.Painter
	levels  [levels]level
	planes  [2]plane.Plane

	// The level under way, and the plane that it is made from.
	level        *level
	from         *plane.Plane
	gradientTask parallel.Task
}

func newPyramid(team *parallel.Team) *pyramid {
	p := &pyramid{painter: plane.NewPainter(team)}
	p.gradientTask = p.gradientRow
	return p
}

// build computes the wanted levels of img.
func (p *pyramid) build(ctx context.Context, img *image.Gray, wanted levelSet) error {
	base, blurred := &p.planes[0], &p.planes[1]
	p.painter.Convert(ctx, base, img)
	for l := 0; wanted>>l != 0; l += 2 {
		if l > 0 {
			p.painter.Halve(ctx, base, blurred)
		}
		p.painter.Blur(ctx, blurred, base, binomial)
		if wanted>>l&1 != 0 {
			p.fillLevel(ctx, l, blurred)
		}
		if wanted>>l&2 != 0 {
			p.painter.Blur(ctx, base, blurred, binomial)
			p.fillLevel(ctx, l+1, base)
		}
	}
	return ctx.Err()
}

func (p *pyramid) fillLevel(ctx context.Context, l int, from *plane.Plane) {
	p.level, p.from = &p.levels[l], from
	*p.level = level{from.Width, from.Height, 1 / float32(int(1)<<(l/2)), kernel.Resized(p.level.gradients, len(from.Pixels))}
	p.painter.Rows(ctx, from.Height, p.gradientTask)
}

func (p *pyramid) gradientRow(_, y int) {
	width := p.from.Width
	fillGradients(p.level.gradients[y*width:][:width], p.from.Row(y-1), p.from.Row(y), p.from.Row(y+1))
}

// fillGradients sets dst to the gradients of a row. At its ends it repeats the edge.
func fillGradients(dst []gradient, above, row, below []float32) {
	above, row, below = above[:len(dst)], row[:len(dst)], below[:len(dst)]
	for x := range row {
		dx, dy := row[min(x+1, len(row)-1)]-row[max(x-1, 0)], below[x]-above[x]
		// This is atan2 without branches, which random gradients would defeat. The angle
		// from the quadrant's diagonal is atan(t), which a quintic gives within 0.04°.
		const signBit, perRadian = 1 << 31, (1 << 32) / (2 * math.Pi)
		xBits, yBits := math.Float32bits(dx), math.Float32bits(dy)
		ax, ay := math.Float32frombits(xBits&^signBit), math.Float32frombits(yBits&^signBit)
		t := (ay - ax) / (ay + ax + 1e-20)
		angle := int32(t*(0.995354*perRadian+t*t*(-0.288679*perRadian+t*t*(0.079331*perRadian)))) + 1<<29
		mirror := int32(xBits^yBits) >> 31
		dst[x] = gradient{kernel.Sqrt(dx*dx+dy*dy) / 2, uint32(angle^mirror-mirror) + xBits&signBit}
	}
}

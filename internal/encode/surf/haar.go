package surf

import (
	"github.com/cairn/cairn/internal/cpu/kernel"
	"github.com/cairn/cairn/internal/encode/feature"
)

// haarRadii are the wavelets of an octave's maps, in its pixels. A feature of
// scale σ is described from the one nearest to 1.5σ. Only octave 0 has the last.
var haarRadii = [...]int{3, 4, 2}

const (
	// smallRegion is the region size below which the smallest wavelet is used.
	smallRegion = 0.9
	// margin is the zeros around a map: more than a turned window reaches.
	margin = 32
)

// gradient is a pair of Haar responses.
type gradient struct{ x, y int16 }

// haarMap holds the responses of one wavelet at every second pixel corner of a
// level. The margin after one row is the margin before the next.
type haarMap struct {
	values        []gradient
	width, height int
	stride        int
}

// reset sizes the map and zeroes its margins, unless it has that size already.
func (m *haarMap) reset(l *level) {
	width, height := (l.width+1)/2, (l.height+1)/2
	if width == m.width && height == m.height {
		return
	}
	m.width, m.height, m.stride = width, height, l.columns()+margin
	m.values = kernel.Resized(m.values, m.index(0, m.height+margin+1))
	clear(m.values[:m.index(0, 0)])
	for y := range height {
		clear(m.values[m.index(0, y+1)-margin:][:margin])
	}
	clear(m.values[m.index(0, height):])
}

func (m *haarMap) index(x, y int) int { return (margin+y)*m.stride + margin + x }

// fill computes the responses of image rows top to bottom.
func (m *haarMap) fill(in *integral, radius, top, bottom int) {
	in.wavelet = [8]int32{
		in.corner(-radius, -radius), in.corner(0, -radius), in.corner(radius, -radius),
		in.corner(-radius, 0), in.corner(radius, 0),
		in.corner(-radius, radius), in.corner(0, radius), in.corner(radius, radius),
	}
	for y := top; y < bottom; y += 2 {
		row := m.values[m.index(0, y/2):][:m.stride-margin]
		haarRow(row, in.row(y), &in.wavelet)
		clear(row[m.width:])
	}
}

// window is a feature's frame on a map, in the map's samples.
type window struct {
	*haarMap
	x, y, spacing float32
}

// window picks the map for samples around a feature that lie size times its scale apart.
func (e *Extractor) window(p *feature.Point, size float32) window {
	scale, octave, shrink := p.Scale*size, 0, float32(0.5)
	for scale*shrink > maxSpacing && octave < octaves {
		octave, shrink = octave+1, shrink/2
	}
	spacing, maps := min(max(scale*shrink, minSpacing), maxSpacing), e.levels[octave].haar
	m := &maps[0]
	if spacing >= 1.2 {
		m = &maps[1]
	} else if spacing < 0.8*smallRegion && len(maps) == len(haarRadii) {
		m = &maps[2]
	}
	return window{m, min(p.X*shrink, float32(m.width)), min(p.Y*shrink, float32(m.height)), spacing}
}

// one is the unit of positions that have 16 fractional bits.
const one = 1 << 16

// centre returns the window's centre in such units, from the corner of the
// map's margin, and half a sample on, so that truncating rounds.
func (w window) centre() (x, y int32) {
	return int32((w.x + margin + 0.5) * one), int32((w.y + margin + 0.5) * one)
}

// prefetch asks for the square of so many samples a side around the window's centre.
func (w window) prefetch(side float32) {
	reach := int(side*w.spacing/2) + 1
	prefetch(w.values[w.index(int(w.x)-reach+1, int(w.y)-reach+1):], w.stride, 2*reach, 2*reach)
}

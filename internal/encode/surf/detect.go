package surf

import (
	"math"

	"github.com/cairn/cairn/internal/cpu/kernel"
	"github.com/cairn/cairn/internal/encode/feature"
)

const (
	// layers is the number of filters in an octave: 9, 15, 21 and 27 pixels wide.
	layers = scalesPerOctave + 2
	// bandRows keeps the integral of a 1024-pixel band near 256 KB.
	bandRows = 96
)

// band is some rows of an octave, and the features found there.
type band struct {
	octave, top int
	found       [scalesPerOctave][]feature.Point
}

func (e *Extractor) planBands() {
	n := 0
	e.bands = e.bands[:cap(e.bands)]
	for octave := range e.levels {
		for top := 0; top < e.levels[octave].height; top += bandRows {
			if n == len(e.bands) {
				e.bands = append(e.bands, band{})
			}
			b := &e.bands[n]
			b.octave, b.top = octave, top
			for i := range b.found {
				b.found[i] = b.found[i][:0]
			}
			n++
		}
	}
	e.bands = e.bands[:n]
}

// scanBand does all that needs a band's integral image.
func (e *Extractor) scanBand(worker, i int) {
	s, b := &e.workers[worker], &e.bands[i]
	l := &e.levels[b.octave]
	bottom := min(b.top+bandRows, l.height)
	s.integral.build(l, b.top, bottom)
	for m := range l.haar {
		l.haar[m].fill(&s.integral, haarRadii[m], b.top, bottom)
	}
	switch b.octave {
	case 0:
		e.halveBand(b.top)
	case octaves: // only Haar responses
		return
	}
	r, step := &s.responses, e.config.Step
	r.reset(l, &s.integral, step)
	// The image's first and last rows of samples lack a neighbour.
	first, end := max(b.top, step), min(bottom, l.height-step)
	for y := first - step; y < end+step && first < end; y += step {
		r.advance(s.integral.row(y))
		if y > first {
			r.collect(b, y-step, e.config.Threshold)
		}
	}
}

// filter is the box approximation of the Hessian at one scale.
type filter struct {
	xx, yy lobes
	// xy is the two positive squares, then the two negative ones.
	xy [4]box
	// balance makes up for the boxes' unequal weights, and gain for their area.
	balance, gain float32
}

// newFilter returns the filter of three lobes, for samples shift pixels right of the even ones.
func newFilter(in *integral, lobe, shift int) filter {
	at := func(left, top, right, bottom int) box { return in.box(shift+left, top, shift+right, bottom) }
	area := float32(9 * lobe * lobe)
	f := filter{
		xy:      [4]box{at(-lobe, -lobe, -1, -1), at(1, 1, lobe, lobe), at(1, -lobe, lobe, -1), at(-lobe, 1, -1, lobe)},
		balance: 0.9 * 0.9,
		gain:    1 / (area * area),
	}
	for i := range f.xx {
		edge := i*lobe - 3*lobe/2
		f.xx[i] = [2]int32{in.corner(shift+edge, 1-lobe), in.corner(shift+edge, lobe)}
		f.yy[i] = [2]int32{in.corner(shift+1-lobe, edge), in.corner(shift+lobe, edge)}
	}
	return f
}

// responses holds the last three rows of determinants of each layer.
type responses struct {
	values  []float32
	rows    [layers][3]int32 // where each row starts in values, oldest first
	filters [layers][2]filter
	step    int
	columns int // computed in a row
	inside  int // of those, within the image
	phases  []float32
	around  [9]int32 // the rows that findPeaks compares
	peaks   []int32
}

func (r *responses) reset(l *level, in *integral, step int) {
	r.step, r.columns, r.inside = step, l.columns()*2/step, (l.width+step-1)/step
	stride := r.columns + block // findPeaks reads before the start
	r.values = kernel.Resized(r.values, block+layers*3*stride)
	r.phases = kernel.Resized(r.phases, r.columns)
	r.peaks = kernel.Resized(r.peaks, r.columns)
	for layer := range layers {
		for i := range 3 {
			r.rows[layer][i] = int32(block + (layer*3+i)*stride)
		}
		r.filters[layer] = [2]filter{newFilter(in, 3+2*layer, 0), newFilter(in, 3+2*layer, 1)}
	}
}

// advance replaces the oldest row of each layer.
func (r *responses) advance(sums []uint16) {
	for layer := range layers {
		rows := &r.rows[layer]
		rows[0], rows[1], rows[2] = rows[1], rows[2], rows[0]
		dst := r.values[rows[2]:][:r.columns]
		if r.step == 2 {
			hessianRow(dst, sums, &r.filters[layer][0])
			continue
		}
		even, odd := r.phases[:r.columns/2], r.phases[r.columns/2:]
		hessianRow(even, sums, &r.filters[layer][0])
		hessianRow(odd, sums, &r.filters[layer][1])
		for i, v := range even {
			dst[2*i], dst[2*i+1] = v, odd[i]
		}
	}
}

// collect adds the maxima of the middle row, which is image row y, to b.
func (r *responses) collect(b *band, y int, threshold float32) {
	zoom, step := float32(int(1)<<b.octave), float32(r.step)
	for scale := range scalesPerOctave {
		rows := &r.around
		for i := range rows {
			rows[i] = r.rows[scale+i/3][i%3]
		}
		for _, x := range r.peaks[:findPeaks(r.peaks, r.values, rows, r.columns, threshold)] {
			if int(x) >= r.inside-1 {
				continue
			}
			at := r.values[x-1:] // so at[row+1] is column x
			v := at[rows[4]+1]
			size := 15 + 6*(float32(scale)+vertex(at[rows[1]+1], v, at[rows[7]+1]))
			b.found[scale] = append(b.found[scale], feature.Point{
				X:        (step*(float32(x)+vertex(at[rows[4]], v, at[rows[4]+2])) + 0.5) * zoom,
				Y:        (float32(y) + step*vertex(at[rows[3]+1], v, at[rows[5]+1]) + 0.5) * zoom,
				Scale:    size * (1.2 / 9) * zoom, // the 9-pixel filter stands for σ = 1.2
				Response: v,
				Bright:   math.Float32bits(v)&1 == 1,
			})
		}
	}
}

// vertex returns where the parabola through a peak and its neighbours is
// highest, from -0.5 to 0.5.
func vertex(before, peak, after float32) float32 {
	return 0.5 * (after - before) / ((peak - before) + (peak - after))
}

package surf

import "math"

func (e *Extractor) describePoints(worker, task int) {
	region, table := task/e.pointTasks(), axisTable()
	size, descriptors := e.config.Regions[region], e.sets[region].Descriptors
	from, to := e.pointRange(task % e.pointTasks())
	next := e.window(&e.points[from], size)
	for i := from; i < to; i++ {
		p, dst := &e.points[i], (*[Dim]float32)(descriptors[i*Dim:])
		w := next
		if i+1 < to {
			next = e.window(&e.points[i+1], size)
			next.prefetch(samples)
		}
		if e.config.Oriented {
			patch := &e.workers[worker].patch
			w.turn(patch, p.Angle)
			centred := &table[spacingSteps][phases/2]
			poolCells(dst, patch.values[:], samples, centred, centred)
			continue
		}
		axes := &table[int(w.spacing*spacingSteps+0.5)]
		x, y := uint(w.x*phases+0.5), uint(w.y*phases+0.5)
		rows, columns := &axes[y%phases], &axes[x%phases]
		corner := w.index(int(x/phases)+int(columns.first), int(y/phases)+int(rows.first))
		poolCells(dst, w.values[corner:], w.stride, rows, columns)
	}
}

// patch is a window's samples along turned axes, each from the nearest place on
// the map, and with its gradient along those axes.
type patch struct {
	values [samples * samples]gradient
	// x and y are the first sample's position. A step right adds along to x and across
	// to y, and a step down is that turned by a quarter. All have 16 fractional bits.
	x, y, along, across int32
	// A turned gradient is itself weighed by own, plus its swapped parts weighed by swapped.
	own, swapped gradient
}

// turn fills p from the window, turned by angle.
func (w window) turn(p *patch, angle float32) {
	sin, cos := math.Sincos(float64(angle))
	p.along, p.across = int32(cos*float64(w.spacing)*one), int32(sin*float64(w.spacing)*one)
	x, y := w.centre()
	p.x, p.y = x-(p.along-p.across)*(samples-1)/2, y-(p.along+p.across)*(samples-1)/2
	// A turned gradient may be √2 times its greater part, so it is halved.
	c, s := int16(cos*(1<<14)), int16(sin*(1<<14))
	p.own, p.swapped = gradient{c, c}, gradient{s, -s}
	samplePatch(p, w.values, w.stride)
}

package surf

import "math"

func (e *Extractor) describePoints(worker, task int) {
	region, table := task/e.pointTasks(), axisTable()
	size, descriptors := e.config.Regions[region], e.sets[region].Descriptors
	from, to := e.pointRange(task % e.pointTasks())
	for i := from; i < to; i++ {
		p, dst := &e.points[i], (*[Dim]float32)(descriptors[i*Dim:])
		w := e.window(p.X, p.Y, p.Scale*size)
		if e.config.Oriented {
			patch := e.workers[worker].patch[:]
			w.turn(patch, p.Angle)
			centred := &table[spacingSteps][phases/2]
			poolCells(dst, patch, samples, centred, centred)
			continue
		}
		axes := &table[int(w.spacing*spacingSteps+0.5)]
		x, y := uint(w.x*phases+0.5), uint(w.y*phases+0.5)
		rows, columns := &axes[y%phases], &axes[x%phases]
		corner := w.index(int(x/phases)+int(columns.first), int(y/phases)+int(rows.first))
		poolCells(dst, w.values[corner:], w.stride, rows, columns)
	}
}

// turn fills patch with the window's samples along axes turned by angle, each
// from the nearest place on the map, and with its gradient along those axes.
func (w window) turn(patch []gradient, angle float32) {
	const one = 1 << 16
	sin, cos := math.Sincos(float64(angle))
	along, across := int32(cos*float64(w.spacing)*one), int32(sin*float64(w.spacing)*one)
	// A turned gradient may be √2 times its greater part, so it is halved.
	c, s := int32(cos*one/2), int32(sin*one/2)
	rowX := int32((w.x+0.5)*one) - (along-across)*(samples-1)/2
	rowY := int32((w.y+0.5)*one) - (along+across)*(samples-1)/2
	origin := w.index(0, 0)
	for row := range samples {
		x, y, dst := rowX, rowY, patch[row*samples:][:samples]
		for i := range dst {
			g := w.values[origin+int(y>>16)*w.stride+int(x>>16)]
			gx, gy := int32(g.x), int32(g.y)
			dst[i] = gradient{int16((c*gx + s*gy + one/2) >> 16), int16((c*gy - s*gx + one/2) >> 16)}
			x, y = x+along, y+across
		}
		rowX, rowY = rowX-across, rowY+along
	}
}

package lumajpeg

import "image"

// maxLost is the share of a scan that Salvage makes up for. Past it, a match would rest on too little.
const maxLost = 0.1

// Salvage decodes a file that Decode refuses, if it has lost only a little of
// its picture. It fills each gap from the pixels above, and returns the share that is lost.
func Salvage(data []byte, width, height int) (luma *image.Gray, lost float64, err error) {
	d, err := Open(data)
	if err != nil {
		return nil, 0, err
	}
	d.salvaging = true
	luma, err = d.Decode(width, height)
	return luma, d.lost, err
}

// salvageScan decodes each restart interval as far as it is sound. The markers
// count from 0 to 7 and round again, which tells how many intervals are missing.
func (d *Decoder) salvageScan(s *scan, columns, rows int) error {
	total, lost := columns*rows, 0
	length := total
	if d.interval > 0 {
		length = d.interval
	}
	for interval, next := 0, 0; next < total; {
		for end := min(total, next+length); next < end && d.decodeMCU(s, next%columns, next/columns); {
			next++
		}
		resume, failure := total, errImageData
		at := nextMarker(d.data, d.bits.at)
		if d.interval > 0 && at >= 0 && isRestart(d.data[at+1]) {
			interval += 1 + (int(d.data[at+1]-markerRST0)-interval)&7
			resume = min(total, interval*length)
			d.bits.start(d.data, at+2)
			s.reset()
		} else {
			failure = d.bits.failure()
		}
		if lost += resume - next; float64(lost) > maxLost*float64(total) {
			return failure
		}
		for ; next < resume; next++ {
			d.concealMCU(s, next%columns, next/columns)
		}
	}
	d.at, d.lost = d.bits.at, max(d.lost, float64(lost)/float64(total))
	return nil
}

func (d *Decoder) concealMCU(s *scan, x, y int) {
	for _, c := range s.components {
		across, down := c.h, c.v
		if len(s.components) == 1 {
			across, down = 1, 1
		}
		for i := 0; c.wanted && i < across*down; i++ {
			d.concealBlock(s, c, x*across+i%across, y*down+i/across)
		}
	}
}

// concealBlock continues the block above, since a flat patch's corners would be taken for features.
func (d *Decoder) concealBlock(s *scan, c *component, x, y int) {
	if d.progressive {
		if index := y*c.columns + x; s.first == 0 && !s.refines && y > 0 {
			d.kept(c, index)[0] = d.kept(c, index-c.columns)[0]
		}
		return
	}
	stride := c.columns * d.size
	for i := range d.size * d.size {
		at := (y*d.size+i/d.size)*stride + x*d.size + i%d.size
		c.plane[at] = 128
		if y > 0 {
			c.plane[at] = c.plane[at-stride]
		}
	}
}

package lumajpeg

import (
	"math"
	"slices"
)

// lumaScan is the usual scan of a camera's file: it is sequential, and has the one wanted
// component. Threads can share it, as split.go describes.
type lumaScan struct {
	*Decoder
	luma *component
	// blocks is the component of each block of an MCU. Luma's lie across × down.
	blocks       []*component
	across, down int
	// columns and total count MCUs, and length the coefficients that are kept of one.
	columns, total, length int
}

// newLumaScan returns nil for a scan of another kind.
func (d *Decoder) newLumaScan(s *scan, columns, rows int) *lumaScan {
	luma := &d.components[0]
	if d.progressive || d.colour() != colourLumaFirst || !luma.wanted || s.components[0] != luma {
		return nil
	}
	l := &lumaScan{Decoder: d, luma: luma, blocks: s.components, across: 1, down: 1, columns: columns, total: columns * rows}
	if len(s.components) > 1 {
		l.blocks, l.across, l.down = nil, luma.h, luma.v
		for _, c := range s.components {
			l.blocks = append(l.blocks, slices.Repeat([]*component{c}, c.h*c.v)...)
		}
	}
	l.length = l.across * l.down * d.size * d.size
	return l
}

// waitingMCUs are read before any is painted, since a vector load stalls on values that were just stored one by one.
const waitingMCUs = 16

// part reads a stretch of a lumaScan. The first part paints as it goes, and the others keep coefficients.
type part struct {
	bits         bitReader
	predictor    int32
	untilRestart int
	count        int // MCUs read
	err          error

	waiting []int16 // the first part's MCUs from painted on
	painted int
	*guess  // nil for the first part
}

func (l *lumaScan) newPart(at int) *part {
	p := &part{untilRestart: l.interval}
	p.bits.start(l.data, at)
	return p
}

func (l *lumaScan) decode() error {
	parts := l.split()
	if len(parts) > 1 {
		return l.decodeTogether(parts)
	}
	l.read(parts[0], math.MaxInt64, l.total)
	l.paintWaiting(parts[0])
	return parts[0].err
}

func (l *lumaScan) newCoefficients(mcus int) []int16 {
	return make([]int16, mcus*l.length+len(coefficients{}))
}

// read goes on until the part has so many MCUs, or fails, or its next MCU starts at or after a place.
func (l *lumaScan) read(p *part, until int64, count int) {
	for p.err == nil && p.count < count {
		if l.interval > 0 && p.untilRestart == 0 {
			p.err, p.predictor, p.untilRestart = p.bits.restart(), 0, l.interval
			continue
		}
		if p.bits.place() >= until {
			return
		}
		if !l.readMCU(p, l.room(p)) {
			p.err = p.bits.failure()
			return
		}
		p.count++
		p.untilRestart--
	}
}

// room returns zeros for the coefficients of a part's next MCU.
func (l *lumaScan) room(p *part) []int16 {
	if p.guess != nil {
		return l.keep(p)
	}
	if p.count-p.painted == waitingMCUs {
		l.paintWaiting(p)
	}
	return p.waiting[(p.count-p.painted)*l.length:]
}

func (l *lumaScan) paintWaiting(p *part) {
	for i := range p.count - p.painted {
		l.paintMCU(p.painted+i, p.waiting[i*l.length:])
	}
	p.painted = p.count
	clear(p.waiting)
}

// readMCU puts luma's blocks one after another in dst, which holds zeros, and reports whether the data was sound.
func (l *lumaScan) readMCU(p *part, dst []int16) bool {
	r, area := &p.bits, l.size*l.size
	for _, c := range l.blocks {
		r.prepare()
		var sound bool
		if c == l.luma {
			sound = r.readBlock(c, l.transform, &p.predictor, (*coefficients)(dst))
			dst = dst[area:]
		} else {
			sound = r.skipBlock(c)
		}
		if !sound || r.overrun() {
			return false
		}
	}
	return true
}

// paintMCU paints the scan's MCU of a number, from what readMCU gave.
func (l *lumaScan) paintMCU(number int, blocks []int16) {
	left, top, area := number%l.columns*l.across, number/l.columns*l.down, l.size*l.size
	for y := top; y < top+l.down; y++ {
		for x := left; x < left+l.across; x++ {
			l.paint(l.luma, x, y, blocks)
			blocks = blocks[area:]
		}
	}
}

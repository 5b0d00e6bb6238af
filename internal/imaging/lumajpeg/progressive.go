package lumajpeg

import "math/bits"

// kept returns the stored coefficients of one block.
func (d *Decoder) kept(c *component, index int) []int16 {
	n := d.size * d.size
	return c.coefficients[index*n:][:n]
}

func (d *Decoder) decodeDC(s *scan, c *component, index int) bool {
	if s.refines {
		if bit := d.bits.read(1); c.wanted {
			d.kept(c, index)[0] |= int16(bit << s.shift)
		}
		return true
	}
	sound := d.bits.readDC(c.dc, &c.predictor)
	if c.wanted {
		d.kept(c, index)[0] = int16(c.predictor << s.shift)
	}
	return sound
}

// readEndedBlocks reads the length of a run of blocks with no new coefficients, this one included.
func (r *bitReader) readEndedBlocks(e entry) int32 {
	return 1<<e.run() + r.read(uint(e.run()))
}

// decodeAC reads the first bits of a band of coefficients.
func (d *Decoder) decodeAC(s *scan, c *component, index int) bool {
	if s.endedBlocks > 0 {
		s.endedBlocks--
		return true
	}
	r, kept := &d.bits, d.kept(c, index)
	for k := s.first; k <= s.last; k++ {
		window := r.window(r.position)
		e := c.ac.decode(window)
		r.position += e.length()
		if e.size() == 0 && e.run() < 15 {
			s.endedBlocks = r.readEndedBlocks(e) - 1
			return e != badCode
		}
		if k += e.run(); e.size() == 0 {
			continue
		}
		if k > 63 {
			return false
		}
		c.nonzero[index] |= 1 << k
		if slot := int(d.transform.slots[k]); slot < len(kept) {
			kept[slot] = int16(e.value(window) << s.shift)
		}
	}
	return true
}

// refineAC reads one more bit of a band. A run counts only coefficients that
// are still zero; each other one that it passes gets a correction bit.
func (d *Decoder) refineAC(s *scan, c *component, index int) bool {
	r, kept, nonzero := &d.bits, d.kept(c, index), c.nonzero[index]
	ahead := (uint64(2)<<s.last - 1) >> s.first << s.first // the positions not yet passed
	for s.endedBlocks == 0 && ahead != 0 {
		window := r.window(r.position)
		e := c.ac.decode(window)
		r.position += e.length()
		if e == badCode {
			return false
		}
		if e.size() == 0 && e.run() < 15 {
			s.endedBlocks = r.readEndedBlocks(e)
			break
		}
		zeros := ahead &^ nonzero
		for range e.run() {
			zeros &= zeros - 1
		}
		target := zeros & -zeros // 0 if the run leaves the band
		d.correct(s, kept, nonzero&ahead&(target-1))
		ahead &^= target | (target - 1)
		if e.size() != 0 && target != 0 {
			c.nonzero[index] |= target
			if slot := int(d.transform.slots[bits.TrailingZeros64(target)]); slot < len(kept) {
				kept[slot] = int16(e.value(window) << s.shift)
			}
		}
	}
	if s.endedBlocks > 0 {
		s.endedBlocks--
		d.correct(s, kept, nonzero&ahead)
	}
	return true
}

// correct reads a correction bit for each zigzag position in a set.
func (d *Decoder) correct(s *scan, kept []int16, positions uint64) {
	for ; positions != 0; positions &= positions - 1 {
		k := bits.TrailingZeros64(positions)
		if k > d.transform.last {
			d.bits.position += uint(bits.OnesCount64(positions))
			return
		}
		bit := int16(d.bits.read(1)) << s.shift
		if slot := int(d.transform.slots[k]); slot < len(kept) {
			sign := kept[slot] >> 15
			kept[slot] += bit ^ sign - sign // away from zero
		}
	}
}

// reconstruct paints a component from its stored coefficients.
func (d *Decoder) reconstruct(c *component) {
	for y := range c.rows {
		for x := range c.columns {
			d.paint(c, x, y, d.kept(c, y*c.columns+x))
		}
	}
}

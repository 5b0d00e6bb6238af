package lumajpeg

// coefficients starts with a block's size × size lowest frequencies, column by column. The one after
// them is overwritten with those that are not kept. The rest only spares a check of bounds.
type coefficients [256]int16

// decodeSequential decodes a whole block and, if its component is wanted, paints it.
func (d *Decoder) decodeSequential(c *component, x, y int) bool {
	if !c.wanted {
		return d.bits.skipBlock(c)
	}
	clear(d.block[:d.size*d.size])
	sound := d.bits.readBlock(c, d.transform, &c.predictor, &d.block)
	d.paint(c, x, y, d.block[:])
	return sound
}

// readDC adds the next difference to a predictor.
func (r *bitReader) readDC(h *huffman, predictor *int32) bool {
	window := r.window(r.position)
	e := h.decode(window)
	r.position += e.length()
	*predictor += e.value(window)
	return e != badCode
}

// readBlock reads into b, which holds zeros, as far along the zigzag as the
// transform looks, and steps over the rest. It reports whether all were codes.
func (r *bitReader) readBlock(c *component, t *transform, predictor *int32, b *coefficients) bool {
	if !r.readDC(c.dc, predictor) {
		return false
	}
	b[0] = int16(*predictor)
	k := 1
	for k <= t.last {
		if k = r.stepAC(c.ac.steps, t, b, k); k > t.last {
			break
		}
		window := r.window(r.position)
		e := c.ac.decode(window)
		r.position += e.length()
		k += e.advance()
		b[t.slots[uint8(k-1)]] = int16(e.value(window))
	}
	if k >= 64 {
		return k < badCode.advance()
	}
	return r.skipAC(c.ac, k)
}

// stepAC reads from zigzag position k until it passes the transform's last or meets a long
// code, and returns the position reached. It calls nothing, so that its loop stays in registers.
//
//go:noinline
func (r *bitReader) stepAC(steps *[1 << stepBits]step, t *transform, b *coefficients, k int) int {
	position, done, last := r.position, uint8(k-1), uint8(t.last)
	// The next code is looked up in what is left of this window, so that the
	// load of the next window is not waited for.
	for ahead := r.window(position); done < last; {
		s := &steps[ahead>>(64-stepBits)]
		length := uint(s.length)
		if length == 0 {
			break
		}
		window := r.window(position)
		ahead = window << (length & 63)
		position += length
		done += s.advance
		b[t.slots[done]] = int16(window>>(-length&63)) - s.base
	}
	r.position = position
	return int(done) + 1
}

// skipBlock steps over a block, and reports whether it was all codes.
func (r *bitReader) skipBlock(c *component) bool {
	e := c.dc.decode(r.window(r.position))
	r.position += e.length()
	return e != badCode && r.skipAC(c.ac, 1)
}

// skipAC steps over a block's coefficients from zigzag position k, and reports whether all were codes.
func (r *bitReader) skipAC(h *huffman, k int) bool {
	for k < 64 {
		if k = r.leapAC(h.leaps, k); k >= 64 {
			return true
		}
		e := h.decode(r.window(r.position))
		r.position += e.length()
		k += e.advance()
	}
	return k < badCode.advance()
}

// leapAC steps from zigzag position k to an end of block, and returns 64 or more. It stops
// early before a long code, or a leap that might go on into the next block.
//
//go:noinline
func (r *bitReader) leapAC(leaps *[1 << leapBits]leap, k int) int {
	position := r.position
	for ahead := r.window(position); k < 64; {
		l := &leaps[ahead>>(64-leapBits)]
		next := k + int(l.advance)
		if next&64 != 0 || next == k {
			break
		}
		ahead = r.window(position) << (l.length & 63)
		position += uint(l.length)
		k = next
	}
	r.position = position
	return k
}

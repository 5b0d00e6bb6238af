package lumajpeg

// Nearly all of a sequential scan is AC symbols, so their tables get shortcuts: steps for the
// coefficients that are kept, and leaps for the others.

// stepBits is the most that a code and the first bit of its value may take in a step.
const stepBits = 11

// step is an AC symbol whose sign is known too. Its value is then its bits, code and
// all, less base, in 16-bit arithmetic. The zero step stands for a longer code.
type step struct {
	length, advance uint8
	base            int16
}

// buildSteps prepares a built table for readBlock.
func (h *huffman) buildSteps() {
	if h.steps != nil {
		return
	}
	h.steps = new([1 << stepBits]step)
	for i := range h.steps {
		window := uint64(i) << (64 - stepBits)
		if e := h.decode(window); e != badCode && e.length()-e.size() < stepBits {
			h.steps[i] = step{uint8(e.length()), uint8(e.advance()), int16(window>>(64-e.length())) - int16(e.value(window))}
		}
	}
}

// leapBits is how many bits one look-up steps over, besides the last value's.
const leapBits = 12

// leap is as many AC symbols in a row as have their codes within leapBits: their bits, and how far they
// move along the zigzag. That is under 64, plus leapEnds if the last one ends the block. The zero leap has none.
type leap struct{ length, advance uint8 }

const leapEnds = 128

// buildLeaps prepares a built table for skipAC.
func (h *huffman) buildLeaps() {
	if h.leaps != nil {
		return
	}
	h.leaps = new([1 << leapBits]leap)
	for i := range h.leaps {
		length, advance := uint(0), 0
		for length < leapBits && advance < leapEnds {
			e := h.decode(uint64(i) << (64 - leapBits) << length)
			if e == badCode || length+e.length()-e.size() > leapBits || e.advance() < 64 && advance+e.advance() >= 64 {
				break
			}
			length, advance = length+e.length(), advance+e.advance()
			if e.advance() == 64 {
				advance += leapEnds - 64
			}
		}
		h.leaps[i] = leap{uint8(length), uint8(advance)}
	}
}

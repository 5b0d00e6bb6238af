package lumajpeg

import "errors"

var errHuffmanTable = errors.New("a Huffman table is missing or invalid")

// quickBits is the longest code that one look-up decodes.
const quickBits = 10

// entry is a decoded symbol, with all that the hot loops need worked out. Its
// bytes from the lowest are: the bits of the code and its value together; how
// far it moves along the zigzag; the bits of its value; and the zeros before it.
// The zero entry is "no code".
type entry uint32

func (e entry) length() uint { return uint(e & 63) }
func (e entry) advance() int { return int(e >> 8 & 0xff) }
func (e entry) size() uint   { return uint(e >> 16 & 15) }
func (e entry) run() int     { return int(e >> 24) }

// badCode stands for bits that are no code. It moves so far as to end the block and be noticed.
const badCode entry = 0xff<<8 | 1

func newEntry(codeLength int, symbol byte) entry {
	run, size := entry(symbol>>4), entry(symbol&15)
	advance := run + 1
	if size == 0 && run != 15 {
		advance = 64 // end of block
	}
	return (entry(codeLength) + size) | advance<<8 | size<<16 | run<<24
}

// value returns the signed value that follows the code at the top of window.
func (e entry) value(window uint64) int32 {
	span := int32(1)<<e.size() - 1
	v := int32(window>>((64-e.length())&63)) & span
	return v - span&((2*v-span)>>31) // a leading 0 bit means negative
}

// huffman is one table. It is built when a scan first uses it.
type huffman struct {
	counts, symbols []byte
	quick           *[1 << quickBits]entry
	// firstLong is the first code that is too long for quick, and longSymbols the symbols of such codes.
	firstLong   int
	longSymbols []byte
	// The shortcuts of a sequential scan's AC table.
	steps *[1 << stepBits]step
	leaps *[1 << leapBits]leap
}

func (h *huffman) build() error {
	if h.quick != nil {
		return nil
	}
	quick := new([1 << quickBits]entry)
	code, symbols := 0, h.symbols
	for length := 1; length <= 16; length++ {
		count := int(h.counts[length-1])
		if code+count > 1<<length {
			return errHuffmanTable
		}
		for i := 0; i < count && length <= quickBits; i++ {
			spare := quickBits - length
			for j := range 1 << spare {
				quick[(code+i)<<spare+j] = newEntry(length, symbols[i])
			}
		}
		code, symbols = (code+count)<<1, symbols[count:]
		if length == quickBits {
			h.firstLong, h.longSymbols = code, symbols
		}
	}
	h.quick = quick
	return nil
}

// decode returns the symbol at the top of window.
func (h *huffman) decode(window uint64) entry {
	if e := h.quick[window>>(64-quickBits)]; e != 0 {
		return e
	}
	return h.decodeLong(window)
}

func (h *huffman) decodeLong(window uint64) entry {
	first, index := h.firstLong, 0 // the first code of each length, and its place among the symbols
	for length := quickBits + 1; length <= 16; length++ {
		count := int(h.counts[length-1])
		if offset := int(window>>(64-length)) - first; offset < count {
			return newEntry(length, h.longSymbols[index+offset])
		}
		first, index = (first+count)<<1, index+count
	}
	return badCode
}

package greyjpeg

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

// table is a Huffman code. A symbol is a run of zeros, times 16, plus the bits of the value after it.
type table struct {
	// counts has the number of codes of each length from 1, and symbols their meanings in that order.
	counts  [16]byte
	symbols []byte
	codes   [256]struct{ bits, length uint16 }
}

const endOfBlock, sixteenZeros = 0x00, 0xf0

// These are tables K.3 and K.5.
var (
	dcTable = newTable([16]byte{0, 1, 5, 1, 1, 1, 1, 1, 1}, []byte{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11})
	acTable = newTable([16]byte{0, 2, 1, 3, 3, 2, 4, 3, 5, 5, 4, 4, 0, 0, 1, 125}, withTheRest([]byte{
		0x01, 0x02, 0x03, 0x00, 0x04, 0x11, 0x05, 0x12, 0x21, 0x31, 0x41, 0x06, 0x13, 0x51, 0x61, 0x07, 0x22, 0x71, 0x14,
		0x32, 0x81, 0x91, 0xa1, 0x08, 0x23, 0x42, 0xb1, 0xc1, 0x15, 0x52, 0xd1, 0xf0, 0x24, 0x33, 0x62, 0x72, 0x82,
	}))
)

// withTheRest appends the symbols of the longest codes, which go in their natural order.
func withTheRest(symbols []byte) []byte {
	for symbol := range 256 {
		if size := symbol % 16; size >= 1 && size <= 10 && !slices.Contains(symbols, byte(symbol)) {
			symbols = append(symbols, byte(symbol))
		}
	}
	return symbols
}

func newTable(counts [16]byte, symbols []byte) (t table) {
	t.counts, t.symbols = counts, symbols
	code := uint16(0)
	for i, count := range counts {
		for _, symbol := range symbols[:count] {
			t.codes[symbol].bits, t.codes[symbol].length = code, uint16(i+1)
			code++
		}
		code, symbols = code<<1, symbols[count:]
	}
	return t
}

// pending is the last count bits of a number, which are yet to be written.
type pending struct{ bits, count uint64 }

// symbol adds a run of zeros and the value after it.
func (p pending) symbol(t *table, run int, magnitude, sign int64) pending {
	size := uint64(bits.Len64(uint64(magnitude)))
	code := t.codes[uint8(run<<4)|uint8(size)]
	length := uint64(code.length) + size
	value := uint64(magnitude^sign) & (1<<(size&63) - 1)
	return pending{p.bits<<(length&63) | uint64(code.bits)<<(size&63) | value, p.count + length}
}

// flush writes the whole bytes at a place, and may spoil up to eight there.
func (p pending) flush(room []byte, at uint64) (pending, uint64) {
	binary.BigEndian.PutUint64(room[at:], p.bits<<(-p.count&63))
	return pending{p.bits, p.count % 8}, at + p.count/8
}

// writer codes blocks.
type writer struct {
	data    []byte
	pending pending
	// level is the first coefficient of the last block. Each is written as a difference from that.
	level int64
}

// block writes block 0 or 1, given the zigzag positions at which it is not 0.
func (w *writer) block(b *blocks, block int, nonzero uint64) {
	const mostBytes = 256 // 64 symbols of up to 26 bits, and what a flush spoils
	w.data = slices.Grow(w.data, mostBytes)
	room, at := w.data[:cap(w.data)], uint64(len(w.data))

	magnitude, sign := b.quantised(block, 0)
	change := (magnitude ^ sign) - sign - w.level
	w.level += change
	p, at := w.pending.symbol(&dcTable, 0, max(change, -change), change>>63).flush(room, at)

	next := 1
	for nonzero &^= 1; nonzero != 0; nonzero &= nonzero - 1 {
		k := bits.TrailingZeros64(nonzero)
		for ; k-next > 15; next += 16 {
			p, at = p.symbol(&acTable, sixteenZeros>>4, 0, 0).flush(room, at)
		}
		magnitude, sign := b.quantised(block, k)
		p, at = p.symbol(&acTable, k-next, magnitude, sign).flush(room, at)
		next = k + 1
	}
	if next < 64 {
		p, at = p.symbol(&acTable, endOfBlock, 0, 0).flush(room, at)
	}
	w.data, w.pending = room[:at], p
}

// finish fills the last byte with ones.
func (w *writer) finish() []byte {
	if p := w.pending; p.count > 0 {
		return append(w.data, byte(p.bits<<(8-p.count))|0xff>>p.count)
	}
	return w.data
}

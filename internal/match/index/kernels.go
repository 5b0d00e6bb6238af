package index

import "encoding/binary"

// screen tells whether scanVector would pass any slot of each of two blocks. Only AVX2 has it.
var screen func(nibbles nibbleTables, a, b *byte, bias, threshold int16) (inA, inB bool)

// scanPortable writes to dots, for each slot of a block's data, bias plus the entries of its
// code. It returns a bit for each slot whose dot exceeds threshold × its norm.
//
// scanVector does the same with tables of nibbles, and meanwhile prefetches the next block.
func scanPortable(dots *[slots]int16, entries [][256]uint16, data []byte, bias, threshold int16) (passed uint64) {
	var sums [slots]uint16 // by column
	for first := 0; first < slots; first += 4 {
		var a, b, c, d uint16
		for j := range entries {
			table, four := &entries[j], (*[4]byte)(data[j*slots+first:])
			a += table[four[0]]
			b += table[four[1]]
			c += table[four[2]]
			d += table[four[3]]
		}
		sums[first], sums[first+1], sums[first+2], sums[first+3] = a, b, c, d
	}
	norms := data[len(entries)*slots:]
	for slot := range dots {
		dots[slot] = int16(sums[column(slot)]) + bias
		norm := int32(binary.LittleEndian.Uint16(norms[2*slot:]))
		if int32(dots[slot]) > (int32(threshold)*norm+1<<14)>>15 {
			passed |= 1 << slot
		}
	}
	return passed
}

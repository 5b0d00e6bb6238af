package hamming

import (
	"encoding/binary"

	"github.com/cairn/cairn/internal/cpu/simd"
)

// best is the instruction set in use. Tests try each that the machine has.
var best = simd.Best()

const (
	// chunk is how many bytes of a long string a vector kernel takes a step.
	chunk = 64
	// lanes is how many descriptors look for their neighbours side by side.
	lanes = 64
	// batch is how many candidates a kernel takes a call: it numbers them in a byte.
	batch = 256
)

// planes holds descriptors side by side: planes[j][i] is byte j of descriptor i.
type planes [MaxWidth][lanes]byte

// fill lays up to 64 descriptors on their side.
func (p *planes) fill(rows []byte, width int) {
	done, count := 0, len(rows)/width
	for ; width == 8 && done+8 <= count; done += 8 {
		p.fillSquare(done, (*[64]byte)(rows[8*done:]))
	}
	for j := range width {
		for i := done; i < count; i++ {
			p[j][i%lanes] = rows[i*width+j]
		}
	}
}

// fillSquare transposes eight descriptors of eight bytes into the lanes from one on. It
// swaps the off-diagonal quarters of the square, then those of each quarter, and so on.
func (p *planes) fillSquare(lane int, rows *[64]byte) {
	row := func(i int) uint64 { return binary.LittleEndian.Uint64(rows[8*i:]) }
	swap := func(a, b uint64, shift uint, mask uint64) (uint64, uint64) {
		change := (a>>shift ^ b) & mask
		return a ^ change<<shift, b ^ change
	}
	const halves, quarters, eighths = 0x00000000ffffffff, 0x0000ffff0000ffff, 0x00ff00ff00ff00ff
	a, e := swap(row(0), row(4), 32, halves)
	b, f := swap(row(1), row(5), 32, halves)
	c, g := swap(row(2), row(6), 32, halves)
	d, h := swap(row(3), row(7), 32, halves)
	a, c = swap(a, c, 16, quarters)
	b, d = swap(b, d, 16, quarters)
	e, g = swap(e, g, 16, quarters)
	f, h = swap(f, h, 16, quarters)
	store := func(j int, upper, lower uint64) {
		upper, lower = swap(upper, lower, 8, eighths)
		binary.LittleEndian.PutUint64(p[j][lane&(lanes-8):], upper)
		binary.LittleEndian.PutUint64(p[j+1][lane&(lanes-8):], lower)
	}
	store(0, a, b)
	store(2, c, d)
	store(4, e, f)
	store(6, g, h)
}

// standings is each lane's nearest two so far. index counts from the start of the batch in
// which best last fell.
type standings struct {
	best, second, index [lanes]uint8
}

// noStandings is how lanes stand before their first candidate.
var noStandings = func() (s standings) {
	for i := range lanes {
		s.best[i], s.second[i] = None, None
	}
	return s
}()

func distances(set simd.Set, dst []int32, query, rows []byte) {
	size := len(query)
	done := 0
	if set != simd.Portable && size >= chunk && len(dst) > 0 {
		done = size / chunk * chunk
		distancesVector(set, dst, query[:done], rows, size)
		if done == size {
			return
		}
	} else {
		clear(dst)
	}
	for i := range dst {
		dst[i] += int32(distancePortable(query[done:], rows[i*size+done:(i+1)*size]))
	}
}

func nearest(set simd.Set, dst []Neighbor, from, to []byte, width int) {
	if set == simd.Portable || len(to) == 0 {
		nearestPortable(dst, from, to, width)
		return
	}
	var group planes
	for first := 0; first < len(dst); first += lanes {
		found := dst[first:min(first+lanes, len(dst))]
		group.fill(from[first*width:][:len(found)*width], width)
		nearestGroup(set, found, &group, to, width)
	}
}

// nearestGroup finds the neighbours of at most 64 descriptors, among at least one.
func nearestGroup(set simd.Set, dst []Neighbor, group *planes, to []byte, width int) {
	s := noStandings
	for first, count := 0, len(to)/width; first < count; first += batch {
		before := s.best
		nearestVector(set, &s, group, to[first*width:min(first+batch, count)*width], width)
		for i := range dst {
			index, improved := dst[i].Index, int32(first)+int32(s.index[i])
			if s.best[i] < before[i] {
				index = improved
			}
			dst[i] = Neighbor{Index: index, Best: s.best[i], Second: s.second[i]}
		}
	}
}

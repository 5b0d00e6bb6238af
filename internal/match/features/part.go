package features

import (
	"encoding/binary"

	"github.com/cairn/cairn/internal/match/tuning"
	"github.com/cairn/cairn/internal/match/verify"
)

// tag is what a posting holds besides its descriptor. From the lowest bit: its turn (2),
// its reference's number in the part (16), its level in half octaves (4), and x and y (5 each).
type tag uint32

const (
	tagSize     = 4
	postingSize = size + tagSize
	// maxMembers is the most references in a part.
	maxMembers = 1 << 16
	placeStep  = verify.Side / 32
)

func tagOf(number int, turn uint8, p verify.Point) tag {
	step := func(value float32, steps int) tag { return tag(min(max(int(value), 0), steps-1)) }
	return tag(turn) | tag(number)<<2 | step(2*p.Level, 16)<<18 | step(p.X/placeStep, 32)<<22 | step(p.Y/placeStep, 32)<<27
}

func (t tag) turn() uint8 { return uint8(t & 3) }
func (t tag) number() int { return int(t >> 2 % maxMembers) }

func (t tag) renumbered(number int) tag { return t&^((maxMembers-1)<<2) | tag(number)<<2 }

func (t tag) point() verify.Point {
	return verify.Point{Level: (float32(t>>18&15) + 0.5) / 2, X: (float32(t>>22&31) + 0.5) * placeStep, Y: (float32(t>>27) + 0.5) * placeStep}
}

// list is the postings of one word in one part: all their descriptors, then all their tags.
type list []byte

func (l list) len() int            { return len(l) / postingSize }
func (l list) descriptors() []byte { return l[:l.len()*size] }
func (l list) tag(i int) tag       { return tag(binary.LittleEndian.Uint32(l[l.len()*size+i*tagSize:])) }

// postings is an inverted file: a segment, or an intake that has yet to become one.
type postings interface {
	// list may build its result in scratch.
	list(word int32, scratch *[]byte) list
	// prefetch brings into the cache what list will read for some words.
	prefetch(placings []Placing)
}

// member is a reference in a part.
type member struct {
	reference   uint64
	fingerprint uint32
	// gone is set once it is removed or replaced. Its postings stay until a merge.
	gone bool
}

// part is the postings of some references.
type part struct {
	postings
	members []member
	gone    int
}

func (p *part) live() int { return len(p.members) - p.gone }

// intake holds the newest postings in the heap, chained by word.
type intake struct {
	latest []int32 // of each word: a position in chain, from 1
	chain  []link
}

type link struct {
	descriptor uint64
	tag        tag
	previous   int32
}

func (in *intake) add(p Placing, t tag) {
	in.chain = append(in.chain, link{p.Descriptor, t, in.latest[p.Word]})
	in.latest[p.Word] = int32(len(in.chain))
}

// prefetch follows the chains side by side, so that the waits overlap.
func (in *intake) prefetch(placings []Placing) {
	var room [tuning.ProbedWords]int32
	heads := room[:min(len(placings), len(room))]
	for i := range heads {
		heads[i] = in.latest[placings[i].Word]
	}
	for left := len(in.chain) > 0; left; {
		var some int32
		for i, at := range heads {
			heads[i] = in.chain[max(at, 1)-1].previous // the first link has none before it
			some |= heads[i]
		}
		left = some != 0
	}
}

func (in *intake) list(word int32, scratch *[]byte) list {
	l := (*scratch)[:0]
	for at := in.latest[word]; at != 0; at = in.chain[at-1].previous {
		l = binary.LittleEndian.AppendUint64(l, in.chain[at-1].descriptor)
	}
	for at := in.latest[word]; at != 0; at = in.chain[at-1].previous {
		l = binary.LittleEndian.AppendUint32(l, uint32(in.chain[at-1].tag))
	}
	*scratch = l
	return l
}

package lumajpeg

import (
	"bytes"
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/cairn/cairn/internal/cpu/parallel"
)

// Threads share a scan by starting in the middle of its data. After a restart marker, an MCU is sure
// to start. Without markers a thread starts at any byte and reads nonsense at first, but Huffman codes
// soon fall into step by themselves (Klein and Wiseman, 2003).
//
// So each later part notes where it took its first MCUs to start. The part before reads on until it
// starts one at such a place: from there the two agree, which tells the later part's MCU numbers
// and its error in brightness. A part that is never met is dropped, and the one before does its work.
const (
	maxParts = 4
	// maxSplitPlane bounds the memory for coefficients, of which a later part keeps two bytes a pixel.
	maxSplitPlane = 8 << 20
	// firstShare is the first part's length beside another's. It is less, since it also paints.
	firstShare = 0.9

	notedMCUs = 1024
	runMCUs   = 256 // kept, and then painted, together
)

// minPartBytes is about a millisecond's work. Tests lower it.
var minPartBytes = 128 << 10

// guess is what a later part keeps until it is met.
type guess struct {
	start int64 // a place
	notes []note
	runs  [][]int16

	// Once it is met, its MCUs from valid on are right. Its MCU i is the scan's i+shift, and its
	// DC coefficients lack offset.
	valid, shift int
	offset       int32
}

// note is the state before an MCU.
type note struct {
	place     int64
	predictor int32
}

// split returns the scan's parts: one, unless it is worth sharing.
func (l *lumaScan) split() []*part {
	parts := []*part{l.newPart(l.at)}
	parts[0].waiting = l.newCoefficients(waitingMCUs)
	if l.Threads < 2 || len(l.data)-l.at < 2*minPartBytes || len(l.luma.plane) > maxSplitPlane {
		return parts
	}
	end := nextMarker(l.data, l.at) // phones append other pictures, and videos
	for end >= 0 && isRestart(l.data[end+1]) {
		end = nextMarker(l.data, end+2)
	}
	if end < 0 {
		end = len(l.data)
	}
	count := min(l.Threads, maxParts, (end-l.at)/minPartBytes)
	for i := range count - 1 {
		at := l.at + int(float64(end-l.at)*(firstShare+float64(i))/(firstShare+float64(count-1)))
		if p := l.newGuess(at, end); p != nil {
			parts = append(parts, p)
		}
	}
	return parts
}

// newGuess returns a part that starts at or soon after an offset, or nil if none can before end.
func (l *lumaScan) newGuess(at, end int) *part {
	stuffed := 0
	if l.interval > 0 {
		marker := nextMarker(l.data[:end], at)
		if marker < 0 {
			return nil
		}
		at = marker + 2
	} else {
		if l.data[at-1] == 0xff {
			at++
		}
		stuffed = bytes.Count(l.data[l.at:at], []byte{0xff})
	}
	p := l.newPart(at)
	p.bits.origin -= stuffed
	p.guess = &guess{start: p.bits.place(), notes: make([]note, 0, notedMCUs)}
	return p
}

// keep notes the start of a later part's next MCU, and returns room for it.
func (l *lumaScan) keep(p *part) []int16 {
	if p.count < notedMCUs {
		p.notes = append(p.notes, note{p.bits.place(), p.predictor})
	}
	if p.count%runMCUs == 0 {
		p.runs = append(p.runs, l.newCoefficients(runMCUs))
	}
	return p.runs[p.count/runMCUs][p.count%runMCUs*l.length:]
}

func (l *lumaScan) decodeTogether(parts []*part) error {
	team := parallel.NewTeam(len(parts))
	team.Start()
	defer team.Stop()
	_ = team.Do(context.Background(), len(parts), func(_, i int) { l.readShare(parts, i) }) // only a context's end is an error
	met, err := l.join(parts)
	if err != nil {
		return err
	}
	l.paintWaiting(parts[0])
	for _, p := range met {
		_ = team.Do(context.Background(), len(p.runs), func(_, run int) { l.paintRun(p, run) })
	}
	return nil
}

// readShare reads part i up to the next. While a later part may still be reading nonsense, bits that
// are no code make it start afresh, a few times.
func (l *lumaScan) readShare(parts []*part, i int) {
	p, until := parts[i], int64(math.MaxInt64)
	if i+1 < len(parts) {
		until = parts[i+1].start
	}
	l.read(p, until, l.total)
	for range 16 {
		if p.err == nil || p.guess == nil || p.count >= notedMCUs || l.interval > 0 || p.bits.overrun() {
			return
		}
		p.err, p.count, p.notes, p.runs = nil, 0, p.notes[:0], nil
		l.read(p, until, l.total)
	}
}

// join finishes the scan, and returns the later parts that were met. An error is the one that a
// single thread gets, since a part that was met is in the same state as that would be.
func (l *lumaScan) join(parts []*part) (met []*part, err error) {
	p, shift, offset := parts[0], 0, int32(0)
	for _, next := range parts[1:] {
		if valid, ok := l.meet(p, l.total-shift, next.notes); ok {
			shift, offset = shift+p.count-valid, offset+p.predictor-next.notes[valid].predictor
			next.valid, next.shift, next.offset = valid, shift, offset
			p, met = next, append(met, next)
		}
	}
	l.read(p, math.MaxInt64, l.total-shift)
	if p.count < l.total-shift {
		return nil, p.err
	}
	return met, nil
}

// meet reads on, to at most count MCUs, until p is at one of the notes, and returns which.
func (l *lumaScan) meet(p *part, count int, notes []note) (int, bool) {
	for {
		i, found := slices.BinarySearchFunc(notes, p.bits.place(), func(n note, place int64) int { return cmp.Compare(n.place, place) })
		if p.err != nil || p.count >= count || i == len(notes) {
			return 0, false
		}
		if found {
			return i, true
		}
		l.read(p, notes[i].place, count)
	}
}

func (l *lumaScan) paintRun(p *part, run int) {
	for i := max(run*runMCUs, p.valid); i < min((run+1)*runMCUs, p.count, l.total-p.shift); i++ {
		blocks := p.runs[run][i%runMCUs*l.length:][:l.length]
		for dc := 0; dc < len(blocks); dc += l.size * l.size {
			blocks[dc] += int16(p.offset)
		}
		l.paintMCU(i+p.shift, blocks)
	}
}

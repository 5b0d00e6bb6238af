package index

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/cairn/cairn/internal/cpu/simd"
)

// scan is one search under way, and the buffers that the next will reuse.
//
// The tables give each code's score within known bounds. The scan keeps every code whose upper
// bound reaches the k-th best lower bound, and at the end scores those exactly.
type scan struct {
	ix     *Index
	query  []float32 // of unit length
	k      int
	keep   func(id uint32) bool
	tables tables

	// waiting is scanned once the block after it is known, which can then be prefetched.
	waiting     block
	waitingUsed uint64 // a bit for each slot that holds a code
	dots, rests [slots]int16

	// Bounds are in the kernels' measure: a dot product in units, over a norm from 0 to 1.
	lowers     minHeap // the k best lower bounds
	floor      float32 // the least of them, once there are k
	candidates []candidate
	refused    int // how many more there would be but for keep

	scores  []float32 // of an inverted file's centroids
	code    []byte
	decoded []float32
}

type candidate struct {
	at    position
	upper float32
}

func newScan(ix *Index) *scan {
	q := ix.quantizer
	return &scan{
		ix:      ix,
		query:   make([]float32, q.Dim()),
		tables:  newTables(q, ix.set),
		decoded: make([]float32, q.Dim()),
	}
}

// start reports whether vector can be searched for.
func (s *scan) start(vector []float32, k int, keep func(id uint32) bool) bool {
	copy(s.query, vector)
	if !normalize(s.query) {
		return false
	}
	s.tables.fill(s.query, s.ix.norms.longest)
	s.k, s.keep, s.floor = k, keep, float32(math.Inf(-1))
	s.waitingUsed, s.lowers, s.candidates, s.refused = 0, s.lowers[:0], s.candidates[:0], 0
	return true
}

// full reports whether k codes have been found.
func (s *scan) full() bool { return len(s.lowers) == s.k }

// kthScore returns a cosine that k codes reach, or -Inf before there are k.
func (s *scan) kthScore() float32 { return s.floor * s.cosinePerUnit() }

func (s *scan) cosinePerUnit() float32 { return s.tables.unit / s.ix.norms.longest }

func (s *scan) visit(l *list) {
	first := 0
	if s.ix.set == simd.AVX2 && len(l.blocks) >= s.ix.longList {
		first = (len(l.blocks) - 1) &^ 1 // the last may be part full
		s.visitInPairs(l.blocks[:first])
	}
	for i := first; i < len(l.blocks); i++ {
		s.enqueue(s.ix.store.block(l.blocks[i]), math.MaxUint64>>max((i+1)*slots-l.count, 0))
	}
}

// visitInPairs goes through both halves of an even number of full blocks at once. A processor
// fetches two streams from memory faster than one.
func (s *scan) visitInPairs(numbers []uint32) {
	t, half := &s.tables, len(numbers)/2
	for i := range half {
		a, b := s.ix.store.block(numbers[i]), s.ix.store.block(numbers[half+i])
		inA, inB := true, true
		if threshold, ok := s.threshold(); ok {
			inA, inB = screen(t.coarse, &a.data[0], &b.data[0], t.bias(coarseZero)+t.slack, threshold)
		}
		if inA {
			s.enqueue(a, math.MaxUint64)
		}
		if inB {
			s.enqueue(b, math.MaxUint64)
		}
	}
}

// enqueue scans the waiting block, and leaves b waiting.
func (s *scan) enqueue(b block, used uint64) {
	s.scanWaiting(b)
	s.waiting, s.waitingUsed = b, used
}

// threshold returns what a kernel must find a code to exceed, once there is a floor that it can take.
func (s *scan) threshold() (threshold int16, ok bool) {
	if s.floor > -2*maxDot {
		return int16(s.floor) - 1, true
	}
	return 0, false
}

func (s *scan) scanWaiting(next block) {
	if s.waitingUsed == 0 {
		return
	}
	threshold, ok := s.threshold()
	passed := s.scanBlock(s.waiting, next, threshold) & s.waitingUsed
	if !ok {
		passed = s.waitingUsed
	}
	if passed != 0 {
		s.refine(s.waiting)
	}
	for ; passed != 0; passed &= passed - 1 {
		s.consider(bits.TrailingZeros64(passed))
	}
}

// scanBlock sets s.dots, raised by the tables' slack, and returns a bit for each slot that may
// reach the threshold.
func (s *scan) scanBlock(b, next block, threshold int16) uint64 {
	t := &s.tables
	if t.bytes != nil {
		return scanPortable(&s.dots, t.bytes, b.data, t.slack, threshold)
	}
	return scanVector(s.ix.set, &s.dots, t.coarse, b.data, next.data, t.bias(coarseZero)+t.slack, threshold)
}

// refine sets s.rests for the block just scanned, which is still in the cache.
func (s *scan) refine(b block) {
	if t := &s.tables; t.fine != nil {
		scanVector(s.ix.set, &s.rests, t.fine, b.data, b.data, t.bias(fineZero), 0)
	}
}

// dot returns a refined slot's dot product in units, within the tables' margin.
func (s *scan) dot(slot int) float32 {
	return float32(s.dots[slot]-s.tables.slack) + float32(s.rests[slot])/fineSteps
}

// consider looks at one slot of the block just scanned.
func (s *scan) consider(slot int) {
	scale := normOne / float32(max(s.waiting.norm(slot), 1))
	upper := (s.dot(slot) + s.tables.margin) * scale
	at := position(s.waiting.number)*slots + position(slot)
	if upper < s.floor {
		return
	}
	if s.keep != nil && !s.keep(s.ix.store.id(at)) {
		s.refused++
		return
	}
	s.candidates = append(s.candidates, candidate{at, upper})
	switch lower := upper - 2*s.tables.margin*scale; {
	case !s.full():
		s.lowers = append(s.lowers, lower)
		if s.full() {
			slices.Sort(s.lowers) // which makes it a heap
			s.floor = s.lowers[0]
		}
	case lower > s.floor:
		s.lowers.replaceLeast(lower)
		s.floor = s.lowers[0]
	}
}

// finish scores the remaining candidates exactly, and returns the best k.
func (s *scan) finish() []Hit {
	s.scanWaiting(s.waiting)
	s.keep = nil
	s.candidates = slices.DeleteFunc(s.candidates, func(c candidate) bool { return c.upper < s.floor })
	hits := make([]Hit, len(s.candidates))
	for i, c := range s.candidates {
		s.code = s.ix.store.appendCode(s.code[:0], c.at)
		hits[i] = Hit{ID: s.ix.store.id(c.at), Score: s.cosine(s.code)}
	}
	return top(hits, s.k)
}

// top sorts hits, and returns the best k.
func top(hits []Hit, k int) []Hit {
	slices.SortFunc(hits, func(a, b Hit) int {
		return cmp.Or(cmp.Compare(b.Score, a.Score), cmp.Compare(a.ID, b.ID))
	})
	return hits[:min(len(hits), k)]
}

func (s *scan) cosine(code []byte) float32 {
	s.ix.quantizer.Decode(s.decoded, code)
	var dot, squares float32
	for i, v := range s.decoded[:len(s.query)] {
		dot += v * s.query[i]
		squares += v * v
	}
	if squares == 0 {
		return 0
	}
	return max(-1, min(dot/float32(math.Sqrt(float64(squares))), 1))
}

// minHeap keeps its least value first. container/heap would cost an interface call a comparison.
type minHeap []float32

func (h minHeap) replaceLeast(value float32) {
	i := 0
	for child := 1; child < len(h); child = 2*i + 1 {
		if child+1 < len(h) && h[child+1] < h[child] {
			child++
		}
		if value <= h[child] {
			break
		}
		h[i], i = h[child], child
	}
	h[i] = value
}

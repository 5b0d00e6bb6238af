package index

import (
	"math"
	"sync"

	"github.com/cairn/cairn/internal/cpu/simd"
	"github.com/cairn/cairn/internal/encode/pq"
)

// Hit is one result of a search.
type Hit struct {
	ID uint32
	// Score is the cosine, from -1 to 1, of the query and the decoded code.
	Score float32
}

// Index holds codes under ids that its user chooses. Ids should be small and dense, since
// every id up to the highest costs four bytes. All methods may be called at the same time.
type Index struct {
	quantizer *pq.Quantizer
	norms     normTable
	set       simd.Set
	longList  int       // the blocks from which a list is unlikely to be in the cache
	scans     sync.Pool // of *scan

	mu    sync.RWMutex
	store store
	// unfiled holds the codes that are in no inverted file yet. Every search scans it whole.
	unfiled list
	// file is the inverted file, if any, and outgrown the one that it is replacing.
	file, outgrown *invertedFile
	invertAt       int
	filer          filer
}

// New returns an empty index for the codes of q.
func New(q *pq.Quantizer) *Index {
	ix := &Index{
		quantizer: q,
		norms:     newNormTable(q),
		set:       simd.Best(),
		longList:  4096,
		store:     store{codeSize: q.CodeSize()},
		invertAt:  1 << 19, // about where codes outgrow a processor's cache
	}
	if q.Bits() == 8 {
		ix.set = simd.Portable // 256 entries do not fit in a register
	}
	if ix.set == simd.Portable {
		ix.invertAt = 1 << 16 // where a search comes to take milliseconds
	}
	ix.scans.New = func() any { return newScan(ix) }
	return ix
}

// Len returns the number of codes.
func (ix *Index) Len() int {
	ix.mu.RLock()
	defer ix.mu.RUnlock()
	return ix.store.count
}

// Add copies code into the index under id, in place of any code that id had.
func (ix *Index) Add(id uint32, code []byte) {
	ix.checkSize(code)
	norm := ix.norms.of(code)
	ix.mu.Lock()
	defer ix.mu.Unlock()
	ix.store.remove(id)
	ix.store.add(&ix.unfiled, id, code, norm)
	ix.wakeFiler()
}

// Remove drops the code of id, and reports whether there was one.
func (ix *Index) Remove(id uint32) bool {
	ix.mu.Lock()
	defer ix.mu.Unlock()
	return ix.store.remove(id)
}

// Code appends the code of id to dst, and reports whether there is one.
func (ix *Index) Code(dst []byte, id uint32) ([]byte, bool) {
	ix.mu.RLock()
	defer ix.mu.RUnlock()
	at, ok := ix.store.find(id)
	if !ok {
		return dst, false
	}
	return ix.store.appendCode(dst, at), true
}

// SearchCode is Search for the vector that code stands for.
func (ix *Index) SearchCode(code []byte, k int, keep func(id uint32) bool) []Hit {
	ix.checkSize(code)
	vector := make([]float32, ix.quantizer.Dim())
	ix.quantizer.Decode(vector, code)
	return ix.Search(vector, k, keep)
}

// Search returns the k codes nearest to vector, best first and then by id, among those that
// keep accepts. It returns fewer only if there are no more. A vector that is zero or not
// finite has no direction, and finds nothing.
//
// keep may be nil. It is asked only about codes that could make the top k, and must not
// call the index.
func (ix *Index) Search(vector []float32, k int, keep func(id uint32) bool) []Hit {
	return ix.search(vector, k, keep, false)
}

// SearchAll is Search without the inverted file: it scans every code, whatever their number.
func (ix *Index) SearchAll(vector []float32, k int, keep func(id uint32) bool) []Hit {
	return ix.search(vector, k, keep, true)
}

func (ix *Index) search(vector []float32, k int, keep func(id uint32) bool, all bool) []Hit {
	if len(vector) != ix.quantizer.Dim() {
		panic("index: the vector is not of the quantizer's dimension")
	}
	s := ix.scans.Get().(*scan)
	defer ix.scans.Put(s)
	if k < 1 || !s.start(vector, k, keep) {
		return nil
	}
	ix.mu.RLock()
	defer ix.mu.RUnlock()
	all = all || ix.store.count < ix.invertAt/2 // it has shrunk since the file was made
	s.visit(&ix.unfiled)
	for _, file := range [...]*invertedFile{ix.file, ix.outgrown} {
		switch {
		case file == nil:
		case all:
			for i := range file.lists {
				s.visit(&file.lists[i])
			}
		default:
			file.probe(s)
		}
	}
	return s.finish()
}

func (ix *Index) checkSize(code []byte) {
	if len(code) != ix.quantizer.CodeSize() {
		panic("index: the code is not of the quantizer's size")
	}
}

// normalize scales vector to unit length, and reports whether it has a direction.
func normalize(vector []float32) bool {
	var squares float64
	for _, v := range vector {
		squares += float64(v) * float64(v)
	}
	if !(squares > 0) || math.IsInf(squares, 0) {
		return false
	}
	scale := 1 / math.Sqrt(squares)
	for i, v := range vector {
		vector[i] = float32(float64(v) * scale)
	}
	return true
}

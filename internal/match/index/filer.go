package index

import (
	"bytes"
	"sync/atomic"
	"time"
)

const (
	// filingBatch is how many codes are filed under one hold of the lock, and how many may wait.
	filingBatch = 4096
	// regrowth is the factor by which an index grows before its inverted file is made anew.
	regrowth = 4
	// lull is the time in which adding less than a batch means that no bulk load is under way.
	lull = 100 * time.Millisecond
	// pagedTogether is how many new slabs it takes to ask for huge pages: 65,536 codes.
	pagedTogether = 16
)

// filer is the state of the goroutine that builds the inverted file, moves codes into it, and
// asks for huge pages. It runs only while there is work.
type filer struct {
	done   chan struct{} // nil unless it is running
	closed atomic.Bool
	paged  int // slabs that huge pages were asked for
}

// SetInvertAt sets the number of codes from which the index keeps an inverted file.
func (ix *Index) SetInvertAt(count int) {
	ix.mu.Lock()
	defer ix.mu.Unlock()
	ix.invertAt = max(count, slots)
	ix.wakeFiler()
}

// Wait returns once no background work is under way.
func (ix *Index) Wait() {
	ix.mu.RLock()
	done := ix.filer.done
	ix.mu.RUnlock()
	if done != nil {
		<-done
	}
}

// Close ends background work for good. The index stays usable.
func (ix *Index) Close() {
	ix.filer.closed.Store(true)
	ix.Wait()
}

// wakeFiler needs the write lock.
func (ix *Index) wakeFiler() {
	if ix.filer.done == nil && !ix.filer.closed.Load() &&
		(ix.needsHugePages() || ix.needsNewFile() || ix.file != nil && ix.unfiled.count >= filingBatch) {
		ix.filer.done = make(chan struct{})
		go ix.runFiler()
	}
}

func (ix *Index) needsHugePages() bool { return len(ix.store.slabs)-ix.filer.paged >= pagedTogether }

func (ix *Index) needsNewFile() bool {
	return ix.outgrown == nil && ix.store.count >= ix.invertAt &&
		(ix.file == nil || ix.store.count/regrowth >= ix.file.madeFor)
}

func (ix *Index) runFiler() {
	for task := ix.nextTask(); task != nil; task = ix.nextTask() {
		task()
	}
}

// nextTask returns the filer's next piece of work, or marks it stopped and returns nil.
func (ix *Index) nextTask() func() {
	ix.mu.Lock()
	defer ix.mu.Unlock()
	if ix.outgrown != nil && ix.outgrown.empty() {
		ix.outgrown = nil
	}
	if !ix.filer.closed.Load() {
		if ix.needsHugePages() {
			slabs := ix.store.slabs[max(ix.filer.paged-pagedTogether, 0):] // a page may hold older slabs too
			ix.filer.paged = len(ix.store.slabs)
			return func() { useHugePages(slabs) }
		}
		if ix.needsNewFile() {
			return ix.makeFile
		}
		if file := ix.file; file != nil && (ix.unfiled.count > 0 || ix.outgrown != nil) {
			ids, codes := ix.misfiled()
			return func() { ix.fileCodes(file, ids, codes) }
		}
	}
	close(ix.filer.done)
	ix.filer.done = nil
	return nil
}

func (ix *Index) makeFile() {
	// A bulk load is left to end first: it goes faster alone, and its final size sets the lists.
	for before := -filingBatch; ix.Len()-before >= filingBatch && !ix.filer.closed.Load(); {
		before = ix.Len()
		time.Sleep(lull)
	}
	file := ix.train()
	if file == nil {
		return
	}
	ix.mu.Lock()
	ix.file, ix.outgrown = file, ix.file
	ix.mu.Unlock()
}

// misfiled returns a batch of the codes that are outside the current file. They come from the
// ends of lists, where removal moves nothing.
func (ix *Index) misfiled() (ids []uint32, codes []byte) {
	take := func(l *list) {
		for i := l.count - 1; i >= 0 && len(ids) < filingBatch; i-- {
			ids = append(ids, ix.store.id(l.at(i)))
			codes = ix.store.appendCode(codes, l.at(i))
		}
	}
	take(&ix.unfiled)
	if ix.outgrown != nil {
		for i := range ix.outgrown.lists {
			take(&ix.outgrown.lists[i])
		}
	}
	return ids, codes
}

// fileCodes moves codes to their lists. It finds the lists without the lock, so it skips an id
// that has been removed or given another code meanwhile.
func (ix *Index) fileCodes(file *invertedFile, ids []uint32, codes []byte) {
	lists := ix.centroidsOf(file).assign(ix.decode(codes))
	ix.mu.Lock()
	defer ix.mu.Unlock()
	var code []byte
	for i, id := range ids {
		at, ok := ix.store.find(id)
		if !ok {
			continue
		}
		if code = ix.store.appendCode(code[:0], at); bytes.Equal(code, codes[i*len(code):][:len(code)]) {
			ix.store.move(at, code, &file.lists[lists[i]])
		}
	}
}

// decode returns the unit vectors of codes, end to end.
func (ix *Index) decode(codes []byte) []float32 {
	dim, size := ix.quantizer.Dim(), ix.quantizer.CodeSize()
	vectors := make([]float32, len(codes)/size*dim)
	for i := range len(codes) / size {
		vector := vectors[i*dim:][:dim]
		ix.quantizer.Decode(vector, codes[i*size:])
		normalize(vector)
	}
	return vectors
}

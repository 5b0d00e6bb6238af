package features

import (
	"context"
	"sync"

	"github.com/cairn/cairn/internal/match/verify"
)

// Config says what an index is of, and where it lives.
type Config struct {
	// Model is the id of the model that made the sketches.
	Model  string
	Layout verify.Layout
	Read   ReadSketches
	// Folders are tried in turn for one that can be written. Without any, the index is in the heap.
	Folders []string
}

// Index is safe for concurrent use. It files references in the background.
type Index struct {
	config Config
	// life ends at Close.
	life context.Context
	end  context.CancelFunc
	// folder is chosen by the first upkeep, and used only by upkeep.
	folder folder

	mu sync.RWMutex
	// Searches use current. next is being filled under a better vocabulary, or is nil.
	current, next *generation
	// upkeep is the work under way in the background, or nil.
	upkeep *upkeep
	// spoilt has the parts that could not be read after all.
	spoilt sync.Map

	searches sync.Pool // of *search
}

// New returns an index of references, given with their fingerprints: numbers that
// change whenever their sketches do. It keeps the map.
func New(c Config, references map[uint64]uint32) *Index {
	ix := &Index{config: c, current: newGeneration(references)}
	ix.life, ix.end = context.WithCancel(context.Background())
	return ix
}

// Put adds or replaces a reference.
func (ix *Index) Put(reference uint64, fingerprint uint32) {
	ix.change(func(g *generation) { g.put(reference, fingerprint) })
}

// Remove drops a reference, if it is there.
func (ix *Index) Remove(reference uint64) {
	ix.change(func(g *generation) { g.remove(reference) })
}

func (ix *Index) change(apply func(*generation)) {
	ix.mu.Lock()
	defer ix.mu.Unlock()
	apply(ix.current)
	if ix.next != nil {
		apply(ix.next)
	}
}

// Complete returns once every reference is filed, and the files are in order.
func (ix *Index) Complete(ctx context.Context) error {
	u := ix.tend()
	select {
	case <-u.done:
		return u.err
	case <-ctx.Done():
		return ctx.Err()
	}
}

// CatchUp is Complete if that takes little time. Otherwise it files what little it
// can at once, and leaves the rest to the background.
func (ix *Index) CatchUp(ctx context.Context) error {
	ix.mu.RLock()
	g := ix.current
	small, nearly := g.len() <= 4*fewPending, g.vocabulary != nil && len(g.pending) <= fewPending
	ix.mu.RUnlock()
	if small {
		return ix.Complete(ctx)
	}
	defer ix.tend()
	if !nearly {
		return nil
	}
	return ix.filePending(ctx, g, fewPending)
}

// Close ends the work in the background, and unmaps the files. Later searches find nothing.
func (ix *Index) Close() {
	ix.end()
	<-ix.tend().done
	ix.mu.Lock()
	defer ix.mu.Unlock()
	ix.current.dropAll(false)
}

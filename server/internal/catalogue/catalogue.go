package catalogue

import (
	"context"
	"log/slog"
	"runtime"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/semaphore"

	"github.com/cairn/cairn/internal/curation/admin"
	"github.com/cairn/cairn/server/internal/opensearch"
	"github.com/cairn/cairn/server/internal/store"
)

// Catalogue is safe for concurrent use. It keeps no state that the store lacks,
// so any number of processes can have one on the same store.
type Catalogue struct {
	store *store.Store
	log   *slog.Logger
	// life ends at Close, which then waits for background.
	life       context.Context
	end        context.CancelFunc
	background sync.WaitGroup

	// index is nil until it is wanted, which most admin commands never do. Only keepIndex replaces it.
	index  atomic.Pointer[index]
	wanted atomic.Bool
	// changed wakes watch, stale wakes keepIndex, and waiters asks keepIndex for its outcome.
	changed, stale chan struct{}
	waiters        chan chan<- error
	reachable      atomic.Bool

	// damaged has the references whose sketch a search could not read, which has happened damagedReads times.
	damaged      sync.Map
	damagedReads atomic.Int64

	// outside is the feature index, unless that is embedded. partial counts the searches that went without some of either.
	outside *opensearch.Index
	partial atomic.Int64

	models modelCache
	scopes scopeLists
	// cores bounds the photos being decoded and described at once.
	cores     *semaphore.Weighted
	arrivals  arrivals
	reindexer reindexer
}

// Events are called from one goroutine when the catalogue changes, in any process.
type Events struct {
	// Changed follows a change that a phone could sync.
	Changed func()
	// TokensChanged is called again at the next poll if it fails.
	TokensChanged func(context.Context) error
}

// New starts to follow a store. The caller closes the store, after Close.
func New(ctx context.Context, s *store.Store, log *slog.Logger) *Catalogue {
	c := &Catalogue{
		store: s, log: log, cores: semaphore.NewWeighted(int64(runtime.GOMAXPROCS(0))),
		changed: make(chan struct{}, 1), stale: make(chan struct{}, 1), waiters: make(chan chan<- error),
	}
	c.life, c.end = context.WithCancel(context.WithoutCancel(ctx))
	c.reachable.Store(true)
	c.background.Go(c.keepIndex)
	return c
}

// Watch starts to take in what other processes write.
func (c *Catalogue) Watch(events Events) {
	c.background.Go(func() { c.store.Watch(c.life, func() { nudge(c.changed) }) })
	c.background.Go(func() { c.watch(events) })
}

// Start loads the index ahead of the first search, and resumes an unfinished
// reindex. If the load fails, each poll tries it again.
func (c *Catalogue) Start() error {
	defer c.ResumeReindex()
	c.whileOpen(c.keepCollecting)
	err := c.Refresh(c.life)
	if c.life.Err() != nil {
		return errClosed
	}
	return err
}

// Close stops all work in the background. An unfinished reindex can be resumed.
func (c *Catalogue) Close() {
	c.reindexer.mu.Lock() // so that no reindex starts after the end
	c.end()
	c.reindexer.mu.Unlock()
	c.background.Wait()
	c.collectAtLast()
	if ix := c.index.Swap(nil); ix != nil {
		ix.matcher.Close()
	}
}

// Status is the catalogue's health, as of the last poll.
type Status struct {
	// Loaded is whether there is an index, with so many References, up to Seq in the change log.
	Loaded     bool
	References int
	Seq        int64
	// Reachable is whether the store answers.
	Reachable bool
	// DamagedReads counts the times that a search has passed over a damaged sketch.
	DamagedReads int64
	// Partial counts the searches that needed the feature index and did not get all of it.
	Partial int64
	Index   admin.IndexStatus
}

// Status costs no read of the store.
func (c *Catalogue) Status() Status {
	status := Status{Reachable: c.reachable.Load(), DamagedReads: c.damagedReads.Load(), Partial: c.partial.Load(), Index: c.IndexStatus()}
	if ix := c.index.Load(); ix != nil {
		status.Loaded, status.References, status.Seq = true, ix.matcher.Len(), ix.seen.Load().Seq
	}
	return status
}

// nudge wakes the receiver of a channel that holds one value, unless it is already due to wake.
func nudge(wake chan<- struct{}) {
	select {
	case wake <- struct{}{}:
	default:
	}
}

// ID returns the id that the catalogue was given when it was made.
func (c *Catalogue) ID(ctx context.Context) (string, error) {
	state, err := c.store.Read(ctx).State()
	return state.ID, err
}

// whileOpen starts work in the background, unless Close has begun.
func (c *Catalogue) whileOpen(work func()) {
	c.reindexer.mu.Lock() // which Close holds to end the catalogue's life
	defer c.reindexer.mu.Unlock()
	if c.life.Err() == nil {
		c.background.Go(work)
	}
}

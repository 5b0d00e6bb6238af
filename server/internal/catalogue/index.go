package catalogue

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"time"

	"github.com/cairn/cairn/internal/curation/admin"
	"github.com/cairn/cairn/sdk"
	"github.com/cairn/cairn/server/internal/store"
)

// errStale means that the index is not of the store's history or model, and must be loaded anew.
var errStale = admin.Errorf(admin.Unavailable, "the catalogue is being replaced; try again shortly")

// index is the codes of one model in memory. It is the matcher's sdk.Source for the rest.
type index struct {
	store   *store.Store
	model   *model
	number  int64
	matcher *sdk.Matcher
	// seen is the last state of the store that was read, and applied the last change.
	seen    atomic.Pointer[store.Mark]
	applied int64
}

func (c *Catalogue) updateIndex(ctx context.Context) error {
	old := c.index.Load()
	if old != nil {
		if err := old.catchUp(ctx); !errors.Is(err, errStale) {
			return err
		}
	}
	// Searches go on in the old index until the new one is whole.
	start := time.Now()
	ix, err := c.load(ctx)
	if err != nil {
		return err
	}
	c.prepareFeatures(ctx, ix, old == nil)
	c.index.Store(ix)
	if old != nil {
		old.matcher.Close()
	}
	c.log.Info("index loaded", "references", ix.matcher.Len(), "model", ix.model.ID(), "took", time.Since(start).Round(time.Millisecond))
	return nil
}

// featurePatience is how long a start waits for the feature index. That is enough
// to build one for some 20,000 references, or to open one of any size.
const featurePatience = 20 * time.Second

// prepareFeatures starts on the feature index, and waits a while for it if no other index is serving.
func (c *Catalogue) prepareFeatures(ctx context.Context, ix *index, wait bool) {
	ctx, cancel := context.WithTimeout(ctx, featurePatience)
	defer cancel()
	if !wait {
		cancel()
	}
	switch err := ix.matcher.Prepare(ctx); {
	case errors.Is(err, context.DeadlineExceeded):
		c.log.Warn("the feature index is still being built; until then, hard photos are missed more often")
	case err != nil && ctx.Err() == nil:
		c.log.Error("cannot build the feature index; trying again as searches need it", "error", err)
	}
}

// awaitFeatures returns once the embedded feature index, if there is one, has every reference.
func (c *Catalogue) awaitFeatures(ctx context.Context) error {
	if err := c.Refresh(ctx); err != nil {
		return err
	}
	ix := c.index.Load()
	if ix == nil {
		return errClosed
	}
	return ix.matcher.Prepare(ctx)
}

func (c *Catalogue) load(ctx context.Context) (*index, error) {
	ix := &index{store: c.store}
	err := c.store.View(ctx, func(r *store.Reader) error {
		state, err := r.State()
		if err != nil {
			return err
		}
		if ix.model, err = c.models.numbered(r, state.Model); err != nil {
			return err
		}
		ix.number, ix.applied = state.Model, state.Head.Seq
		ix.seen.Store(&state.Head)
		ix.matcher = sdk.NewMatcher(ix.model.Model, c.source(ix), sdk.MatcherOptions{IndexFolder: c.store.IndexFolder(state.ID), IndexInBackground: true})
		return r.Entries(state.Model, func(entries []sdk.Entry) error { return ix.matcher.Apply(sdk.Batch{Put: entries}) })
	})
	if err != nil && ix.matcher != nil {
		ix.matcher.Close()
	}
	return ix, err
}

// catchUp applies the changes up to one state of the store.
func (ix *index) catchUp(ctx context.Context) error {
	return ix.store.View(ctx, func(r *store.Reader) error {
		state, err := r.State()
		if err != nil || state.Head == *ix.seen.Load() {
			return err
		}
		remembered, err := r.Remembers(*ix.seen.Load())
		if err != nil {
			return err
		}
		if !remembered || state.Model != ix.number {
			return errStale
		}
		for more := true; more; {
			const step = 4096
			changes, err := r.Changes(ix.number, ix.applied, step)
			if err == nil {
				err = ix.apply(changes)
			}
			if err != nil {
				return err
			}
			more = len(changes) == step
		}
		ix.seen.Store(&state.Head)
		return nil
	})
}

func (ix *index) apply(changes []store.Change) error {
	if len(changes) == 0 {
		return nil
	}
	var batch sdk.Batch
	for _, change := range changes {
		switch {
		case change.Reference == 0: // if it matters to a search, the references follow
		case change.Landmark == nil || change.Code == nil:
			batch.Remove = append(batch.Remove, change.Reference)
		default:
			batch.Put = append(batch.Put, sdk.Entry{Reference: change.Reference, Code: change.Code, Landmark: change.Landmark})
		}
	}
	if err := ix.matcher.Apply(batch); err != nil {
		return err
	}
	ix.applied = changes[len(changes)-1].Seq
	return nil
}

func (ix *index) Signatures(ctx context.Context, references []uint64) ([][]byte, error) {
	return ix.store.Read(ctx).Signatures(ix.number, references)
}

func (ix *index) Sketches(ctx context.Context, references []uint64) ([][]byte, error) {
	return ix.store.Read(ctx).Sketches(ix.number, references)
}

// Landmarks is the last read of a search, and so the place to notice a restore
// that the index has yet to follow.
func (ix *index) Landmarks(ctx context.Context, references []uint64) ([]*sdk.Landmark, error) {
	r, seen := ix.store.Read(ctx), *ix.seen.Load()
	landmarks, err := r.LandmarksOf(references, seen)
	if err != nil || !slices.Contains(landmarks, nil) {
		return landmarks, err
	}
	remembered, err := r.Remembers(seen)
	if err == nil && !remembered {
		err = errStale
	}
	return landmarks, err
}

package catalogue

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/cairn/cairn/internal/cpu/parallel"
	"github.com/cairn/cairn/internal/curation/admin"
	"github.com/cairn/cairn/sdk"
	"github.com/cairn/cairn/server/internal/store"
)

// reindexer is this process's work on the store's next model. All progress is
// in the store: a reference is done when it has a code under that model.
type reindexer struct {
	mu sync.Mutex
	// running is whether a goroutine is at work, and again whether it must look once more.
	running, again bool
	failure        error
}

// LoadModel parses a model's file that a client sent.
func LoadModel(file []byte) (store.Model, error) {
	m, err := sdk.LoadModel(file)
	if err != nil {
		return store.Model{}, admin.Errorf(admin.Invalid, "%v", err)
	}
	return store.ModelOf(m), nil
}

// Reindex makes m the next model and starts to work on it in the background.
func (c *Catalogue) Reindex(ctx context.Context, m store.Model) (admin.Reindexing, error) {
	if err := c.store.Update(ctx, func(t *store.Tx) error { return t.BeginReindex(m) }); err != nil {
		return admin.Reindexing{}, err
	}
	c.ResumeReindex()
	return c.Reindexing(ctx)
}

// Reindexing reports the progress of the reindex.
func (c *Catalogue) Reindexing(ctx context.Context) (progress admin.Reindexing, err error) {
	err = c.store.View(ctx, func(r *store.Reader) (err error) {
		progress, err = r.Reindexing()
		return err
	})
	c.reindexer.mu.Lock()
	defer c.reindexer.mu.Unlock()
	if progress.Next != nil && c.reindexer.failure != nil {
		progress.Error = c.reindexer.failure.Error()
	}
	return progress, err
}

// ResumeReindex works in the background until the store has no next model.
func (c *Catalogue) ResumeReindex() {
	x := &c.reindexer
	x.mu.Lock()
	defer x.mu.Unlock()
	x.again, x.failure = true, nil
	if x.running || c.life.Err() != nil {
		return
	}
	x.running = true
	c.background.Go(func() {
		var err error
		for x.proceed(err) {
			if err = c.reindexPatiently(c.life); err != nil && c.life.Err() == nil {
				c.log.Error("the reindex has stopped; run it again to resume", "error", err)
			}
		}
	})
}

// proceed reports whether there is more to do, and otherwise records how the work ended.
func (x *reindexer) proceed(outcome error) bool {
	x.mu.Lock()
	defer x.mu.Unlock()
	if x.running, x.again = x.again, false; !x.running {
		x.failure = outcome
	}
	return x.running
}

// reindexPatiently starts over when the job is overtaken, and waits out an absent database.
func (c *Catalogue) reindexPatiently(ctx context.Context) error {
	for {
		switch err := c.reindex(ctx); {
		case ctx.Err() != nil:
			return errClosed
		case admin.CodeOf(err) == admin.Unavailable:
			_ = parallel.Sleep(ctx, time.Second) // the loop sees the end
		case !errors.Is(err, store.ErrModelsChanged):
			return err
		}
	}
}

func (c *Catalogue) reindex(ctx context.Context) error {
	r := c.store.Read(ctx)
	state, err := r.State()
	if err != nil || state.Next == 0 {
		return err
	}
	next, err := c.models.numbered(r, state.Next)
	if err != nil {
		return err
	}
	c.log.Info("reindexing", "model", next.ID())
	for more := true; more; {
		if more, err = store.Write(ctx, c.store, (*store.Tx).Prune); err != nil {
			return err
		}
	}
	job := store.Reindex{Model: state.Next, Began: state.Head}
	last, err := c.describeAll(ctx, job, next)
	if err != nil {
		return err
	}
	if err := c.store.Update(ctx, func(t *store.Tx) error { return t.FinishReindex(job, last) }); err != nil {
		return err
	}
	c.log.Info("switched model", "model", next.ID())
	c.Wrote(ctx)
	return nil
}

// describeAll returns the last reference that it looked at. It goes on past
// photos that the model cannot describe, so as to name them all at the end.
func (c *Catalogue) describeAll(ctx context.Context, job store.Reindex, next *model) (last uint64, err error) {
	var refused []uint64
	for {
		ids, err := c.store.Read(ctx).Undescribed(job.Model, last, 8*runtime.GOMAXPROCS(0))
		if err != nil {
			return 0, err
		}
		if len(ids) == 0 {
			break
		}
		descriptions, bad, err := c.describeStored(ctx, next, ids)
		if err == nil {
			err = c.store.Update(ctx, func(t *store.Tx) error { return t.Describe(job, descriptions) })
		}
		if err != nil {
			return 0, err
		}
		refused, last = append(refused, bad...), ids[len(ids)-1]
	}
	if len(refused) > 0 {
		return 0, fmt.Errorf("model %s cannot describe %d of the stored photos, such as references %v; remove those and run the reindex again",
			next.ID(), len(refused), refused[:min(len(refused), 20)])
	}
	return last, nil
}

func (c *Catalogue) describeStored(ctx context.Context, m *model, ids []uint64) (descriptions map[uint64]sdk.Description, bad []uint64, err error) {
	descriptions = map[uint64]sdk.Description{}
	var mu sync.Mutex
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for _, id := range ids {
		group.Go(func() error {
			n, err := c.describeByID(ctx, id, m)
			mu.Lock()
			defer mu.Unlock()
			switch {
			case err == nil:
				descriptions[id] = n.Descriptions[m.ID()]
			case admin.CodeOf(err) == admin.BadPhoto:
				bad = append(bad, id)
			case admin.CodeOf(err) != admin.NotFound: // one that was removed meanwhile needs nothing
				return err
			}
			return nil
		})
	}
	err = group.Wait()
	return descriptions, bad, err
}

package opensearch

import (
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/cairn/cairn/internal/cpu/parallel"
	"github.com/cairn/cairn/internal/curation/admin"
	"github.com/cairn/cairn/internal/match/features"
	"github.com/cairn/cairn/server/internal/store"
)

const (
	pollEvery = 500 * time.Millisecond
	// lookFor bounds a look at the state, and writeFor one bulk write.
	lookFor, writeFor = 15 * time.Second, time.Minute
)

// Follow keeps the index up with the change log until ctx ends. size returns the number of references.
func (x *Index) Follow(ctx context.Context, size func() int) {
	defer x.client.http.CloseIdleConnections()
	f := follower{Index: x, size: size}
	for failing := false; ctx.Err() == nil; {
		more, err := f.step(ctx)
		if errors.Is(err, errOvertaken) || ctx.Err() != nil {
			err = nil
		}
		switch {
		case err != nil && !failing:
			x.log.Error("cannot keep the OpenSearch index; searches may be partial until it is back", "error", err)
		case err == nil && failing && ctx.Err() == nil:
			x.log.Info("the OpenSearch index is being kept again")
		}
		failing = err != nil
		f.report(err)
		if more && !failing {
			continue
		}
		_ = parallel.Sleep(ctx, pollEvery) // the loop sees the end
	}
}

// follower is what Follow remembers between steps.
type follower struct {
	*Index
	size func() int
	// catalogue and model are the store's, and state the engine's, as last seen.
	catalogue store.State
	model     string
	state     *state
	// names lists the generations. A change to it sets sweepAt.
	names   string
	sweepAt time.Time
}

func (f *follower) report(failure error) {
	status := admin.IndexStatus{Engine: admin.OpenSearch, Up: failure == nil, Lag: f.catalogue.Head.Seq}
	if failure != nil {
		status.Error = failure.Error()
	}
	if live := f.serving.Load(); live != nil {
		status.Name, status.Lag = live.Name, max(0, status.Lag-live.Applied)
	}
	status.Rebuilding = f.state != nil && (f.state.Next != nil || f.state.Rebuild)
	f.status.Store(&status)
}

// step does a little of the work, unless another server is at it, and reports whether there is more.
func (f *follower) step(ctx context.Context) (more bool, err error) {
	if err := f.look(ctx); err != nil {
		return false, err
	}
	s := f.state
	if s.Holder != f.self && time.Now().Before(s.Expires) {
		return false, nil
	}
	if s.Live == nil || !s.Live.Made {
		s.Live, s.Next = s.Next, nil
	}
	switch {
	case s.Live == nil || !s.Live.Made:
		return f.begin(ctx, &s.Live)
	case s.Next != nil && !s.Next.Made, s.Rebuild, s.Next == nil && outgrown(s.Live, f.size()):
		return f.begin(ctx, &s.Next)
	}
	ctx, cancel := context.WithTimeout(ctx, writeFor)
	defer cancel()
	if more, err = f.advanceAll(ctx); err != nil {
		return false, err
	}
	return more, f.sweepIfChanged(ctx)
}

// look loads both states, forgets the generations that are of no use, and gives searches the live one.
func (f *follower) look(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, lookFor)
	defer cancel()
	r := f.store.Read(ctx)
	before, err := r.State()
	if err != nil {
		return err
	}
	f.catalogue.Head = before.Head
	s, err := f.load(ctx, before.ID)
	if err != nil {
		return err
	}
	// The catalogue is read second, so that it is no older than what another server has indexed.
	if f.catalogue, err = r.State(); err != nil {
		return err
	}
	if f.catalogue.ID != before.ID {
		return errOvertaken
	}
	model, err := r.ModelName(f.catalogue.Model)
	if err != nil {
		return err
	}
	f.model = model.ID
	for _, g := range []**generation{&s.Live, &s.Next} {
		usable, err := f.usable(ctx, s, *g)
		if err != nil {
			return err
		}
		if !usable {
			*g = nil
		}
	}
	f.state = s
	f.publish()
	return nil
}

// usable is false after a reindex, a restore, or a loss in the engine.
func (f *follower) usable(ctx context.Context, s *state, g *generation) (bool, error) {
	if g == nil || g.Model != f.model {
		return false, nil
	}
	remembered, err := f.store.Read(ctx).Remembers(g.Read)
	if err != nil || !remembered || !g.Made {
		return remembered, err
	}
	vocabulary, err := f.vocabulary(ctx, s, g)
	return vocabulary != nil, err
}

func (f *follower) publish() {
	maps.DeleteFunc(f.vocabularies, func(name string, _ *features.Vocabulary) bool {
		return !slices.ContainsFunc(f.state.generations(), func(g *generation) bool { return g.Name == name })
	})
	if live := f.state.Live; live != nil && live.Made {
		f.serving.Store(&serving{*live, f.vocabularies[live.Name]})
	} else {
		f.serving.Store(nil)
	}
}

func (f *follower) advanceAll(ctx context.Context) (more bool, err error) {
	s, wrote := f.state, false
	for _, g := range s.generations() {
		if g.Applied >= f.catalogue.Head.Seq {
			continue
		}
		behind, err := f.advance(ctx, g)
		if err != nil {
			return false, err
		}
		more, wrote = more || behind, true
	}
	switched := s.Next != nil && !more
	if switched {
		s.Live, s.Next = s.Next, nil
	}
	if !wrote && !switched {
		return false, nil
	}
	if err := f.claim(ctx, s); err != nil {
		return false, err
	}
	if switched {
		f.log.Info("switched to the rebuilt OpenSearch index", "index", s.Live.Name)
	}
	f.publish()
	return more, nil
}

// sweepIfChanged waits a few polls after a switch, so that the other servers have left the old index.
func (f *follower) sweepIfChanged(ctx context.Context) error {
	names := ""
	for _, g := range f.state.generations() {
		names += g.Name + " "
	}
	if names != f.names {
		f.names, f.sweepAt = names, time.Now().Add(6*pollEvery)
	}
	if f.sweepAt.IsZero() || time.Now().Before(f.sweepAt) {
		return nil
	}
	err := f.sweep(ctx, f.catalogue.ID)
	if err == nil {
		f.sweepAt = time.Time{}
	}
	return err
}

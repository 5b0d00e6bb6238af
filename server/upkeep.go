package server

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/cairn/cairn/internal/cpu/parallel"
	"github.com/cairn/cairn/internal/curation/admin"
)

const (
	flushInterval = 10 * time.Second
	// partsLife is how long an unfinished submission is kept after its last part.
	partsLife = 24 * time.Hour
	usageLife = 731 * 24 * time.Hour
)

// upkeep is the work that a listening server does in the background.
type upkeep struct {
	once sync.Once
	end  context.CancelFunc
	jobs sync.WaitGroup
}

// startUpkeep does nothing after its first call, or after stopUpkeep.
func (s *Server) startUpkeep() {
	s.upkeep.once.Do(func() {
		ctx, end := context.WithCancel(context.Background())
		s.upkeep.end = end
		s.upkeep.jobs.Go(func() { s.repeat(ctx, flushInterval, "write the counts of queries", s.flush) })
		s.upkeep.jobs.Go(func() { s.repeat(ctx, time.Hour, "prune the catalogue", s.prune) })
		s.upkeep.jobs.Go(func() { s.catalogue.AdoptReindexes(ctx) })
	})
}

func (s *Server) stopUpkeep() {
	s.upkeep.once.Do(func() { s.upkeep.end = func() {} })
	s.upkeep.end()
	s.upkeep.jobs.Wait()
}

// repeat runs a job now and then at intervals.
func (s *Server) repeat(ctx context.Context, interval time.Duration, what string, job func(context.Context) error) {
	for ctx.Err() == nil {
		// The poll has told of a database that is away.
		if err := job(ctx); err != nil && ctx.Err() == nil && admin.CodeOf(err) != admin.Unavailable {
			s.log.Warn("cannot "+what+"; trying again later", "error", err)
		}
		_ = parallel.Sleep(ctx, interval) // the loop sees the end
	}
}

func (s *Server) flush(ctx context.Context) error {
	s.gate.Sweep()
	if s.gate.Issuer != nil {
		s.gate.Issuer.Keys.Refresh()
	}
	return s.tally.Flush(ctx)
}

func (s *Server) prune(ctx context.Context) error {
	now := time.Now()
	return errors.Join(
		s.store.Forget(ctx, now.Add(-s.keepHistory)),
		s.store.DropOldParts(ctx, now.Add(-partsLife)),
		s.store.DropOldUsage(ctx, now.Add(-usageLife)),
	)
}

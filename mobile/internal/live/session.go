package live

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/cairn/cairn/internal/cpu/parallel"
	"github.com/cairn/cairn/mobile/internal/engine"
	"github.com/cairn/cairn/sdk/photo"
)

// errorRest spaces out frames while matching fails.
const errorRest = time.Second

// Engine is what a session needs of an *engine.Engine.
type Engine interface {
	Match(context.Context, engine.Input, engine.Options) (*engine.Answer, error)
	Consult(ctx context.Context, p *photo.Photo, o engine.Options, partial bool) (*engine.Answer, error)
	Decode(engine.Input, engine.Options) (*photo.Photo, error)
	Reach(engine.Options) (device, server bool)
	Generation() uint64
	News() uint64
	Paused() bool
}

// Report is the steadied answer for a frame.
type Report struct {
	engine.Answer
	Timestamp int64
	Quarters  int
	// Tracked says that the answer was followed into this frame, not matched in it.
	Tracked bool
}

// Listener is called on the session's goroutine. Frames are dropped until it returns.
type Listener interface {
	Report(*Report)
	Failed(error)
}

// Pace is the least time between the frames that a session takes, while it searches and while it tracks.
type Pace struct{ Searching, Tracking time.Duration }

// Stats counts a session's work; see mobile.LiveStats.
type Stats struct {
	Pushed, Dropped, Blurred, Unchanged, Matched, Tracked int64
	Confirmations, Queries, SentBytes                     int64
}

// Session works on one frame at a time, and queues none.
type Session struct {
	engine   Engine
	options  engine.Options
	pace     Pace
	listener Listener
	ctx      context.Context
	stop     context.CancelFunc
	frames   chan *frame
	// busy is set from when Push takes a frame until the work and the rest after it are over.
	busy atomic.Bool

	mu    sync.Mutex
	stats Stats

	// The rest belongs to the session's goroutine.
	looker
}

// Start begins a session, which ends with ctx or Stop.
func Start(ctx context.Context, e Engine, o engine.Options, pace Pace, l Listener) *Session {
	o.Points = true // the tracker starts from them
	s := &Session{engine: e, options: o, pace: pace, listener: l, frames: make(chan *frame, 1)}
	s.ctx, s.stop = context.WithCancel(ctx)
	go s.run()
	return s
}

// Stop ends the session. It does not wait, so the listener may call it.
func (s *Session) Stop() { s.stop() }

// Ready reports whether Push would take a frame now.
func (s *Session) Ready() bool { return !s.busy.Load() && s.ctx.Err() == nil && !s.engine.Paused() }

// Push offers a frame. Its input is called, before Push returns, only if the frame is taken.
func (s *Session) Push(f Frame) error {
	if s.ctx.Err() != nil {
		return engine.ErrClosed
	}
	s.count(&s.stats.Pushed, 1)
	if s.engine.Paused() || !s.busy.CompareAndSwap(false, true) {
		s.count(&s.stats.Dropped, 1)
		return nil
	}
	taken, err := s.take(f)
	if err != nil {
		s.count(&s.stats.Dropped, 1)
		s.busy.Store(false)
		return err
	}
	s.frames <- taken
	return nil
}

// take copies a frame's pixels.
func (s *Session) take(f Frame) (taken *frame, err error) {
	unturned := s.options
	unturned.Region = boxAround(mapped(f.turn().Inverse(), cornersOf(s.options.Region)))
	err = engine.Guard(func() error {
		p, err := s.engine.Decode(f.Input, unturned)
		if err == nil {
			f.Input, f.Mirrored = nil, f.Mirrored || s.options.Mirrored
			taken = &frame{Frame: f, luma: p.Luma}
		}
		return err
	})
	return taken, err
}

// Stats returns the counts so far.
func (s *Session) Stats() Stats {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.stats
}

func (s *Session) count(counter *int64, n int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	*counter += int64(n)
}

func (s *Session) run() {
	for {
		select {
		case f := <-s.frames:
			s.work(f)
			s.busy.Store(false)
		case <-s.ctx.Done():
			return
		}
	}
}

// work deals with a frame, and then rests until the next is due.
func (s *Session) work(f *frame) {
	start := time.Now()
	var report *Report
	err := engine.Guard(func() (err error) {
		report, err = s.look(f)
		return err
	})
	span := s.pace.Searching
	if s.following != nil && s.steadier.showsLandmark() {
		span = s.pace.Tracking
	}
	switch {
	case s.ctx.Err() != nil:
	case err != nil:
		s.listener.Failed(err)
		span = max(span, errorRest)
	case report != nil:
		s.listener.Report(report)
	}
	if rest := span - time.Since(start); rest > 0 {
		_ = parallel.Sleep(s.ctx, rest) // the caller sees the end
	}
}

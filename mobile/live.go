package mobile

import (
	"context"

	"github.com/cairn/cairn/mobile/internal/live"
)

// Live recognises landmarks in a camera's frames. Push it every frame: it holds
// at most one, drops the others, and skips those that are blurred or unchanged.
//
// Its answers are steadied. A landmark is reported once it leads two of three
// matched frames, and stays, without an outline, until three in a row miss it.
type Live struct{ session *live.Session }

// StartLive starts a session. It runs until it or the Recognizer is closed.
func (r *Recognizer) StartLive(options *Options, listener LiveListener) (l *Live, err error) {
	err = r.do(nil, func(context.Context) error {
		if listener == nil {
			return invalidf("a Live session needs a listener")
		}
		o, err := options.convert()
		if err == nil {
			err = r.engine.Check(o)
		}
		if err == nil {
			l = &Live{live.Start(r.engine.Life(), r.engine, o, options.interval(), liveEvents{listener})}
		}
		return err
	})
	return l, err
}

func (l *Live) started() bool { return l != nil && l.session != nil }

// Ready reports whether Push would take a frame now, so that the app can spare itself copying one.
func (l *Live) Ready() bool { return l.started() && l.session.Ready() }

// Push offers a frame, given as to Recognizer.MatchPixels. It copies the frame or drops it, and never waits for a match.
func (l *Live) Push(pixels []byte, format string, width, height, stride, rotation int32) error {
	return guard(func() error {
		if !l.started() {
			return invalidf("a Live session comes from StartLive")
		}
		return l.session.Push(pixelInput(pixels, format, width, height, stride, rotation))
	})
}

// Close ends the session. It may be called more than once, and from the
// listener. An answer already on its way may still arrive.
func (l *Live) Close() {
	if l.started() {
		l.session.Stop()
	}
}

// LiveStats counts a session's frames. Each one pushed is dropped because the
// session was busy or paused, found blurred or unchanged, or matched.
type LiveStats struct {
	Pushed, Dropped, Blurred, Unchanged, Matched int64
}

// Stats returns the counts so far.
func (l *Live) Stats() *LiveStats {
	if !l.started() {
		return new(LiveStats)
	}
	return new(LiveStats(l.session.Stats()))
}

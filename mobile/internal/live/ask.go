package live

import (
	"errors"
	"slices"
	"time"

	"github.com/cairn/cairn/mobile/internal/engine"
	"github.com/cairn/cairn/sdk"
)

const (
	// A view is steady once it has kept steadyLikeness for steadySpan.
	steadyLikeness = 0.85
	steadySpan     = 250 * time.Millisecond
	// A view is new unless it has sameLikeness to one of the last maxStrangers
	// that the server did not recognise, within strangerSpan.
	sameLikeness = 0.7
	maxStrangers = 32
	strangerSpan = 5 * time.Minute
	// partialSpan takes its place if the server searched without its feature index, which may soon be back.
	partialSpan = 10 * time.Second
	// askRest spaces out attempts. It doubles with each failure in a row, up to longestRest.
	askRest     = 500 * time.Millisecond
	longestRest = time.Minute
)

// view is how a frame looked, and when.
type view struct {
	small *thumbnail
	at    time.Time
}

// stranger is a view that is not worth asking about again until a time.
type stranger struct {
	small *thumbnail
	until time.Time
}

// asker decides which frames are worth the server's bytes.
type asker struct {
	held      view // the first frame since the camera last moved
	strangers []stranger
	// standing is the server's last answer, for as long as the camera stays on its view.
	standing *engine.Answer
	about    *thumbnail

	news     uint64 // the engine's, when the strangers were asked about
	next     time.Time
	failures int
	// obstacle is why the last attempt brought no answer.
	obstacle error
}

// see is told of every frame that is inspected.
func (k *asker) see(small *thumbnail, news uint64) {
	if k.held.small == nil || small.likeness(k.held.small) < steadyLikeness {
		k.held = view{small, time.Now()}
	}
	if news != k.news {
		k.news, k.strangers, k.standing = news, nil, nil
	}
	if k.standing != nil && small.likeness(k.about) < sameLikeness {
		k.standing = nil
	}
}

// wants reports whether to ask about the frame last seen.
func (k *asker) wants(small *thumbnail) bool {
	known := func(v stranger) bool { return time.Now().Before(v.until) && small.likeness(v.small) >= sameLikeness }
	return time.Since(k.held.at) >= steadySpan && !time.Now().Before(k.next) && leaderOf(k.standing) == "" && !slices.ContainsFunc(k.strangers, known)
}

// hurry ends the rest after a failure.
func (k *asker) hurry() { k.next, k.failures = time.Time{}, 0 }

// hear takes the outcome of an attempt, and returns its error if that is a failure.
func (k *asker) hear(small *thumbnail, a *engine.Answer, err error) (failure error) {
	blank := errors.Is(err, sdk.ErrTooFewFeatures)
	if blank || err == nil && leaderOf(a) == "" {
		span := strangerSpan
		if !blank && a.Partial {
			span = partialSpan
		}
		k.strangers = append(k.strangers[max(0, len(k.strangers)+1-maxStrangers):], stranger{small, time.Now().Add(span)})
	}
	k.obstacle = nil
	switch {
	case err == nil:
		k.standing, k.about = edited(a, unplace), small
		k.standing.SentBytes = 0
	case errors.Is(err, engine.ErrOverBudget):
		k.obstacle = err
	case !blank && !errors.Is(err, engine.ErrNeedless):
		k.obstacle, failure = err, err
	}
	if k.failures++; failure == nil {
		k.failures = 0
	}
	k.next = time.Now().Add(min(askRest<<min(k.failures, 10), longestRest))
	return failure
}

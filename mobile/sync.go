package mobile

import (
	"context"

	"github.com/cairn/cairn/sync/client"
)

// Progress tells how far a sync has come.
type Progress struct {
	// Bytes have been received, of about TotalBytes. In the end the two are equal.
	Bytes, TotalBytes int64
	// References have been received, of about TotalReferences.
	References, TotalReferences int64
	// Afresh says that the pack is being built from nothing. The old one answers until the end.
	Afresh bool
	// Done says that the pack is up to date.
	Done bool
}

func newProgress(p client.Progress, done bool) *Progress {
	return &Progress{Bytes: p.Bytes, TotalBytes: p.TotalBytes, References: p.References, TotalReferences: p.TotalReferences, Afresh: p.Afresh, Done: done}
}

// EstimateSync returns the size of the next sync, without making it.
func (r *Recognizer) EstimateSync(cancel *Cancellation) (size *Progress, err error) {
	err = r.do(cancel, func(ctx context.Context) error {
		p, err := r.engine.Estimate(ctx)
		if err == nil {
			size = newProgress(p, false)
		}
		return err
	})
	return size, err
}

// Sync brings the pack up to date, and fetches the server's model if that has
// changed. Matching goes on meanwhile, and sees the whole sync in one step at
// its end. After an error, the next sync carries on from where this one stopped.
func (r *Recognizer) Sync(listener ProgressListener, cancel *Cancellation) (total *Progress, err error) {
	err = r.do(cancel, func(ctx context.Context) error {
		var progress func(client.Progress)
		if listener != nil {
			progress = func(p client.Progress) { logThrown(listener.OnProgress(newProgress(p, false))) }
		}
		p, err := r.engine.Sync(ctx, progress)
		if err == nil {
			total = newProgress(p, true)
		}
		return err
	})
	return total, err
}

// SetScope sets what the next sync puts in the pack. Another scope is synced from nothing.
func (r *Recognizer) SetScope(scope *Scope) error {
	return r.do(nil, func(context.Context) error {
		converted, err := scope.convert()
		if err == nil {
			r.engine.SetScope(converted)
		}
		return err
	})
}

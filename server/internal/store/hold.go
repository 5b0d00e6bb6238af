package store

import (
	"context"
	"crypto/rand"
	"sync"
	"time"
)

// holdFor is how long a hold outlives a process that was killed.
const holdFor = 2 * time.Minute

// hold keeps every object from being deleted until release, so that one state of the catalogue can be
// read to its end. If the database cannot be written, as on a full disk, nothing is collected either.
func (s *Store) hold(ctx context.Context) (release func()) {
	if known, err := s.Read(ctx).shelf(); err != nil || len(known.byNumber) == 0 {
		return func() {}
	}
	id := rand.Text()
	renew := func() {
		_ = s.Update(ctx, func(t *Tx) error {
			return t.exec("INSERT INTO holds (id, expires) VALUES (?, ?) ON CONFLICT (id) DO UPDATE SET expires = excluded.expires", id, t.now+holdFor.Milliseconds())
		})
	}
	renew()
	done := make(chan struct{})
	var renewing sync.WaitGroup
	renewing.Go(func() {
		for {
			select {
			case <-done:
				return
			case <-time.After(holdFor / 4):
				renew()
			}
		}
	})
	return func() {
		close(done)
		renewing.Wait()
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 5*time.Second)
		defer cancel()
		_ = s.Update(ctx, func(t *Tx) error { return t.exec("DELETE FROM holds WHERE id = ? OR expires < ?", id, t.now) }) // or it expires
	}
}

// ViewWithPhotos is View for a reader that will fetch photos.
func (s *Store) ViewWithPhotos(ctx context.Context, read func(*Reader) error) error {
	defer s.hold(ctx)()
	return s.View(ctx, read)
}

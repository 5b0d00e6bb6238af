package access

import (
	"context"
	"errors"

	"golang.org/x/sync/semaphore"
)

// Queue shares out a resource. A caller first waits for its own share, so one
// that has a thousand requests waiting is only that share ahead of the next.
type Queue struct {
	all  *semaphore.Weighted
	each int64
}

// NewQueue returns a queue for so many units in all, and for each caller.
func NewQueue(all, each int64) *Queue { return &Queue{all: semaphore.NewWeighted(all), each: each} }

func (q *Queue) shareOf(p *Pass) *semaphore.Weighted {
	p.gate.mu.Lock()
	defer p.gate.mu.Unlock()
	a := p.account
	if a.places == nil {
		a.places = map[*Queue]*semaphore.Weighted{}
	}
	if a.places[q] == nil {
		a.places[q] = semaphore.NewWeighted(q.each)
	}
	return a.places[q]
}

// Enter waits for n units, which leave gives back.
func (q *Queue) Enter(ctx context.Context, p *Pass, n int64) (leave func(), err error) {
	return q.take(p, n, func(s *semaphore.Weighted) error { return s.Acquire(ctx, n) })
}

// TryEnter is Enter without waiting. It returns nil if there is no room.
func (q *Queue) TryEnter(p *Pass, n int64) (leave func()) {
	leave, _ = q.take(p, n, func(s *semaphore.Weighted) error {
		if !s.TryAcquire(n) {
			return errors.New("full")
		}
		return nil
	})
	return leave
}

func (q *Queue) take(p *Pass, n int64, acquire func(*semaphore.Weighted) error) (func(), error) {
	own := q.shareOf(p)
	if err := acquire(own); err != nil {
		return nil, err
	}
	if err := acquire(q.all); err != nil {
		own.Release(n)
		return nil, err
	}
	return func() {
		q.all.Release(n)
		own.Release(n)
	}, nil
}

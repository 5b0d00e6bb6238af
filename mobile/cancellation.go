package mobile

import (
	"context"
	"sync"
)

// Cancellation stops the calls that it is given to, from any thread. They then fail with ErrorCancelled.
type Cancellation struct {
	once   sync.Once
	ctx    context.Context
	cancel context.CancelFunc
}

// NewCancellation returns one that is not cancelled yet.
func NewCancellation() *Cancellation { return new(Cancellation) }

// Cancel stops the calls under way, and any that are given this later.
func (c *Cancellation) Cancel() {
	if c != nil {
		c.context()
		c.cancel()
	}
}

func (c *Cancellation) context() context.Context {
	if c == nil {
		return context.Background()
	}
	c.once.Do(func() { c.ctx, c.cancel = context.WithCancel(context.Background()) })
	return c.ctx
}

package catalogue

import (
	"context"
	"time"

	"github.com/cairn/cairn/internal/cpu/parallel"
)

// collectEvery is how often a running server clears the photo store of what no reference has.
const collectEvery = 10 * time.Second

func (c *Catalogue) keepCollecting() {
	for failing := false; c.life.Err() == nil; {
		_, err := c.store.Collect(c.life, false)
		if err != nil && !failing && c.life.Err() == nil && c.reachable.Load() {
			c.log.Warn("cannot delete removed photos from the photo store; trying again", "error", err)
		}
		failing = err != nil
		_ = parallel.Sleep(c.life, collectEvery) // the loop sees the end
	}
}

// collectAtLast deletes what this process removed, since no server may be running to do it.
func (c *Catalogue) collectAtLast() {
	if !c.store.Loosened() {
		return
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(c.life), 5*time.Second)
	defer cancel()
	_, _ = c.store.Collect(ctx, false) // what is left waits for a server, or a repair
}

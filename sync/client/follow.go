package client

import (
	"context"
	"math/rand/v2"
	"time"
)

const (
	firstBackoff   = time.Second
	longestBackoff = time.Minute
	// noticeSpread keeps the phones that hear of one change from all asking at once.
	noticeSpread = 250 * time.Millisecond
)

// Follow runs work now, and again whenever the server tells of a change, the
// connection is lost, or [Client.Wake] is called. work usually calls Sync,
// which reconnects. After a failure or a lost connection Follow pauses for a
// random time, whose bound doubles from a second to a minute. It returns when
// ctx ends or the client is closed. Notices need the Watch option. Run one
// Follow of a client at a time.
func (c *Client) Follow(ctx context.Context, work func(context.Context) error) error {
	for failures := 0; ctx.Err() == nil; {
		drain(c.news)
		drain(c.wake)
		if _, closed := c.state(); closed {
			return ErrClosed
		}
		err := work(ctx)
		if err == nil && !c.awaitNews(ctx) {
			continue
		}
		pause := rand.N(noticeSpread)
		if err == nil {
			failures = 0
		}
		if connected, _ := c.state(); err != nil || !connected {
			pause = max(backoff(failures), min(retryAfter(err), longestBackoff))
			failures++
		}
		select {
		case <-time.After(pause):
		case <-c.wake:
		case <-ctx.Done():
		}
	}
	return ctx.Err()
}

// Wake makes Follow run its work without waiting, as when the network has come back.
func (c *Client) Wake() { raise(c.wake) }

// awaitNews is false if something other than the connection ended the wait.
func (c *Client) awaitNews(ctx context.Context) bool {
	select {
	case <-c.news:
		return true
	case <-c.wake:
	case <-ctx.Done():
	}
	return false
}

// backoff is the pause after so many failures in a row: from half its bound to all of it.
func backoff(failures int) time.Duration {
	bound := min(firstBackoff<<min(failures, 10), longestBackoff)
	return bound/2 + rand.N(bound/2)
}

// raise and drain use a channel with room for one value as a flag.
func raise(flag chan<- struct{}) {
	select {
	case flag <- struct{}{}:
	default:
	}
}

func drain(flag <-chan struct{}) {
	select {
	case <-flag:
	default:
	}
}

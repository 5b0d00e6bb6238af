package access

import (
	"cmp"
	"context"
	"errors"
	"math"
	"time"

	"golang.org/x/sync/semaphore"
	"golang.org/x/time/rate"

	"github.com/cairn/cairn/internal/curation/admin"
)

// account is what one token, one subject, or one address without a token is
// using on this server. The gate's lock guards it.
type account struct {
	passes, connections int
	// left is when the last pass did.
	left time.Time
	// requests is of the admin API. Both limiters are nil until they are needed.
	requests, queries *rate.Limiter
	places            map[*Queue]*semaphore.Weighted
}

// Sweep forgets the callers that have been gone for long enough to have their whole quota back.
func (g *Gate) Sweep() {
	g.mu.Lock()
	defer g.mu.Unlock()
	for name, a := range g.accounts {
		if a.passes == 0 && time.Since(a.left) > time.Minute {
			delete(g.accounts, name)
		}
	}
}

// NewLimiter allows a pass so many requests a second, and two seconds' worth at once.
func NewLimiter(p *Pass, perSecond float64) *rate.Limiter {
	if p.Owner || math.IsInf(perSecond, 1) {
		return rate.NewLimiter(rate.Inf, 0)
	}
	return rate.NewLimiter(rate.Limit(perSecond), int(min(2*perSecond, 1e9))+2)
}

// Request counts a request to the admin API against a rate.
func (p *Pass) Request(perSecond float64) error {
	p.gate.mu.Lock()
	defer p.gate.mu.Unlock()
	if p.account.requests == nil {
		p.account.requests = NewLimiter(p, perSecond)
	}
	if !p.account.requests.Allow() {
		return admin.Errorf(admin.RateLimited, "this token is over its limit of %g requests a second; slow down", perSecond)
	}
	return nil
}

// quota is the token's own, with the server's for what that leaves out.
func (p *Pass) quota() admin.Quota {
	if p.Owner {
		return admin.Quota{}
	}
	own, usual := p.Quota, p.gate.Quota
	return admin.Quota{
		Connections: cmp.Or(own.Connections, usual.Connections),
		Queries:     cmp.Or(own.Queries, usual.Queries),
		Submissions: cmp.Or(own.Submissions, usual.Submissions),
	}
}

// Connect counts the pass as a connection until it leaves.
func (p *Pass) Connect() error {
	p.gate.mu.Lock()
	defer p.gate.mu.Unlock()
	if limit := p.quota().Connections; limit > 0 && p.account.connections >= limit {
		return admin.Errorf(admin.RateLimited, "this caller has its quota of %d connections; close some, or try again later", limit)
	}
	p.account.connections++
	p.connected = true
	return nil
}

// Query counts a query. A whole minute's quota may come at once.
func (p *Pass) Query() error {
	limit := p.quota().Queries
	if limit == 0 {
		return nil
	}
	p.gate.mu.Lock()
	defer p.gate.mu.Unlock()
	a := p.account
	if a.queries == nil || a.queries.Burst() != limit {
		a.queries = rate.NewLimiter(rate.Limit(limit)/60, limit)
	}
	if a.queries.Allow() {
		return nil
	}
	wait := time.Duration((1 - a.queries.Tokens()) / float64(limit) * float64(time.Minute))
	return overQuota{admin.Errorf(admin.RateLimited, "this caller is over its quota of %d queries a minute; try again later", limit), wait}
}

// Submit runs submit unless the caller is over its quota, which a key that has
// been submitted before does not count against.
func (p *Pass) Submit(ctx context.Context, key []byte, submit func() error) error {
	limit := p.quota().Submissions
	if limit == 0 {
		return submit()
	}
	leave, err := p.gate.submitting.Enter(ctx, p, 1)
	if err != nil {
		return err
	}
	defer leave()
	r := p.gate.Store.Read(ctx)
	known, err := r.SubmittedAs(key)
	if err != nil {
		return err
	}
	recent, err := r.SubmittedSince(p.ID, time.Now().Add(-24*time.Hour))
	if err != nil {
		return err
	}
	if known == 0 && recent >= limit {
		return overQuota{admin.Errorf(admin.RateLimited, "this caller has its quota of %d submissions in 24 hours; try again later", limit), time.Hour}
	}
	return submit()
}

// overQuota is a refusal with the time to wait.
type overQuota struct {
	error
	wait time.Duration
}

func (o overQuota) Unwrap() error { return o.error }

// RetryAfter returns how long a caller that is over a quota should wait, or 0.
func RetryAfter(err error) time.Duration {
	if over, ok := errors.AsType[overQuota](err); ok {
		return max(over.wait, time.Millisecond)
	}
	return 0
}

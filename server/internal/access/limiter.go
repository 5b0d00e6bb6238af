package access

import (
	"math"

	"golang.org/x/time/rate"
)

// NewLimiter allows a pass so many requests a second, and two seconds' worth at once.
func NewLimiter(p *Pass, perSecond float64) *rate.Limiter {
	if p.Owner || math.IsInf(perSecond, 1) {
		return rate.NewLimiter(rate.Inf, 0)
	}
	return rate.NewLimiter(rate.Limit(perSecond), int(min(2*perSecond, 1e9))+2)
}

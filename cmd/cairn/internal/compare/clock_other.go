//go:build !unix

package compare

import "time"

var started = time.Now()

// processorTime falls back on the clock, which agrees on a quiet machine.
func processorTime() time.Duration { return time.Since(started) }

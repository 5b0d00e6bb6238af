//go:build unix

package compare

import (
	"syscall"
	"time"
)

// processorTime returns how long the process has run, not counting its waits for a processor.
func processorTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // fails only for other arguments
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

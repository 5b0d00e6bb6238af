//go:build purego || !(amd64 || arm64)

package kernel

// Prefetch does nothing, since plain Go cannot ask for memory without waiting for it.
func Prefetch([]byte) {}

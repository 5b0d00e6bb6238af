//go:build (amd64 || arm64) && !purego

package kernel

// Prefetch asks the processor to bring some bytes into its cache, and does not wait for them.
//
//go:noescape
func Prefetch(b []byte)

// Package cpu is the room that holds the vector kernels, their choice at run time, and threads.
// Its packages import no other room.
//
// Every assembly kernel has a twin in plain Go, and tests compare the two; .ci/steps/arm.sh
// runs them under qemu. The purego tag builds without assembly. The encoder's kernels are
// AVX2 and NEON, and those of package hamming also AVX-512: "go test -bench . ./internal/cpu/hamming"
// times each. After changing asmgen, which writes the encoder's NEON, run
// "go generate ./internal/cpu/asmgen"; its test fails on stale output.
package cpu

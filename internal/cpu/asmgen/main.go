// Asmgen writes the repetitive NEON kernels of packages kernel, lumajpeg, resize and surf:
//
//	go generate ./internal/cpu/asmgen
//
// Go's assembler lacks most of NEON's arithmetic. So kernels give vector arithmetic in Arm's
// own syntax, in lower case and with the destination first, and asmgen encodes it. Memory
// access and control flow are in Go's syntax, in upper case and with the destination last.
package main

//go:generate go run .

import (
	"log"
	"os"
)

// outputs maps each generated file, from this folder, to its kernels.
var outputs = map[string][]func(*file){
	"../kernel/vector_arm64.s":              {dot, addScaled, scale, signedSqrt, argMax, markGreat, mulAddInt8, mulAdd4},
	"../../imaging/lumajpeg/vector_arm64.s": {paint3, paint4, paint8},
	"../../imaging/resize/vector_arm64.s":   {blend, gather},
	"../../encode/surf/detect_arm64.s":      {halveRow, integrateRow, hessianRow, findPeaks},
	"../../encode/surf/describe_arm64.s":    {haarRow, poolCells, prefetch},
	"../../encode/surf/turn_arm64.s":        {sampleDisc, samplePatch},
}

func main() {
	for path, kernels := range outputs {
		if err := os.WriteFile(path, generate(kernels), 0o644); err != nil {
			log.Fatal(err)
		}
	}
}

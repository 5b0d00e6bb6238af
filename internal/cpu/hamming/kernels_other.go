//go:build purego || !(amd64 || arm64)

package hamming

import "github.com/cairn/cairn/internal/cpu/simd"

// This build has only simd.Portable, which never reaches these.

func distancesVector(simd.Set, []int32, []byte, []byte, int) { panic("unreachable") }

func nearestVector(simd.Set, *standings, *planes, []byte, int) { panic("unreachable") }

func wordsVector([]uint8, uint64, []byte) { panic("unreachable") }

func markVector([]uint64, *uint8, uint8) { panic("unreachable") }

func leastVector([]uint8) uint8 { panic("unreachable") }

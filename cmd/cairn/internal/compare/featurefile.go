package compare

import (
	"hash/crc32"
	"io"
	"slices"
	"unsafe"

	"github.com/cairn/cairn/internal/cpu/kernel"
	"github.com/cairn/cairn/internal/encode/feature"
)

// A file of features is a setHeader for each region, and then each region's points and
// descriptors, all as they lie in memory: converting them would cost as much as
// extracting SURF again.
type setHeader struct{ width, height, points, checksum uint32 }

func headerOf(sets []feature.Set) []setHeader {
	header := make([]setHeader, len(sets))
	for i, set := range sets {
		header[i] = setHeader{width: uint32(set.Width), height: uint32(set.Height), points: uint32(len(set.Points))}
		header[i].checksum = checksum(append(arraysOf(sets[i:i+1]), bytesOf(header[i:i+1])))
	}
	return header
}

func arraysOf(sets []feature.Set) (arrays [][]byte) {
	for _, set := range sets {
		arrays = append(arrays, bytesOf(set.Points), bytesOf(set.Descriptors))
	}
	return arrays
}

func fileSize(header []setHeader, dim int) (size int64) {
	for _, h := range header {
		size += int64(unsafe.Sizeof(h)) + int64(h.points)*(int64(unsafe.Sizeof(feature.Point{}))+int64(4*dim))
	}
	return size
}

// readSets fills sets from a file of some size, and reports whether it was sound.
func readSets(r io.Reader, size int64, dim int, sets []feature.Set) bool {
	header := make([]setHeader, len(sets))
	if _, err := io.ReadFull(r, bytesOf(header)); err != nil || fileSize(header, dim) != size {
		return false
	}
	for i, h := range header {
		sets[i] = feature.Set{
			Width: int(h.width), Height: int(h.height), Dim: dim,
			Points:      kernel.Resized(sets[i].Points, int(h.points)),
			Descriptors: kernel.Resized(sets[i].Descriptors, int(h.points)*dim),
		}
	}
	for _, array := range arraysOf(sets) {
		if _, err := io.ReadFull(r, array); err != nil {
			return false
		}
	}
	return slices.Equal(headerOf(sets), header)
}

func bytesOf[T any](s []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), uintptr(len(s))*unsafe.Sizeof(s[0]))
}

func checksum(arrays [][]byte) (sum uint32) {
	for _, array := range arrays {
		sum = crc32.Update(sum, crc32.IEEETable, array)
	}
	return sum
}

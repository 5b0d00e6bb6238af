// Package pq is product quantisation: a vector is cut into equal parts, and each part is
// replaced by the number of its nearest centroid.
//
// With 8 bits, byte i of a code is part i. With 4 bits, byte i holds part 2i in its low half
// and part 2i+1 in its high half; after an odd last part, the high half is zero.
package pq

import (
	"fmt"
	"math"
	"slices"
)

// Quantizer turns vectors into codes and back. It never changes, so goroutines may share it.
type Quantizer struct {
	dim, parts, bits int
	centroids        []float32 // parts × 2^bits × dim/parts
	// ladders has one entry a part if parts are single numbers of 4 bits, and is nil otherwise.
	ladders []ladder
}

// New returns a quantizer that cuts dim numbers into parts of 4 or 8 bits each.
// It keeps centroids, which is parts × 2^bits × dim/parts.
func New(dim, parts, bits int, centroids []float32) (*Quantizer, error) {
	if bits != 4 && bits != 8 {
		return nil, fmt.Errorf("quantizer has %d bits a part; use 4 or 8", bits)
	}
	if dim < 1 || parts < 1 || dim%parts != 0 {
		return nil, fmt.Errorf("quantizer cannot cut %d dimensions into %d equal parts; use a divisor", dim, parts)
	}
	if want := int64(dim) << bits; len(centroids) < dim || int64(len(centroids)) != want {
		return nil, fmt.Errorf("quantizer has %d centroid values, but %d dimensions at %d bits need %d",
			len(centroids), dim, bits, want)
	}
	for i, value := range centroids {
		if v := float64(value); math.IsNaN(v) || math.IsInf(v, 0) {
			return nil, fmt.Errorf("quantizer's centroid value %d is %v; train the model again", i, value)
		}
	}
	q := &Quantizer{dim: dim, parts: parts, bits: bits, centroids: centroids}
	if dim == parts && bits == 4 {
		for levels := range slices.Chunk(centroids, 16) {
			q.ladders = append(q.ladders, newLadder(levels))
		}
	}
	return q, nil
}

// Dim returns the length of a vector.
func (q *Quantizer) Dim() int { return q.dim }

// Parts returns the number of parts that a vector is cut into.
func (q *Quantizer) Parts() int { return q.parts }

// Bits returns the bits that a part takes: 4 or 8.
func (q *Quantizer) Bits() int { return q.bits }

// CodeSize returns the length of a code in bytes.
func (q *Quantizer) CodeSize() int { return (q.parts*q.bits + 7) / 8 }

// Centroids returns the quantizer's own parts × 2^bits × dim/parts values, for reading only.
func (q *Quantizer) Centroids() []float32 { return q.centroids }

// Encode writes the code of vector, which has Dim values, to dst, which has CodeSize bytes.
func (q *Quantizer) Encode(dst []byte, vector []float32) {
	dst, vector = dst[:q.CodeSize()], vector[:q.dim]
	clear(dst)
	if q.ladders != nil {
		for part, value := range vector {
			dst[part/2] |= q.ladders[part].nearest(value) << (part % 2 * 4)
		}
		return
	}
	width := q.dim / q.parts
	for part := range q.parts {
		number := nearest(q.codebook(part), vector[part*width:][:width])
		if q.bits == 8 {
			dst[part] = number
		} else {
			dst[part/2] |= number << (part % 2 * 4)
		}
	}
}

// Decode writes the vector that code stands for to dst, which has Dim values.
func (q *Quantizer) Decode(dst []float32, code []byte) {
	dst, code = dst[:q.dim], code[:q.CodeSize()]
	if q.dim == q.parts {
		part := 0
		for ; q.bits == 4 && part+2 <= len(dst); part += 2 { // the default model's shape, a byte at a time
			both, numbers := (*[32]float32)(q.centroids[16*part:]), code[part/2]
			dst[part], dst[part+1] = both[numbers&15], both[16+numbers>>4]
		}
		for ; part < len(dst); part++ {
			dst[part] = q.centroids[part<<q.bits+q.number(code, part)]
		}
		return
	}
	width := q.dim / q.parts
	for part := range q.parts {
		copy(dst[part*width:][:width], q.codebook(part)[q.number(code, part)*width:])
	}
}

// Products writes to dst, which is parts × 2^bits, the dot product of each centroid with its
// part of vector. A code's entries add up to the dot product of vector with the decoded code.
func (q *Quantizer) Products(dst, vector []float32) {
	width, size := q.dim/q.parts, 1<<q.bits
	for part := range q.parts {
		row, codebook := dst[part*size:][:size], q.codebook(part)
		if width == 1 {
			value := vector[part]
			for i, centroid := range codebook[:size] {
				row[i] = value * centroid
			}
			continue
		}
		piece := vector[part*width:][:width]
		for i := range row {
			var sum float32
			for j, centroid := range codebook[i*width:][:width] {
				sum += piece[j] * centroid
			}
			row[i] = sum
		}
	}
}

// codebook returns the 2^bits × dim/parts centroids of one part.
func (q *Quantizer) codebook(part int) []float32 {
	size := q.dim / q.parts << q.bits
	return q.centroids[part*size:][:size]
}

// number returns which centroid code names for a part.
func (q *Quantizer) number(code []byte, part int) int {
	if q.bits == 8 {
		return int(code[part])
	}
	return int(code[part>>1] >> (part & 1 * 4) & 15)
}

// nearest returns the number of the codebook's row that is closest to piece.
func nearest(codebook, piece []float32) byte {
	best, least := 0, float32(math.MaxFloat32)
	for i := range len(codebook) / len(piece) {
		var distance float32
		for j, centroid := range codebook[i*len(piece):][:len(piece)] {
			difference := piece[j] - centroid
			distance += difference * difference
		}
		if distance < least {
			best, least = i, distance
		}
	}
	return byte(best)
}

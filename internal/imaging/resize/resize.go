// Package resize scales and turns luma images.
//
// It works in integers, eight pixels to a 64-bit word, so every platform gives
// the same pixels.
package resize

import (
	"encoding/binary"
	"image"

	"github.com/cairn/cairn/internal/cpu/kernel"
)

// Scaler scales images, reusing its buffers. The zero value is ready to use.
// A Scaler is not for concurrent use, and each result is valid until the next call.
type Scaler struct {
	across, down filter
	dots         []dot
	steps        []gatherStep // in place of dots, for the vector kernel
	row          []byte       // one row, with slack for the last wide load
	wide         []byte       // source rows at the new width, when enlarging
	sums         []uint64     // a row's even and odd pixels, in 16-bit lanes
	out          image.Gray
}

// Size returns the size of a width × height image scaled to the given long side.
func Size(width, height, longSide int) (int, int) {
	long := int64(max(width, height, 1))
	scaled := func(n int) int { return max(1, int((int64(n)*int64(longSide)+long/2)/long)) }
	return scaled(width), scaled(height)
}

// Within is Size for an image that may only shrink. A maxSide of 0 or less is no limit.
func Within(width, height, maxSide int) (int, int) {
	if maxSide <= 0 || max(width, height) <= maxSide {
		return width, height
	}
	return Size(width, height, maxSide)
}

// Fit scales src up or down so that its long side is longSide. The result's
// origin is (0, 0). If src has that size already, the result shares its pixels.
func (s *Scaler) Fit(src *image.Gray, longSide int) *image.Gray {
	width, height := Size(src.Rect.Dx(), src.Rect.Dy(), longSide)
	return s.Resize(src, width, height)
}

// Resize scales src to width × height: by area along an axis that shrinks, and
// bilinearly along one that grows. An empty src is returned as it is.
func (s *Scaler) Resize(src *image.Gray, width, height int) *image.Gray {
	srcWidth, srcHeight := src.Rect.Dx(), src.Rect.Dy()
	if src.Rect.Empty() {
		return src
	}
	if srcWidth == width && srcHeight == height {
		return atOrigin(src)
	}
	s.prepareAcross(srcWidth, width)
	s.down.set(srcHeight, height)
	s.out = image.Gray{Pix: kernel.Resized(s.out.Pix, width*height), Stride: width, Rect: image.Rect(0, 0, width, height)}

	// The pass across is the dearer one, so it runs on whichever side has fewer rows.
	if height <= srcHeight {
		for y := range height {
			s.blendRows(s.row[:srcWidth], src.Pix, src.Stride, y)
			s.scaleRow(s.out.Pix[y*width:][:width])
		}
		return &s.out
	}
	s.wide = kernel.Resized(s.wide, width*srcHeight)
	for y := range srcHeight {
		copy(s.row, src.Pix[y*src.Stride:][:srcWidth])
		s.scaleRow(s.wide[y*width:][:width])
	}
	for y := range height {
		s.blendRows(s.out.Pix[y*width:][:width], s.wide, width, y)
	}
	return &s.out
}

func (s *Scaler) prepareAcross(from, to int) {
	if s.across.set(from, to) {
		if s.steps = s.across.appendGatherSteps(s.steps[:0]); len(s.steps) == 0 {
			s.dots = s.across.appendDots(s.dots[:0])
		}
	}
	s.row = kernel.Resized(s.row, from+s.across.taps+windowSize)
}

func atOrigin(src *image.Gray) *image.Gray {
	if src.Rect.Min == (image.Point{}) {
		return src
	}
	return &image.Gray{Pix: src.Pix, Stride: src.Stride, Rect: src.Rect.Sub(src.Rect.Min)}
}

const (
	evenBytes = 0x00ff00ff00ff00ff
	laneHalf  = 0x0080008000800080 // one half in each lane, for rounding
)

// blendRows writes to dst the weighted sum of the rows of pix that make output row y.
func (s *Scaler) blendRows(dst, pix []byte, stride, y int) {
	first, weights := s.down.at(y)
	pix = pix[first*stride:]
	if blendVector != nil && len(dst) >= blendStep {
		blendVector(dst, pix[:(len(weights)-1)*stride+len(dst)], stride, weights)
		return
	}
	whole := len(dst) &^ 7
	if len(weights) == 2 {
		blendTwo(dst[:whole], pix, pix[stride:], uint64(weights[0]), uint64(weights[1]))
	} else {
		s.blendMany(dst[:whole], pix, stride, weights)
	}
	for x := whole; x < len(dst); x++ {
		sum := unit / 2
		for i, w := range weights {
			sum += int(w) * int(pix[i*stride+x])
		}
		dst[x] = byte(sum / unit)
	}
}

func blendTwo(dst, a, b []byte, weightA, weightB uint64) {
	a, b = a[:len(dst)], b[:len(dst)]
	for x := 0; x+8 <= len(dst); x += 8 {
		p, q := binary.LittleEndian.Uint64(a[x:x+8]), binary.LittleEndian.Uint64(b[x:x+8])
		even := p&evenBytes*weightA + q&evenBytes*weightB + laneHalf
		odd := p>>8&evenBytes*weightA + q>>8&evenBytes*weightB + laneHalf
		binary.LittleEndian.PutUint64(dst[x:x+8], even>>8&evenBytes|odd&^evenBytes)
	}
}

func (s *Scaler) blendMany(dst, pix []byte, stride int, weights []uint16) {
	s.sums = kernel.Resized(s.sums, len(dst)/4)
	sums := s.sums
	clear(sums)
	for i, weight := range weights {
		row, w := pix[i*stride:][:len(dst)], uint64(weight)
		for j := 0; j+1 < len(sums); j += 2 {
			p := binary.LittleEndian.Uint64(row[4*j : 4*j+8])
			sums[j] += p & evenBytes * w
			sums[j+1] += p >> 8 & evenBytes * w
		}
	}
	for j := 0; j+1 < len(sums); j += 2 {
		even, odd := sums[j]+laneHalf, sums[j+1]+laneHalf
		binary.LittleEndian.PutUint64(dst[4*j:4*j+8], even>>8&evenBytes|odd&^evenBytes)
	}
}

// scaleRow writes s.row to dst at the new width.
func (s *Scaler) scaleRow(dst []byte) {
	if len(s.steps) > 0 {
		gatherVector(dst[:s.across.to], s.row, s.steps)
		return
	}
	row, dots := s.row, s.dots
	if len(dots) == len(dst) {
		for x := range dots {
			dst[x] = byte((dots[x].apply(row) + unit/2) / unit)
		}
		return
	}
	each := len(dots) / len(dst)
	for x := range dst {
		sum := uint64(unit / 2)
		for i := range each {
			sum += dots[x*each+i].apply(row)
		}
		dst[x] = byte(sum / unit)
	}
}

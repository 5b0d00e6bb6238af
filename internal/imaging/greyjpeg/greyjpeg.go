// Package greyjpeg writes a grey picture as a baseline JPEG (ITU-T T.81), with the tables
// of the standard's annex K at the usual quality of 90.
//
// Every added photo is stored so, and image/jpeg takes longer to write one than Cairn takes to
// describe it. The arithmetic here is in whole numbers, so every machine writes the same file.
package greyjpeg

import (
	"bytes"
	"encoding/binary"
	"image"
	"math"
	"slices"
)

// Encode returns nil for a picture with a side over 65,535 pixels.
func Encode(img *image.Gray) []byte {
	size := img.Rect.Size()
	if size.X > math.MaxUint16 || size.Y > math.MaxUint16 {
		return nil
	}
	w := writer{data: make([]byte, 0, size.X*size.Y/4)}
	var b blocks
	for y := 0; y < size.Y; y += 8 {
		for x := 0; x < size.X; x += 16 {
			b.transform(window(img, x, y))
			left, right := b.nonzero()
			w.block(&b, 0, left)
			if x+8 < size.X {
				w.block(&b, 1, right)
			}
		}
	}
	scan := bytes.ReplaceAll(w.finish(), []byte{0xff}, []byte{0xff, 0}) // so that no data looks like a marker
	return slices.Concat(header(size), scan, []byte{0xff, 0xd9})
}

// window returns 16×8 pixels from x and y. Past the picture's edge, it repeats the last.
func window(img *image.Gray, x, y int) (pix []byte, stride int) {
	size := img.Rect.Size()
	if x+16 <= size.X && y+8 <= size.Y {
		return img.Pix[y*img.Stride+x:], img.Stride
	}
	pix = make([]byte, 16*8)
	for i := range pix {
		pix[i] = img.Pix[min(y+i/16, size.Y-1)*img.Stride+min(x+i%16, size.X-1)]
	}
	return pix, 16
}

// header is all that comes before the coded blocks.
func header(size image.Point) []byte {
	file := []byte{0xff, 0xd8}
	segment := func(marker byte, parts ...[]byte) {
		body := slices.Concat(parts...)
		file = append(binary.BigEndian.AppendUint16(append(file, 0xff, marker), uint16(2+len(body))), body...)
	}
	const quantisation, frame, huffman, scan = 0xdb, 0xc0, 0xc4, 0xda
	segment(quantisation, []byte{0}, quantiser.steps[:])
	segment(frame, []byte{8, byte(size.Y >> 8), byte(size.Y), byte(size.X >> 8), byte(size.X), 1, 1, 0x11, 0})
	segment(huffman, []byte{0x00}, dcTable.counts[:], dcTable.symbols, []byte{0x10}, acTable.counts[:], acTable.symbols)
	segment(scan, []byte{1, 1, 0, 0, 63, 0})
	return file
}

package imagefile

import (
	"bufio"
	"compress/flate"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"image"
	"io"
)

// pngFile decodes the common kinds of PNG a row at a time, which image/png cannot.
type pngFile struct {
	width, height int
	depth, colour byte
	// xcode marks Apple's variant: no zlib header, blue first, and the alpha multiplied in.
	xcode         bool
	tones, alphas [256]byte // of a palette
	chunks        []byte    // those not yet read
	pixels        []byte    // what is left of the current data chunk
}

// Read gives the compressed pixels, joining the data chunks.
func (f *pngFile) Read(p []byte) (int, error) {
	for len(f.pixels) == 0 {
		name, body, rest := pngChunk(f.chunks)
		if name == "" || name == "IEND" {
			return 0, io.ErrUnexpectedEOF
		}
		if name == "IDAT" {
			if end := 8 + len(body); crc32.ChecksumIEEE(f.chunks[4:end]) != binary.BigEndian.Uint32(f.chunks[end:]) {
				return 0, errors.New("a checksum is wrong")
			}
			f.pixels = body
		}
		f.chunks = rest
	}
	n := copy(p, f.pixels)
	f.pixels = f.pixels[n:]
	return n, nil
}

func (f *pngFile) inflate() (io.Reader, error) {
	if f.xcode {
		return flate.NewReader(bufio.NewReader(f)), nil
	}
	return zlib.NewReader(bufio.NewReader(f))
}

func (f *pngFile) decode(width, height int) (*image.Gray, error) {
	inflated, err := f.inflate()
	if err != nil {
		return nil, err
	}
	sample := int(f.depth / 8)
	pixel := sample * [...]int{pngGrey: 1, pngRGB: 3, pngPalette: 1, pngGreyAlpha: 2, pngRGBA: 4}[f.colour]
	// Each row follows a pixel of zeros, whose last byte receives the row's filter for a moment.
	row, above := make([]byte, pixel*(1+f.width)), make([]byte, pixel*(1+f.width))
	l := newLayers(image.Pt(f.width, f.height), image.Pt(width, height))
	for range f.height {
		if _, err := io.ReadFull(inflated, row[pixel-1:]); err != nil {
			return nil, err
		}
		filter := row[pixel-1]
		row[pixel-1] = 0
		if err := unfilter(filter, row, above, pixel); err != nil {
			return nil, err
		}
		f.convert(l.lumaRow, l.alphaRow, row[pixel:], pixel, sample)
		l.add()
		row, above = above, row
	}
	return l.image(), nil
}

// unfilter adds to each byte its prediction from the pixels to the left and above.
func unfilter(filter byte, row, above []byte, pixel int) error {
	left, corner, row, above := row, above, row[pixel:], above[pixel:]
	switch filter {
	case 0:
	case 1:
		for i := range row {
			row[i] += left[i]
		}
	case 2:
		for i := range row {
			row[i] += above[i]
		}
	case 3:
		for i := range row {
			row[i] += byte((int(left[i]) + int(above[i])) / 2)
		}
	case 4:
		for i := range row {
			row[i] += paeth(int(left[i]), int(above[i]), int(corner[i]))
		}
	default:
		return errors.New("a row's filter is invalid")
	}
	return nil
}

// paeth returns the neighbour nearest to left + above − corner.
func paeth(left, above, corner int) byte {
	distance := func(v int) int { return max(left+above-corner-v, v+corner-left-above) }
	best := left
	if distance(above) < distance(best) {
		best = above
	}
	if distance(corner) < distance(best) {
		best = corner
	}
	return byte(best)
}

// convert turns a row to luma and alpha. Of a 16-bit sample it uses the high byte.
func (f *pngFile) convert(luma, alpha, row []byte, pixel, sample int) {
	red, blue := 0, 2*sample
	if f.xcode {
		red, blue = blue, red
	}
	for x := range luma {
		switch p := row[x*pixel:]; f.colour {
		case pngGrey:
			luma[x] = p[0]
		case pngPalette:
			luma[x], alpha[x] = f.tones[p[0]], f.alphas[p[0]]
		case pngGreyAlpha:
			luma[x], alpha[x] = f.over(p[0], p[sample]), p[sample]
		case pngRGB:
			luma[x] = lumaOf(p[red], p[sample], p[blue])
		case pngRGBA:
			luma[x], alpha[x] = f.over(lumaOf(p[red], p[sample], p[blue]), p[3*sample]), p[3*sample]
		}
	}
}

func (f *pngFile) over(luma, alpha byte) byte {
	if f.xcode {
		return multipliedOverBackdrop(luma, alpha)
	}
	return overBackdrop(luma, alpha)
}

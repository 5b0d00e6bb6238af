// Package lumajpeg decodes the luma of a JPEG (ITU-T T.81), reducing it as it goes.
//
// It reads baseline, extended and progressive files of 8 bits, with any
// sampling, in grey, YCbCr, RGB, CMYK or YCCK. Chroma is stepped over, and each
// 8×8 block goes straight to as few as one pixel, so a photo is never in memory
// at full size.
package lumajpeg

import (
	"errors"
	"image"

	"github.com/cairn/cairn/internal/imaging/resize"
)

// maxScans bounds the passes over a progressive image. Encoders write about ten.
const maxScans = 100

// UnsupportedError names a kind of JPEG that is valid but not decoded.
type UnsupportedError string

func (e UnsupportedError) Error() string { return string(e) }

// Decoder decodes one file. A file that is cut short gives io.ErrUnexpectedEOF.
type Decoder struct {
	Width, Height int
	// Threads is how many may share Decode. It changes the time, never the result.
	Threads int

	data []byte
	at   int // offset of the next marker
	// notes are the application segments before the first scan.
	notes     []segment
	recovered bool // from an EXIF segment of the wrong length

	salvaging bool
	lost      float64 // the greatest share of a scan that was made up for

	progressive bool
	components  []component
	maxH, maxV  int
	quant       [4][64]uint16 // zigzag order
	huffman     [2][4]*huffman
	interval    int // MCUs between restart markers

	size      int // pixels along a block's side in the output
	transform *transform
	block     coefficients
	bits      bitReader
}

// component is one colour plane.
type component struct {
	id, table     byte
	h, v          int // blocks in an MCU
	wanted, begun bool
	columns, rows int       // blocks, padded to whole MCUs
	scale         [64]int32 // dequantisation, in the layout of a block
	plane         []byte    // rows·size × columns·size
	// A progressive image keeps each block's size × size lowest coefficients,
	// and which of all 64 are not zero, by zigzag position.
	coefficients []int16
	nonzero      []uint64

	dc, ac    *huffman
	predictor int32
}

// Open reads the headers of a JPEG, allocating nothing that grows with the image.
func Open(data []byte) (*Decoder, error) {
	d := &Decoder{data: data, at: 2}
	if err := d.readUntilScan(); err != nil {
		return nil, err
	}
	if d.components == nil {
		return nil, errors.New("it has no frame header")
	}
	return d, nil
}

// blockSize returns the fewest pixels that a block's side can become for an output of this size.
func (d *Decoder) blockSize(width, height int) int {
	for size := 1; size <= 4; size++ {
		if d.Width*size >= width*8 && d.Height*size >= height*8 {
			return size
		}
	}
	return 8
}

// Memory returns about how many bytes Decode allocates for its planes.
func (d *Decoder) Memory(width, height int) (bytes int64) {
	size := int64(d.blockSize(width, height))
	perBlock := size * size
	if d.progressive {
		perBlock += 2*size*size + 8
	}
	for i, c := range d.components {
		if d.colour().needs(i) {
			bytes += int64(c.columns) * int64(c.rows) * perBlock
		}
	}
	return bytes
}

// Decode returns the luma at width × height, no larger than the image. Call it once.
func (d *Decoder) Decode(width, height int) (*image.Gray, error) {
	colour := d.colour()
	planes, err := d.decodePlanes(d.blockSize(width, height), colour.needs, width, height)
	if err != nil {
		return nil, err
	}
	return colour.luma(planes), nil
}

// decodePlanes returns the wanted components at width × height, from blocks of size pixels a side.
func (d *Decoder) decodePlanes(size int, wanted func(component int) bool, width, height int) ([]*image.Gray, error) {
	d.size, d.transform = size, transforms[size]
	for i := range d.components {
		d.components[i].wanted = wanted(i)
	}
	if err := d.readScans(); err != nil {
		return nil, err
	}
	var planes []*image.Gray
	for i := range d.components {
		if c := &d.components[i]; c.wanted {
			if d.progressive {
				d.reconstruct(c)
			}
			planes = append(planes, packed(d.visible(c), width, height))
		}
	}
	return planes, nil
}

// packed returns a plane at width × height, with no padding between its rows.
func packed(plane *image.Gray, width, height int) *image.Gray {
	if plane.Stride != width || plane.Rect.Size() != image.Pt(width, height) {
		return resize.Copy(plane, width, height)
	}
	plane.Pix = plane.Pix[:width*height]
	return plane
}

// visible returns a component's plane without its padding.
func (d *Decoder) visible(c *component) *image.Gray {
	width := max(1, (d.Width*c.h*d.size+4*d.maxH)/(8*d.maxH))
	height := max(1, (d.Height*c.v*d.size+4*d.maxV)/(8*d.maxV))
	return &image.Gray{Pix: c.plane, Stride: c.columns * d.size, Rect: image.Rect(0, 0, width, height)}
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

package lumajpeg

import (
	"bytes"
	"encoding/binary"
	"errors"
	"image"
	"image/jpeg"
	"io"
	"sync"
)

const (
	markerSOF0  = 0xc0 // baseline
	markerSOF1  = 0xc1 // extended
	markerSOF2  = 0xc2 // progressive
	markerDHT   = 0xc4
	markerSOF9  = 0xc9 // the first with arithmetic coding
	markerSOF15 = 0xcf
	markerRST0  = 0xd0
	markerRST7  = 0xd7
	markerSOI   = 0xd8
	markerEOI   = 0xd9
	markerSOS   = 0xda
	markerDQT   = 0xdb
	markerDRI   = 0xdd
	markerAPP0  = 0xe0
	markerAPP1  = 0xe1
	markerAPP14 = 0xee

	// maxNotes bounds the application segments that are remembered.
	maxNotes = 256
)

type segment struct {
	marker byte
	body   []byte
}

// Exif returns the file's EXIF data from its TIFF header on, or nil.
func (d *Decoder) Exif() []byte { return d.note(markerAPP1, "Exif\x00\x00") }

// note returns what follows the prefix in the first application segment that has it.
func (d *Decoder) note(marker byte, prefix string) []byte {
	for _, s := range d.notes {
		if s.marker == marker && bytes.HasPrefix(s.body, []byte(prefix)) {
			return s.body[len(prefix):]
		}
	}
	return nil
}

// nextMarker returns the offset of the first marker at or after from, or -1.
// It passes over stray bytes, which real files have between segments.
func nextMarker(data []byte, from int) int {
	for from < len(data) {
		i := bytes.IndexByte(data[from:len(data)-1], 0xff)
		if i < 0 {
			break
		}
		from += i + 1
		if data[from] != 0 && data[from] != 0xff {
			return from - 1
		}
	}
	return -1
}

func isRestart(marker byte) bool { return markerRST0 <= marker && marker <= markerRST7 }

// readUntilScan reads segments, and stops before a scan or the image's end.
func (d *Decoder) readUntilScan() error {
	for {
		at := nextMarker(d.data, d.at)
		if at < 0 {
			return io.ErrUnexpectedEOF
		}
		d.at = at
		switch marker := d.data[at+1]; {
		case marker == markerSOS || marker == markerEOI:
			return nil
		case marker < markerSOF0 || markerRST0 <= marker && marker <= markerSOI:
			d.at += 2 // these have no body
		default:
			body, err := d.readBody()
			if err == nil {
				err = d.apply(marker, body)
			}
			if marker == markerAPP1 && d.recoverFromExif(at+2) {
				continue
			}
			if err != nil {
				return err
			}
		}
	}
}

// readBody returns the body of the segment at d.at, and moves past it.
func (d *Decoder) readBody() ([]byte, error) {
	rest := d.data[d.at+2:]
	if len(rest) < 2 || int(binary.BigEndian.Uint16(rest)) > len(rest) {
		return nil, io.ErrUnexpectedEOF
	}
	length := max(2, int(binary.BigEndian.Uint16(rest)))
	d.at += 2 + length
	return rest[2:length], nil
}

func (d *Decoder) apply(marker byte, body []byte) error {
	switch {
	case marker <= markerSOF2:
		d.progressive = marker == markerSOF2
		return d.readFrame(body)
	case marker == markerDHT:
		return d.readHuffman(body)
	case marker < markerSOF9:
		return UnsupportedError("lossless or hierarchical coding")
	case marker <= markerSOF15:
		return UnsupportedError("arithmetic coding")
	case marker == markerDQT:
		return d.readQuantisation(body)
	case marker == markerDRI && len(body) >= 2:
		d.interval = int(binary.BigEndian.Uint16(body))
	case marker >= markerAPP0 && len(d.notes) < maxNotes:
		d.notes = append(d.notes, segment{marker, body})
	}
	return nil
}

// recoverFromExif copes with an EXIF segment whose length is wrong, which shows
// as no marker following it. Decoding resumes at the main image's tables: the
// first that are not inside the segment's thumbnail.
func (d *Decoder) recoverFromExif(start int) bool {
	next := bytes.TrimLeft(d.data[d.at:], "\x00")
	// Recovering once is enough, and keeps the search linear.
	if d.components != nil || d.recovered || len(next) > 1 && next[0] == 0xff && next[1] >= markerSOF0 && d.at > start {
		return false
	}
	d.recovered = true
	inThumbnail := false
	for at := nextMarker(d.data, start); at >= 0; at = nextMarker(d.data, at+2) {
		rest := d.data[at:]
		switch {
		case bytes.HasPrefix(rest, []byte{0xff, markerSOI, 0xff}):
			inThumbnail = true
		case rest[1] == markerEOI:
			inThumbnail = false
		case !inThumbnail && len(rest) > 3 && rest[1] == markerDQT && rest[2] == 0 && rest[3]%65 == 2:
			d.at = at
			return true
		}
	}
	return false
}

func (d *Decoder) readFrame(body []byte) error {
	if d.components != nil {
		return errors.New("it has two frame headers")
	}
	if len(body) < 9 || len(body) < 6+3*int(body[5]) || body[5] == 0 || body[5] > 4 {
		return errors.New("its frame header is invalid")
	}
	if body[0] != 8 {
		return UnsupportedError("samples that are not of 8 bits")
	}
	d.Height, d.Width = int(binary.BigEndian.Uint16(body[1:])), int(binary.BigEndian.Uint16(body[3:]))
	d.components = make([]component, body[5])
	for i := range d.components {
		c, spec := &d.components[i], body[6+3*i:]
		c.id, c.h, c.v, c.table = spec[0], int(spec[1]>>4), int(spec[1]&15), spec[2]
		if c.h < 1 || c.h > 4 || c.v < 1 || c.v > 4 || c.table > 3 {
			return errors.New("its frame header is invalid")
		}
		d.maxH, d.maxV = max(d.maxH, c.h), max(d.maxV, c.v)
	}
	for i := range d.components {
		c := &d.components[i]
		c.columns, c.rows = ceilDiv(d.Width, 8*d.maxH)*c.h, ceilDiv(d.Height, 8*d.maxV)*c.v
	}
	return nil
}

func (d *Decoder) readQuantisation(body []byte) error {
	for len(body) > 0 {
		width, table := 1+int(body[0]>>4), body[0]&15
		if width > 2 || table > 3 || len(body) < 1+64*width {
			return errors.New("a quantisation table is invalid")
		}
		for k := range 64 {
			if d.quant[table][k] = uint16(body[1+k*width]); width == 2 {
				d.quant[table][k] = binary.BigEndian.Uint16(body[1+2*k:])
			}
		}
		body = body[1+64*width:]
	}
	return nil
}

func (d *Decoder) readHuffman(body []byte) error {
	for len(body) > 0 {
		class, table := body[0]>>4, body[0]&15
		if class > 1 || table > 3 || len(body) < 17 {
			return errHuffmanTable
		}
		end := 17
		for _, count := range body[1:17] {
			end += int(count)
		}
		if end > len(body) {
			return errHuffmanTable
		}
		d.huffman[class][table] = &huffman{counts: body[1:17], symbols: body[17:end]}
		body = body[end:]
	}
	return nil
}

// typicalTables are the Huffman tables of the standard's annex K, which frames
// from webcams use without listing. The standard library's encoder writes them.
var typicalTables = sync.OnceValue(func() []byte {
	var file bytes.Buffer
	_ = jpeg.Encode(&file, image.NewRGBA(image.Rect(0, 0, 1, 1)), nil) // a Buffer cannot fail
	return file.Bytes()
})

// Note returns the rest of the first application segment with a number, from 0 to 15, and a prefix.
func (d *Decoder) Note(number byte, prefix string) []byte { return d.note(markerAPP0+number, prefix) }

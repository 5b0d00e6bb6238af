package lumajpeg

import (
	"errors"
	"fmt"
	"io"
	"slices"
)

var errScanHeader = errors.New("a scan's header is invalid")

// scan is one pass over the image.
type scan struct {
	components []*component
	// A progressive scan carries the coefficients from first to last in zigzag
	// order: their bits from shift up or, if it refines, that one bit.
	first, last int
	shift       uint
	refines     bool
	endedBlocks int32 // blocks still to come that have no new coefficients
}

// readScans decodes scans until the wanted components are complete.
func (d *Decoder) readScans() error {
	for range maxScans {
		if d.data[d.at+1] == markerEOI {
			if !d.allBegun() {
				return io.ErrUnexpectedEOF
			}
			return nil
		}
		s, err := d.readScanHeader()
		if err != nil {
			return err
		}
		needed := d.needs(s)
		if needed {
			if err := d.decodeScan(s); err != nil {
				return err
			}
		}
		if needed && d.allBegun() && (!d.progressive || nextMarker(d.data, d.at) < 0 && s.last == 63 && s.shift == 0) {
			return nil // what follows, even a missing end marker, does not matter
		}
		if err := d.readUntilScan(); err != nil {
			return err
		}
	}
	return UnsupportedError(fmt.Sprintf("more than %d scans", maxScans))
}

func (d *Decoder) allBegun() bool {
	for i := range d.components {
		if c := &d.components[i]; c.wanted && !c.begun {
			return false
		}
	}
	return true
}

// needs reports whether a scan can change the output.
func (d *Decoder) needs(s *scan) bool {
	return (d.size > 1 || s.first == 0) && slices.ContainsFunc(s.components, func(c *component) bool { return c.wanted })
}

func (d *Decoder) readScanHeader() (*scan, error) {
	body, err := d.readBody()
	if err != nil {
		return nil, err
	}
	if len(body) < 6 || len(body) != 4+2*int(body[0]) {
		return nil, errScanHeader
	}
	s := &scan{last: 63}
	if tail := body[len(body)-3:]; d.progressive {
		s.first, s.last, s.shift, s.refines = int(tail[0]), int(tail[1]), uint(tail[2]&15), tail[2]>>4 != 0
		if s.first > s.last || s.last > 63 || s.shift > 13 || s.first == 0 && s.last != 0 || s.first > 0 && body[0] != 1 {
			return nil, errScanHeader
		}
	}
	for spec := body[1 : len(body)-3]; len(spec) > 0; spec = spec[2:] {
		c := d.unusedComponent(s, spec[0])
		if c == nil {
			return nil, errScanHeader
		}
		s.components = append(s.components, c)
		if s.first == 0 && !s.refines {
			if c.dc, err = d.huffmanTable(0, spec[1]>>4); err != nil {
				return nil, err
			}
		}
		if s.last > 0 {
			if c.ac, err = d.huffmanTable(1, spec[1]&15); err != nil {
				return nil, err
			}
		}
	}
	return s, nil
}

// unusedComponent finds a component that the scan does not have yet, since some files repeat an id.
func (d *Decoder) unusedComponent(s *scan, id byte) *component {
	for i := range d.components {
		if c := &d.components[i]; c.id == id && !slices.Contains(s.components, c) {
			return c
		}
	}
	return nil
}

func (d *Decoder) huffmanTable(class, index byte) (*huffman, error) {
	if index > 3 {
		return nil, errHuffmanTable
	}
	if d.huffman[class][index] == nil {
		typical, err := Open(typicalTables())
		if err != nil || typical.huffman[class][index] == nil {
			return nil, errHuffmanTable
		}
		d.huffman[class][index] = typical.huffman[class][index]
	}
	return d.huffman[class][index], d.huffman[class][index].build()
}

// prepare makes the memory and the tables that a scan needs.
func (d *Decoder) prepare(s *scan) {
	for _, c := range s.components {
		if c.wanted && !c.begun {
			d.begin(c)
		}
		if !d.progressive && d.size > 1 && c.wanted {
			c.ac.buildSteps()
		}
		if !d.progressive && (d.size < 8 || !c.wanted) {
			c.ac.buildLeaps()
		}
	}
}

// begin allocates a component at its first scan.
func (d *Decoder) begin(c *component) {
	c.begun = true
	c.scale = d.transform.scale(&d.quant[c.table])
	c.plane = make([]byte, c.columns*c.rows*d.size*d.size)
	if d.progressive {
		c.coefficients = make([]int16, len(c.plane))
	}
	if d.progressive && d.size > 1 {
		c.nonzero = make([]uint64, c.columns*c.rows)
	}
}

func (d *Decoder) decodeScan(s *scan) error {
	columns, rows := ceilDiv(d.Width, 8*d.maxH), ceilDiv(d.Height, 8*d.maxV)
	if c := s.components[0]; len(s.components) == 1 {
		columns, rows = ceilDiv(d.Width*c.h, 8*d.maxH), ceilDiv(d.Height*c.v, 8*d.maxV)
	}
	if s.first == 0 && columns*rows/8 > len(d.data)-d.at {
		return io.ErrUnexpectedEOF // each block takes a bit at least
	}
	d.prepare(s)
	d.bits.start(d.data, d.at)
	s.reset()
	if d.salvaging {
		return d.salvageScan(s, columns, rows)
	}
	if l := d.newLumaScan(s, columns, rows); l != nil {
		return l.decode()
	}
	untilRestart := d.interval
	for y := range rows {
		for x := range columns {
			if d.interval > 0 && untilRestart == 0 {
				if err := d.bits.restart(); err != nil {
					return err
				}
				s.reset()
				untilRestart = d.interval
			}
			untilRestart--
			if !d.decodeMCU(s, x, y) {
				return d.bits.failure()
			}
		}
	}
	d.at = d.bits.at
	return nil
}

func (s *scan) reset() {
	s.endedBlocks = 0
	for _, c := range s.components {
		c.predictor = 0
	}
}

// decodeMCU decodes one minimum coded unit, and reports whether its data was sound.
func (d *Decoder) decodeMCU(s *scan, x, y int) bool {
	if len(s.components) == 1 {
		return d.decodeBlock(s, s.components[0], x, y)
	}
	for _, c := range s.components {
		for v := range c.v {
			for h := range c.h {
				if !d.decodeBlock(s, c, x*c.h+h, y*c.v+v) {
					return false
				}
			}
		}
	}
	return true
}

func (d *Decoder) decodeBlock(s *scan, c *component, x, y int) (sound bool) {
	d.bits.prepare()
	switch index := y*c.columns + x; {
	case !d.progressive:
		sound = d.decodeSequential(c, x, y)
	case s.first == 0:
		sound = d.decodeDC(s, c, index)
	case s.refines:
		sound = d.refineAC(s, c, index)
	default:
		sound = d.decodeAC(s, c, index)
	}
	return sound && !d.bits.overrun()
}

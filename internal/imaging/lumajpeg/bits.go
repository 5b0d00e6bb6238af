package lumajpeg

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
)

var errImageData = errors.New("its image data is corrupt")

const (
	bufferSize = 1 << 14
	// blockBytes is more than one block can take: 64 codes of 16 bits, each with a value of 15.
	blockBytes = 320
)

// bitReader reads a scan's data. It removes the stuffed zeros a buffer at a
// time, so that within a block, reading is a load at a bit position, with no test.
type bitReader struct {
	data  []byte
	at    int  // offset in data of the first byte not yet in the buffer
	ended bool // at is at a marker, or the end of data

	buffer   [bufferSize + 8]byte
	filled   int  // bytes
	position uint // bits
	// origin is the offset in data of the buffer's start, less the stuffed zeros since the last marker.
	origin int
}

func (r *bitReader) start(data []byte, at int) {
	r.data, r.at, r.ended, r.filled, r.position, r.origin = data, at, false, 0, 0, at
}

// place tells how far the reader has come. It grows with every bit.
func (r *bitReader) place() int64 { return 8*int64(r.origin) + int64(r.position) }

// window returns the bits from a position on, at the top of a word. At least 57 are valid.
func (r *bitReader) window(position uint) uint64 {
	i := position >> 3 & (bufferSize - 1)
	return binary.BigEndian.Uint64(r.buffer[i:i+8]) << (position & 7)
}

// read consumes n bits, from 0 to 16.
func (r *bitReader) read(n uint) int32 {
	v := r.window(r.position) >> 1 >> ((63 - n) & 63)
	r.position += n
	return int32(v)
}

// prepare buffers enough for one block, if there is that much left.
func (r *bitReader) prepare() {
	if !r.ended && int(r.position>>3)+blockBytes > r.filled {
		r.refill()
	}
}

func (r *bitReader) refill() {
	r.filled = copy(r.buffer[:], r.buffer[r.position>>3:r.filled])
	r.origin += int(r.position >> 3)
	r.position &= 7
	for r.filled < bufferSize-blockBytes && !r.ended {
		rest := r.data[r.at:]
		plain := rest[:min(len(rest), bufferSize-blockBytes-r.filled)]
		if i := bytes.IndexByte(plain, 0xff); i >= 0 {
			plain = plain[:i]
		}
		r.filled += copy(r.buffer[r.filled:], plain)
		r.at += len(plain)
		switch rest = rest[len(plain):]; {
		case len(rest) > 1 && rest[0] == 0xff && rest[1] == 0:
			r.buffer[r.filled] = 0xff
			r.filled++
			r.at += 2
		case len(rest) == 0 || rest[0] == 0xff:
			r.ended = true
			clear(r.buffer[r.filled:][:blockBytes])
		}
	}
}

// overrun reports whether more bits were read than the scan has.
func (r *bitReader) overrun() bool { return r.position > uint(r.filled)*8 }

// failure tells a file that stops from one whose data is wrong.
func (r *bitReader) failure() error {
	if at := nextMarker(r.data, r.at); at < 0 || r.overrun() && r.data[at+1] == markerEOI {
		return io.ErrUnexpectedEOF
	}
	return errImageData
}

// restart moves past the restart marker that must come next.
func (r *bitReader) restart() error {
	at := nextMarker(r.data, r.at)
	if at < 0 || !isRestart(r.data[at+1]) {
		return r.failure()
	}
	r.start(r.data, at+2)
	return nil
}

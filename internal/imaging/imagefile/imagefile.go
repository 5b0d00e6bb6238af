// Package imagefile tells image files apart by their contents, checks their
// headers against the limits, and decodes them to upright luma.
package imagefile

import (
	"errors"
	"fmt"
	"image"
	"io"
	"runtime"

	"github.com/cairn/cairn/internal/imaging/exif"
	"github.com/cairn/cairn/internal/imaging/resize"
)

// The limits and errors are documented in package photo, which exports them.
const (
	MaxFileBytes = 512 << 20
	MaxPixels    = 300_000_000
	MaxSide      = 65535
	MinSide      = 32
	MaxMemory    = 1 << 30
)

// Every error of this package wraps one of these.
var (
	ErrNotImage    = errors.New("not an image")
	ErrDamaged     = errors.New("damaged image")
	ErrUnsupported = errors.New("unsupported image")
	ErrTooLarge    = errors.New("image too large")
	ErrTooSmall    = errors.New("image too small")
)

// Header is what a format's reader learns before it decodes any pixel.
type Header struct {
	// Width and Height are the size as stored, before Orientation is applied.
	Width, Height int
	Orientation   int
	Position      *exif.Position
	// Memory returns about how many bytes Decode needs, besides its result.
	Memory func(width, height int) int64
	// Decode returns the luma as stored, reduced to width × height.
	Decode func(width, height int) (*image.Gray, error)
	// Note is set by Decode if it had to make up for damage.
	Note string
	// Threads is how many Decode may use, or 0 for one.
	Threads int
}

// Reader reads the header of one format.
type Reader func(data []byte) (*Header, error)

var readers = map[Format]Reader{JPEG: readJPEG, PNG: readPNG, WebP: readWebP, GIF: readGIF, BMP: readBMP, TIFF: readTIFF}

// File is an image file whose header is within the limits.
type File struct {
	// Memory is about how many bytes Decode needs.
	Memory int64

	format        Format
	header        *Header
	width, height int // of the result, as stored
}

// Picture is a decoded file.
type Picture struct {
	// Luma is upright. Width and Height are its size before reduction.
	Luma          *image.Gray
	Width, Height int
	Position      *exif.Position
	// Note tells of damage that did not stop the decoding.
	Note string
}

// Open checks a file that is to be reduced to maxSide; 0 keeps its size.
// HEIC and AVIF go to readHEIF, which is nil in a program that cannot decode them.
func Open(data []byte, maxSide int, readHEIF Reader) (_ *File, err error) {
	format, err := Identify(data)
	if err != nil {
		return nil, err
	}
	if err := CheckFileSize(int64(len(data))); err != nil {
		return nil, err
	}
	read := readers[format]
	if format == HEIC || format == AVIF {
		read = readHEIF
	}
	if read == nil {
		return nil, fmt.Errorf("%w: the file is %s; on a phone, have the platform decode it and pass the pixels, or save it as JPEG", ErrUnsupported, format)
	}
	defer explain(format, &err)
	header, err := read(data)
	if err != nil {
		return nil, err
	}
	if err := CheckSize(header.Width, header.Height); err != nil {
		return nil, err
	}
	f := &File{format: format, header: header}
	f.width, f.height = resize.Within(header.Width, header.Height, maxSide)
	// Rows wait at the new width; the result is then made, and perhaps turned.
	f.Memory = header.Memory(f.width, f.height) + int64(f.width)*int64(header.Height+f.height)
	if f.Memory > MaxMemory {
		return nil, fmt.Errorf("%w: this %s of %d×%d pixels needs %d MiB to decode, and the limit is %d; save it as JPEG, or smaller",
			ErrTooLarge, format, header.Width, header.Height, f.Memory>>20, MaxMemory>>20)
	}
	return f, nil
}

// SetThreads lets Decode use up to so many threads, and no more than there are processors.
func (f *File) SetThreads(threads int) { f.header.Threads = min(threads, runtime.GOMAXPROCS(0)) }

// Decode decodes the file. Call it once.
func (f *File) Decode() (_ *Picture, err error) {
	defer explain(f.format, &err)
	h := f.header
	luma, err := h.Decode(f.width, f.height)
	if err != nil {
		return nil, err
	}
	return Upright(luma, h), nil
}

// Upright turns the luma of an image as its header says.
func Upright(luma *image.Gray, h *Header) *Picture {
	p := &Picture{Luma: resize.Orient(luma, h.Orientation), Width: h.Width, Height: h.Height, Position: h.Position, Note: h.Note}
	if h.Orientation >= 5 {
		p.Width, p.Height = h.Height, h.Width
	}
	return p
}

// CheckFileSize refuses a file of too many bytes.
func CheckFileSize(bytes int64) error {
	if bytes > MaxFileBytes {
		return fmt.Errorf("%w: the file is over the limit of %d MiB; save it smaller", ErrTooLarge, MaxFileBytes>>20)
	}
	return nil
}

// CheckSize refuses an image of too many or too few pixels.
func CheckSize(width, height int) error {
	switch {
	case max(width, height) > MaxSide || int64(width)*int64(height) > MaxPixels:
		return fmt.Errorf("%w: it has %d×%d pixels, and the limit is %d megapixels and %d a side; scale it down",
			ErrTooLarge, width, height, MaxPixels/1_000_000, MaxSide)
	case min(width, height) < MinSide:
		return fmt.Errorf("%w: it has %d×%d pixels, and needs at least %d a side; use the original, not a thumbnail",
			ErrTooSmall, width, height, MinSide)
	}
	return nil
}

// Unsupported is a reader's error for a feature of its format that it does not decode.
type Unsupported string

func (u Unsupported) Error() string { return string(u) }

// explain, deferred, turns a reader's error or panic into one of this package's errors.
func explain(format Format, err *error) {
	if r := recover(); r != nil {
		*err = fmt.Errorf("its decoder gave up: %v", r)
	}
	var feature Unsupported
	switch cause := *err; {
	case cause == nil, errors.Is(cause, ErrTooLarge), errors.Is(cause, ErrTooSmall), errors.Is(cause, ErrUnsupported):
	case errors.As(cause, &feature):
		*err = fmt.Errorf("%w: this %s has %s; save it as an ordinary JPEG or PNG", ErrUnsupported, format, string(feature))
	case errors.Is(cause, io.ErrUnexpectedEOF), errors.Is(cause, io.EOF):
		*err = fmt.Errorf("%w: the %s file is cut short (truncated); copy or download it again", ErrDamaged, format)
	default:
		*err = fmt.Errorf("%w: the %s file cannot be decoded (%w); copy or export it again", ErrDamaged, format, cause)
	}
}

package photo

import (
	"slices"

	"github.com/cairn/cairn/internal/imaging/exif"
	"github.com/cairn/cairn/internal/imaging/greyjpeg"
	"github.com/cairn/cairn/internal/imaging/imagefile"
)

// Limits of a photo. A file is checked against them from its header, before
// any pixel is decoded.
const (
	// MaxFileBytes is the size of the largest file: 512 MiB.
	MaxFileBytes = imagefile.MaxFileBytes
	// MaxPixels is the largest area: 300 megapixels.
	MaxPixels = imagefile.MaxPixels
)

// The errors of this package wrap one of these, and add the cause and the way out.
var (
	// ErrNotImage is returned for an empty file, or one of another kind, such as HTML.
	ErrNotImage = imagefile.ErrNotImage
	// ErrDamaged is returned for an image file that is cut short or corrupt.
	ErrDamaged = imagefile.ErrDamaged
	// ErrUnsupported is returned for a format that is not decoded here. On a
	// phone, have the platform decode HEIC and AVIF, and call FromRGBA or FromBGRA.
	ErrUnsupported = imagefile.ErrUnsupported
	// ErrTooLarge is returned for a photo past MaxFileBytes or MaxPixels, with a
	// side over 65,535 pixels, or that would need over 1 GiB to decode.
	ErrTooLarge = imagefile.ErrTooLarge
	// ErrTooSmall is returned for a photo with a side under 32 pixels.
	ErrTooSmall = imagefile.ErrTooSmall
)

// Decode reads a JPEG, PNG, WebP, GIF, BMP or TIFF file, told by its contents,
// and turns it upright. Damaged metadata is ignored.
//
// If the photo's long side exceeds maxSide, Luma is reduced to that; 0 keeps
// every pixel. Pass the model's working size: a JPEG or PNG is then reduced as
// it is decoded, and even 200 megapixels take little memory.
func Decode(data []byte, maxSide int) (*Photo, error) { return DecodeThreads(data, maxSide, 1) }

// DecodeThreads is Decode on up to so many threads, for an answer that someone
// waits for. They share a large JPEG that is not progressive, as cameras write
// them, and change the time but never the result.
func DecodeThreads(data []byte, maxSide, threads int) (*Photo, error) {
	file, err := imagefile.Open(data, maxSide, nil)
	if err != nil {
		return nil, err
	}
	file.SetThreads(threads)
	picture, err := file.Decode()
	if err != nil {
		return nil, err
	}
	return fromPicture(picture), nil
}

func fromPicture(p *imagefile.Picture) *Photo {
	return &Photo{Luma: p.Luma, Width: p.Width, Height: p.Height, Position: (*Position)(p.Position), Note: p.Note}
}

// Marshal returns Luma as a grey JPEG file, with Position in its EXIF data.
// It is how a catalogue keeps a reference's photo. The result is nil if Luma
// has a side over 65,535 pixels, as no photo from this package has.
func Marshal(p *Photo) []byte {
	file := greyjpeg.Encode(p.Luma)
	if file == nil || p.Position == nil {
		return file
	}
	tags := append([]byte("Exif\x00\x00"), exif.Marshal(1, (*exif.Position)(p.Position))...)
	segment := append([]byte{0xff, 0xe1, 0, byte(2 + len(tags))}, tags...)
	return slices.Insert(file, 2, segment...)
}

package imagefile

import (
	"bytes"
	"errors"
	"image"
	"image/color"
	"image/gif"
	"image/jpeg"
	"image/png"
	"io"

	"golang.org/x/image/bmp"
	"golang.org/x/image/tiff"
	"golang.org/x/image/webp"

	"github.com/cairn/cairn/internal/imaging/lumajpeg"
	"github.com/cairn/cairn/internal/imaging/resize"
)

// Chroma is a picture's colour without its luma, which the eye needs only coarsely.
type Chroma struct{ Cb, Cr *image.Gray }

// ChromaReader fills in the chroma of a file as it is stored.
type ChromaReader func(data []byte, into Chroma) error

var colourDecoders = map[Format]func(io.Reader) (image.Image, error){
	JPEG: jpeg.Decode, PNG: png.Decode, WebP: webp.Decode, GIF: gif.Decode, BMP: bmp.Decode, TIFF: tiff.Decode,
}

var errNoChroma = errors.New("it has no colour that can be read within the limit on memory")

// plainJPEG returns the decoder of a grey or YCbCr JPEG, and nil for any other file.
func (f *File) plainJPEG(data []byte) *lumajpeg.Decoder {
	if f.format != JPEG {
		return nil
	}
	d, err := lumajpeg.Open(data)
	if err != nil || !d.IsYCbCr() && !d.IsGrey() {
		return nil
	}
	return d
}

// ChromaMemory returns about how many bytes Chroma needs.
func (f *File) ChromaMemory(data []byte) int64 {
	pixels := int64(f.header.Width) * int64(f.header.Height)
	if colourDecoders[f.format] == nil {
		return f.Memory
	}
	if f.plainJPEG(data) != nil {
		return pixels / 2 // at most 11 bytes for each of two blocks of 64 pixels
	}
	return 12 * pixels // the picture is whole in memory, at up to 8 bytes a pixel
}

// Chroma returns the upright colour of the file in data, at the size that it was opened for.
func (f *File) Chroma(data []byte, readHEIF ChromaReader) (c Chroma, err error) {
	defer explain(f.format, &err)
	if f.ChromaMemory(data) > MaxMemory {
		return c, errNoChroma
	}
	c = Chroma{image.NewGray(image.Rect(0, 0, f.width, f.height)), image.NewGray(image.Rect(0, 0, f.width, f.height))}
	d := f.plainJPEG(data)
	switch decode := colourDecoders[f.format]; {
	case decode == nil:
		err = readHEIF(data, c)
	case d != nil && d.IsGrey():
		err = errNoChroma
	case d != nil:
		c.Cb, c.Cr, err = d.Chroma(f.width, f.height)
	default:
		var img image.Image
		if img, err = decode(bytes.NewReader(data)); err == nil {
			c.Sample(img.Bounds(), img.Bounds(), ChromaAt(img))
		}
	}
	if err != nil {
		return Chroma{}, err
	}
	return Chroma{resize.Orient(c.Cb, f.header.Orientation), resize.Orient(c.Cr, f.header.Orientation)}, nil
}

// ChromaAt returns a function that reads an image's chroma, as over any grey backdrop.
func ChromaAt(img image.Image) func(x, y int) (cb, cr byte) {
	return func(x, y int) (cb, cr byte) {
		r, g, b, _ := img.At(x, y).RGBA()
		_, cb, cr = color.RGBToYCbCr(byte(r>>8), byte(g>>8), byte(b>>8))
		return cb, cr
	}
}

// Sample fills in the pixels whose centres lie in one part of the whole picture, each from a few points of it.
func (c Chroma) Sample(whole, part image.Rectangle, at func(x, y int) (cb, cr byte)) {
	const across = 3
	size := c.Cb.Rect.Size()
	point := func(x, y, i, j int) image.Point {
		return whole.Min.Add(image.Pt((2*(x*across+i)+1)*whole.Dx()/(2*across*size.X), (2*(y*across+j)+1)*whole.Dy()/(2*across*size.Y)))
	}
	for n := range size.X * size.Y {
		x, y := n%size.X, n/size.X
		if !point(x, y, across/2, across/2).In(part) {
			continue
		}
		var sumCb, sumCr, count int
		for k := range across * across {
			if p := point(x, y, k%across, k/across); p.In(part) {
				cb, cr := at(p.X, p.Y)
				sumCb, sumCr, count = sumCb+int(cb), sumCr+int(cr), count+1
			}
		}
		c.Cb.Pix[n], c.Cr.Pix[n] = byte(sumCb/count), byte(sumCr/count)
	}
}

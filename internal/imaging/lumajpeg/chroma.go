package lumajpeg

import "image"

// IsYCbCr reports whether the file has the planes that Chroma returns.
func (d *Decoder) IsYCbCr() bool { return len(d.components) == 3 && d.colour() == colourLumaFirst }

// IsGrey reports whether the file has luma alone.
func (d *Decoder) IsGrey() bool { return len(d.components) == 1 }

// Chroma returns the two colour planes of a YCbCr file at width × height, from one
// sample a block. Call it once, and in place of Decode.
func (d *Decoder) Chroma(width, height int) (cb, cr *image.Gray, err error) {
	planes, err := d.decodePlanes(1, func(component int) bool { return component > 0 }, width, height)
	if err != nil {
		return nil, nil, err
	}
	return planes[0], planes[1], nil
}

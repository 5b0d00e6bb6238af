package heif

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"io"
	"slices"

	"github.com/gen2brain/avif"
	"github.com/gen2brain/heic"

	"github.com/cairn/cairn/internal/imaging/imagefile"
)

// codecs holds, for each kind of coded picture, its file's brand and its decoder.
var codecs = map[string]struct {
	brand  string
	decode func(io.Reader) (image.Image, error)
}{
	"hvc1": {"heic", heic.Decode},
	"av01": {"avif", avif.Decode},
}

var errTile = errors.New("its picture data is corrupt")

// picture decodes one of the tiles.
func (m *mosaic) picture(tile *item) (image.Image, error) {
	data, err := tile.data(m.fileBytes)
	if err != nil {
		return nil, err
	}
	img, err := codecs[tile.kind].decode(bytes.NewReader(tile.wrap(data)))
	if err != nil || img.Bounds().Size() != m.tile {
		return nil, errTile // the decoders' own errors say only that, or are a stack trace
	}
	return img, nil
}

// decodeTile puts a tile's luma in the band, from column left on.
func (m *mosaic) decodeTile(tile *item, band *image.Gray, left int) (err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("its decoder gave up: %v", r)
		}
	}()
	img, err := m.picture(tile)
	if err != nil {
		return err
	}
	if packed, ok := img.(*image.NRGBA); ok && tile.needsPacking() {
		for y := range m.tile.Y {
			for x := range m.tile.X {
				band.Pix[band.PixOffset(left+x, y)] = packed.Pix[packed.PixOffset(x, y)+1]
			}
		}
		return nil
	}
	luma := imagefile.Reduce(img, m.tile.X, m.tile.Y)
	for y := range m.tile.Y {
		copy(band.Pix[band.PixOffset(left, y):], luma.Pix[y*luma.Stride:][:m.tile.X])
	}
	return nil
}

// needsPacking reports whether the HEVC decoder's wrapper would overrun its planes,
// as it does for samples of over 8 bits and for rows of under 98. Such a picture is
// labelled as RGB, which comes back packed, in 8 bits, with the luma as its green.
func (it *item) needsPacking() bool {
	config := find(it.properties, "hvcC")
	config.take(17)
	return it.kind == "hvc1" && (config.number(1)&7 != 0 || it.size().X < 98)
}

// identityMatrix is a colour property that calls the planes green, blue and red, at full range.
var identityMatrix = box{"colr", []byte("nclx\x00\x01\x00\x0d\x00\x00\x80")}

// codingProperties returns those that a decoder needs: no crop, turn or colour profile.
func (it *item) codingProperties() (kept []box) {
	packing := it.needsPacking()
	for _, p := range it.properties {
		describesColour := p.name == "pixi" || p.name == "colr" && bytes.HasPrefix(p.body, []byte("nclx"))
		if p.name == "hvcC" || p.name == "av1C" || p.name == "ispe" || describesColour && !packing {
			kept = append(kept, p)
		}
	}
	if packing {
		kept = append(kept, identityMatrix)
	}
	return kept
}

// wrap returns a file that holds only this picture, as item 1, not cropped or turned.
func (it *item) wrap(data []byte) []byte {
	var properties, links []byte
	for i, p := range it.codingProperties() {
		properties, links = append(properties, build(p.name, p.body)...), append(links, byte(i+1))
	}
	const full, one = "\x00\x00\x00\x00", "\x00\x01" // a full box's version and flags; a count or id
	brand := codecs[it.kind].brand
	head := func(offset int) []byte {
		extent := binary.BigEndian.AppendUint64(nil, uint64(offset)<<32|uint64(len(data)))
		return slices.Concat(
			build("ftyp", []byte(brand+"\x00\x00\x00\x00mif1"+brand)),
			build("meta", []byte(full),
				build("hdlr", []byte(full+"\x00\x00\x00\x00pict"), make([]byte, 13)),
				build("pitm", []byte(full+one)),
				build("iloc", []byte(full+"\x44\x00"+one+one+"\x00\x00"+one), extent),
				build("iinf", []byte(full+one), build("infe", []byte("\x02\x00\x00\x00"+one+"\x00\x00"+it.kind+"\x00"))),
				build("iprp", build("ipco", properties), build("ipma", []byte(full+"\x00\x00"+one+one), []byte{byte(len(links))}, links))))
	}
	return append(head(len(head(0))+8), build("mdat", data)...)
}

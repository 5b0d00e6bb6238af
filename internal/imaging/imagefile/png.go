package imagefile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"image/color"
	"image/png"
	"io"
	"math"
	"slices"
)

// PNG's colour types.
const (
	pngGrey      = 0
	pngRGB       = 2
	pngPalette   = 3
	pngGreyAlpha = 4
	pngRGBA      = 6
)

func readPNG(data []byte) (*Header, error) {
	name, header, rest := pngChunk(data[8:])
	xcode := name == "CgBI"
	if xcode {
		data = slices.Concat(data[:8], rest)
		name, header, _ = pngChunk(rest)
	}
	if name == "" {
		return nil, io.ErrUnexpectedEOF
	}
	if name != "IHDR" || len(header) != 13 {
		return nil, errors.New("its header is invalid")
	}
	// On 32 bits, image/png would take a size past the limits for damage.
	side := func(at int) int { return int(min(binary.BigEndian.Uint32(header[at:]), math.MaxInt32)) }
	if err := CheckSize(side(0), side(4)); err != nil {
		return nil, err
	}
	data = withPaletteFirst(data)
	h, err := readWhole(data, png.DecodeConfig, png.Decode)
	if err != nil {
		return nil, err
	}
	f := &pngFile{width: h.Width, height: h.Height, depth: header[8], colour: header[9], xcode: xcode, chunks: data[8:]}
	interlaced, keyed := header[12] != 0, false
	for name, body, rest := pngChunk(f.chunks); name != "" && name != "IEND"; name, body, rest = pngChunk(rest) {
		keyed = keyed || name == "tRNS" && f.colour != pngPalette
		if name == "eXIf" {
			h.readExif(body)
		}
	}
	pixels := int64(h.Width) * int64(h.Height)
	if keyed {
		h.Memory = func(int, int) int64 { return 2 * 4 * int64(max(8, f.depth)/8) * pixels }
	}
	if interlaced || keyed || f.depth < 8 {
		if xcode {
			return nil, Unsupported("Xcode's PNG compression (CgBI) in a rare layout")
		}
		return h, nil
	}
	if config, _ := png.DecodeConfig(bytes.NewReader(data)); f.colour == pngPalette {
		palette, _ := config.ColorModel.(color.Palette)
		f.tones, f.alphas = paletteLuma(palette)
	}
	h.Memory, h.Decode = func(int, int) int64 { return 1 << 20 }, f.decode
	return h, nil
}

// withPaletteFirst mends a file whose transparency comes before its palette, which image/png refuses.
func withPaletteFirst(data []byte) []byte {
	transparency := 0 // its offset
	for at := 8; ; {
		name, _, rest := pngChunk(data[at:])
		end := len(data) - len(rest)
		switch {
		case name == "" || name == "IDAT":
			return data
		case name == "tRNS":
			transparency = at
		case name == "PLTE" && transparency > 0:
			return slices.Concat(data[:transparency], data[at:end], data[transparency:at], rest)
		}
		at = end
	}
}

// pngChunk splits off the first chunk. Its name is empty if it is incomplete.
func pngChunk(chunks []byte) (name string, body, rest []byte) {
	if len(chunks) < 12 || int64(binary.BigEndian.Uint32(chunks)) > int64(len(chunks)-12) {
		return "", nil, nil
	}
	end := 8 + int(binary.BigEndian.Uint32(chunks))
	return string(chunks[4:8]), chunks[8:end], chunks[end+4:]
}

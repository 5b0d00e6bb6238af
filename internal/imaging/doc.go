// Package imaging is the room that turns files and frames into luma.
// Its packages may import cpu and geo.
//
// A large photo is seldom in memory whole. A JPEG's chroma is stepped over, and each block
// is reduced inside the inverse DCT; threads can share one that is not progressive. A PNG is
// reduced a row at a time, and a tiled HEIC or AVIF a band of tiles at a time. The other
// formats, and PNGs that are interlaced, under 8 bits or keyed by a transparent colour, are
// held whole while they are decoded.
//
// # Variants
//
//   - JPEG: baseline and progressive; grey, YCbCr, RGB, CMYK and YCCK; any sampling; trailing
//     data such as a motion photo's video. The gaps of a damaged file are filled from the
//     pixels above them.
//   - PNG: every kind, and Xcode's compressed PNG unless it is also interlaced.
//   - WebP and GIF: lossy and lossless; the first frame of an animation.
//   - BMP: uncompressed, of 1, 2, 4, 8, 24 or 32 bits.
//   - TIFF: the first page, in grey, palette or RGB; uncompressed, LZW, Deflate, PackBits, fax
//     or JPEG. Not CMYK, grey with alpha, YCbCr outside JPEG, separate planes or BigTIFF.
//   - HEIC and AVIF: the primary image, whole or in tiles, of 8 or 10 bits, with or without
//     transparency; not a frame sequence without a still. Their decoders run as WebAssembly,
//     or use the system's libheif and libavif if those are installed.
//
// Transparent parts become mid-grey, or white or black if the artwork is itself mostly
// mid-grey. All eight orientations are applied, from EXIF or from a HEIC or AVIF file's own
// turn, mirror and crop.
package imaging

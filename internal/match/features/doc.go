// Package features finds references by their single features, which works where
// one vector for a cluttered photo does not. It is an inverted file over the sketches'
// descriptors, with a Hamming check (Jégou, Douze and Schmid, 2008).
//
// The index is a cache of the sketches: whatever is missing or damaged is filed again.
//
// # A search
//
//  1. Each 64-bit descriptor is filed under a visual word, from a tree of two levels that is
//     learned from the catalogue's own sketches. It is first given the quarter turn that
//     fits the tree best, so that one lookup finds it in all four.
//  2. A feature of the query reads the lists of its 16 nearest words, and keeps the 48
//     nearest descriptors within 16 bits.
//  3. Each of those votes for its reference with the logarithm of its rarity: the fewer
//     others are as near, the more it counts. Filters apply before this, so references that
//     are left out take no votes from the others.
//  4. The 200 leading references are ranked by the votes that roughly agree on a place and
//     a size (Hough voting).
//
// # Storage
//
// An index of under 256 references, or one without a folder, lives in the heap. Otherwise
// new references gather in memory, 256 at a time, and become segments: files that never
// change, are merged in the background and are mapped into memory. A start checks each
// file's checksum. A catalogue or pack that has no folder yet gains one in the same way as
// a damaged one is mended.
//
// The words are learned again each time the catalogue has grown fourfold. The descriptors
// of a removed reference stay in their segment until a quarter of it has gone, but they are
// never matched.
package features

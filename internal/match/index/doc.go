// Package index finds the codes nearest to a query, by the cosine of their decoded vectors.
//
// Codes lie in blocks of 64, which vector kernels scan with small integer tables; the few
// that may be in the top are then scored exactly. A small index scans every block. A large one
// sorts its codes into an inverted file, in the background, and scans only the nearest lists.
//
// The server and the phone use the same index, and it has no settings. Below 524,288 codes
// a search is exhaustive. Without a vector kernel (8-bit codes, 32-bit arm, or the purego
// tag) the inverted file starts at 65,536 instead. An index that shrinks below half of that
// size is searched exhaustively again.
//
// # Exhaustive search
//
// A block stores its codes on their side, so that one load fetches the same byte of 64
// codes. Each code's length is kept beside it in 16 bits. A search has three steps:
//
//  1. The query's product with each centroid is rounded to 7 bits. The 16 products of a
//     part fit in one register, so a byte shuffle looks up many codes at once (PQ fast
//     scan). Each sum is compared with the k-th best score times the code's length.
//  2. A block with a code that may pass is scanned again, with tables of what the first
//     step rounded off. That narrows each score to about ±0.0005.
//  3. The codes that can still be in the top are decoded and scored in floating point.
//     Equal scores keep a fixed order.
//
// The first two steps allow 4.5 standard deviations for rounding. A code on the very edge
// of the top is therefore lost about three times in a million. Otherwise the ranking is the
// one that decoding every code would give.
//
// A scan of many codes waits for memory. So on Linux 6.1 or later a growing index asks for
// huge pages, and with AVX2 a long list is read from its start and its middle at once.
//
// # The inverted file
//
// Spherical k-means on a sample gives about √N lists, but no more than one for about every
// 2,048 codes. The lists' centres are themselves codes, scored by the same kernel.
//
// A search has no fixed number of probes. It scans lists from the nearest on, and stops at
// the first whose centre trails the best by more than reach × √(1 − s), where s is the k-th
// best score so far. A query with close neighbours stops early, while a long top or a photo
// of something unknown scans more.
//
// The index sets reach itself. It takes 500 of its own codes, finds their true top 10, and
// picks the least value that finds 96.5% of those. A catalogue that clusters poorly so gets
// slower searches rather than worse ones. A new photo may lie farther from its neighbours
// than references do from theirs, so reach is never taken as less than (1 − s)^1.5.
//
// The file is built on one core and is not stored. Codes that are not yet filed are scanned
// exhaustively, so a starting server can match as soon as it has read them. The build waits
// for a bulk load to end, and is repeated each time the index has grown fourfold. It moves
// 4,096 codes at a time into blocks that others have left, so it does not double the memory.
//
// # Changes and filters
//
// A new code can be found at once. A removal fills the gap with the last code of its list,
// so nothing needs compacting. Freed blocks are reused, but not returned to the system.
// Searches run side by side under a read lock, and the background work holds the write lock
// for one batch at a time.
//
// A filter is asked only about codes that would enter the top, so the top is full whenever
// enough references pass. In an inverted file, a filter that passes one code in n makes the
// search scan n times as many lists.
//
// Beside its own 16 to 64 bytes, a code takes 8 for its id and that id's place, 2 for its
// length, and 0.3 to 1.5 for block records and the room in part-full blocks.
//
// # Kernels
//
// The scan of 4-bit codes has AVX2, AVX-512 and NEON kernels, chosen at run time.
// GODEBUG=cpu.avx512f=off falls back to AVX2.
package index

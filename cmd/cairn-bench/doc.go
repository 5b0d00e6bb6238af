// Cairn-bench times Cairn beside its peers: on the same inputs, taking turns, one thread each.
//
//	go run ./cmd/cairn-bench -photos DIR [BENCHMARK…]
//
// The peers are OpenCV and faiss from PyPI and BoofCV from Maven Central. They are installed on
// first use into the cache folder, which also keeps the large data sets and indexes.
//
// -h lists the benchmarks and the flags. DIR is the folder of the research photos, or any folder
// of photos; without it, synthetic scenes are used. A ratio is the median over the rounds, and
// is printed with its range and its target.
//
// The peers need Python 3.11, and BoofCV a JDK and Maven. "inverted" needs 4 GB of memory and
// 1.6 GB of disk, and its first run takes several minutes to build its data. That data outlasts
// a retraining of the model, so delete the cache's vectors-* folder to renew it. "affine" needs
// the affine scenes, and "neon" a C compiler and a qemu-aarch64 with plugins. "release",
// "add" and "neon" build programs, so run them at the top of a clone. "recognize" needs
// -distractors; with 20,000 of them its first run takes about 20 minutes, and 4 GB of disk.
// "add" needs -catalogue, and changes only copies of it.
package main

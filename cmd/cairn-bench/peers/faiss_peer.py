"""Faiss's side of cairn-bench: faiss_peer.py FOLDER PARTS LISTS.

FOLDER holds Cairn's codebook, codes and queries; faiss packs 4-bit codes the same way. With no
lists, the search is exhaustive. Each line of input is "TOP PROBES QUERIES", and gets a line of
JSON.
"""

import json
import sys
import time
import timeit
from pathlib import Path

import faiss
import numpy as np
from numpy.typing import NDArray

BITS = 4
BLOCK = 32
# Of faiss's two metrics, this one is nearer to the cosine of the decoded vectors.
METRIC = faiss.METRIC_L2
SAMPLES_PER_LIST = 48
BATCH = 1 << 16


def exhaustive_index(codebook: NDArray[np.float32], codes: NDArray[np.uint8], parts: int) -> faiss.Index:
    plain = faiss.IndexPQ(len(codebook) >> BITS, parts, BITS, METRIC)
    faiss.copy_array_to_vector(codebook, plain.pq.centroids)
    plain.is_trained = True
    plain.add_sa_codes(codes)
    index = faiss.IndexPQFastScan(plain, BLOCK)
    index.referenced_objects = [plain]  # it points into the other's codes
    return index


def inverted_index(codebook: NDArray[np.float32], codes: NDArray[np.uint8], parts: int, lists: int) -> faiss.Index:
    """Cluster the decoded vectors with faiss's k-means, and file the codes as they are."""
    dim = len(codebook) >> BITS
    coarse = faiss.IndexFlatIP(dim)
    plain = faiss.IndexIVFPQ(coarse, dim, lists, parts, BITS, METRIC)
    plain.by_residual = False  # as is the fast scan's default
    faiss.copy_array_to_vector(codebook, plain.pq.centroids)

    sample = plain.pq.decode(codes[: lists * SAMPLES_PER_LIST])
    faiss.normalize_L2(sample)
    kmeans = faiss.Kmeans(dim, lists, niter=10, spherical=True, min_points_per_centroid=1)
    kmeans.train(sample)
    coarse.add(kmeans.centroids)
    plain.is_trained = True

    batches = (codes[first : first + BATCH] for first in range(0, len(codes), BATCH))
    nearest = np.concatenate([coarse.assign(plain.pq.decode(batch), 1).ravel() for batch in batches])
    ends = np.cumsum(np.bincount(nearest, minlength=lists))
    for number, ids in enumerate(np.split(np.argsort(nearest, kind="stable"), ends[:-1])):
        members = codes[ids]
        plain.invlists.add_entries(number, len(ids), faiss.swig_ptr(ids), faiss.swig_ptr(members))
    plain.ntotal = len(codes)
    index = faiss.IndexIVFPQFastScan(plain, BLOCK)
    index.referenced_objects = [plain, coarse]
    return index


def load_index(folder: Path, parts: int, lists: int) -> faiss.Index:
    path = folder / f"faiss-{faiss.__version__}-{lists}.index"
    if not path.exists():
        print(f"Building {path}…", file=sys.stderr)
        codebook = np.fromfile(folder / "codebook", np.dtype("<f4"))
        codes = np.fromfile(folder / "codes", np.uint8).reshape(-1, (parts + 1) // 2)
        index = inverted_index(codebook, codes, parts, lists) if lists else exhaustive_index(codebook, codes, parts)
        faiss.write_index(index, f"{path}.part")
        Path(f"{path}.part").rename(path)
    return faiss.read_index(str(path))


def use_fastest_instructions(index: faiss.Index, queries: NDArray[np.float32]) -> None:
    """Try AVX2 beside faiss's own choice: its AVX-512 scan is the slower on some processors."""

    def least_time(level: int) -> float:
        faiss.SIMDConfig.set_level(level)
        return min(timeit.repeat(lambda: [index.search(query, 10) for query in queries[:32]], number=1, repeat=5))

    levels = {faiss.SIMDConfig.get_level(), faiss.SIMDLevel_AVX2}
    faiss.SIMDConfig.set_level(min(filter(faiss.SIMDConfig.is_simd_level_available, levels), key=least_time))


def main() -> None:
    folder, parts, lists = Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3])
    faiss.omp_set_num_threads(1)
    index = load_index(folder, parts, lists)
    queries = np.fromfile(folder / "queries", np.dtype("<f4")).reshape(-1, 1, index.d)
    use_fastest_instructions(index, queries)
    name = f"faiss {faiss.__version__} {type(index).__name__}, {faiss.SIMDConfig.get_level_name()}"
    print(json.dumps({"name": name}), flush=True)
    for line in sys.stdin:
        top, probes, count = map(int, line.split())
        if lists:
            faiss.extract_index_ivf(index).nprobe = probes
        start = time.perf_counter()
        found = [index.search(query, top)[1] for query in queries[:count]]
        seconds = time.perf_counter() - start
        print(json.dumps({"seconds": seconds / count, "ids": np.vstack(found).tolist()}), flush=True)


if __name__ == "__main__":
    main()

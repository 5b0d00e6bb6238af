"""The usual recogniser, built of OpenCV and faiss: rootsift_peer.py CACHE LIST.

LIST is a JSON file of references, each a "path" and the long "side" to describe it at. Their
features and the index are kept in the folder CACHE. Each line of input is a photo's path, and gets
a line of JSON with the number of the reference that it shows, or -1.
"""

import hashlib
import json
import math
import sys
import time
from pathlib import Path

import cv2
import faiss
import numpy as np
from numpy.typing import NDArray

QUERY_SIDE = 1024
QUERY_FEATURES = 2000
REFERENCE_FEATURES = 1000
PROBES = 4
NEIGHBOURS = 6  # the last is only a measure for the others
SHORTLIST = 10
RATIO = 0.8
TOLERANCE = 5  # pixels
LEAST_INLIERS = 15
SAMPLES_PER_LIST = 40
BATCH = 100  # references

FEATURE = np.dtype([("point", "<f4", 2), ("sift", "u1", 128)])
Features = NDArray[np.void]


def extract(file: bytes, side: int, cap: int) -> Features:
    """Return the strongest SIFT features of an image file, reduced to a long side."""
    image = cv2.imdecode(np.frombuffer(file, np.uint8), cv2.IMREAD_GRAYSCALE) if file else None
    if image is None:
        return np.empty(0, FEATURE)
    if (scale := side / max(image.shape)) < 1:
        image = cv2.resize(image, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    points, descriptors = cv2.SIFT.create(cap).detectAndCompute(image, None)
    features = np.empty(len(points), FEATURE)
    if points:
        features["point"], features["sift"] = cv2.KeyPoint.convert(points), descriptors
    return features


def root_sift(features: Features) -> NDArray[np.float32]:
    sift = features["sift"].astype(np.float32)
    return np.asarray(np.sqrt(sift / np.maximum(sift.sum(axis=1, keepdims=True), 1)), np.float32)


def cached_features(cache: Path, photo: Path, side: int) -> tuple[str, Features]:
    """Return a reference's features, and the key that they are kept under."""
    file = photo.read_bytes()
    key = f"{hashlib.sha256(file).hexdigest()[:24]}-{side}-{REFERENCE_FEATURES}"
    path = cache / key
    if not path.exists():
        extract(file, side, REFERENCE_FEATURES).tofile(path.with_suffix(".part"))
        path.with_suffix(".part").rename(path)
    return key, np.fromfile(path, FEATURE)


def build_index(references: list[Features]) -> faiss.Index:
    """File every feature, in 32 bytes, under its reference's number."""
    total = sum(map(len, references))
    lists = 1 << math.ceil(math.log2(total) / 2)
    index = faiss.index_factory(128, f"IVF{lists},PQ64x4fs")
    index.cp.min_points_per_centroid = 1
    step = max(total // (lists * SAMPLES_PER_LIST), 1)
    index.train(root_sift(np.concatenate([each[i % step :: step] for i, each in enumerate(references)])))
    for first in range(0, len(references), BATCH):
        batch = references[first : first + BATCH]
        owners = np.repeat(np.arange(first, first + len(batch)), [len(each) for each in batch])
        index.add_with_ids(root_sift(np.concatenate(batch)), owners)
    return index


def load(cache: Path, listing: Path) -> tuple[list[Features], faiss.Index]:
    cache.mkdir(parents=True, exist_ok=True)
    found = [cached_features(cache, Path(each["path"]), each["side"]) for each in json.loads(listing.read_bytes())]
    references = [features for _, features in found]
    digest = hashlib.sha256(" ".join(key for key, _ in found).encode()).hexdigest()[:16]
    path = cache / f"faiss-{faiss.__version__}-{digest}.index"
    if not path.exists():
        print(f"Building {path}…", file=sys.stderr)
        faiss.write_index(build_index(references), f"{path}.part")
        Path(f"{path}.part").rename(path)
    index = faiss.read_index(str(path))
    index.nprobe = PROBES
    return references, index


def shortlist(index: faiss.Index, descriptors: NDArray[np.float32]) -> list[int]:
    """Let each neighbour vote by how much nearer it is than the last (Jégou, Douze and Schmid, 2011)."""
    distances, owners = index.search(descriptors, NEIGHBOURS)
    whole = owners[:, -1] >= 0
    weights = distances[whole, -1:] - distances[whole]
    votes = np.bincount(owners[whole].ravel(), weights.ravel())
    return [int(number) for number in np.argsort(-votes)[:SHORTLIST]]


def count_inliers(query: Features, descriptors: NDArray[np.float32], reference: Features) -> int:
    """Match by Lowe's ratio test, each reference feature once, and fit a homography by MAGSAC."""
    if len(reference) < LEAST_INLIERS:
        return 0
    distances, nearest = faiss.knn(descriptors, root_sift(reference), 2)
    passed = np.flatnonzero(distances[:, 0] < RATIO**2 * distances[:, 1])
    passed = passed[np.argsort(distances[passed, 0])]
    theirs, first = np.unique(nearest[passed, 0], return_index=True)
    if len(theirs) < LEAST_INLIERS:
        return 0
    _, inliers = cv2.findHomography(
        reference["point"][theirs], query["point"][passed[first]], cv2.USAC_MAGSAC, TOLERANCE
    )
    return 0 if inliers is None else int(inliers.sum())


def recognize(file: bytes, references: list[Features], index: faiss.Index) -> int:
    """Return the first reference of the shortlist that geometry accepts, or -1."""
    query = extract(file, QUERY_SIDE, QUERY_FEATURES)
    if len(query) < LEAST_INLIERS:
        return -1
    descriptors = root_sift(query)
    for number in shortlist(index, descriptors):
        if count_inliers(query, descriptors, references[number]) >= LEAST_INLIERS:
            return number
    return -1


def main() -> None:
    cv2.setNumThreads(1)
    faiss.omp_set_num_threads(1)
    references, index = load(Path(sys.argv[1]), Path(sys.argv[2]))
    print(json.dumps({"name": f"OpenCV {cv2.__version__} RootSIFT, faiss {faiss.__version__}, MAGSAC"}), flush=True)
    for line in sys.stdin:
        file = Path(line.rstrip("\n")).read_bytes()
        start = time.perf_counter()
        reference = recognize(file, references, index)
        seconds = time.perf_counter() - start
        print(json.dumps({"seconds": seconds, "reference": reference}), flush=True)


if __name__ == "__main__":
    main()

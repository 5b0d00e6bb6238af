"""Other libraries' features under the protocol of cairn eval affine: affine_peer.py sift|hesaff FOLDER.

sift is OpenCV's. hesaff is the Hessian-affine detector of Perďoch, Chum and Matas, and needs the
package pyhesaff. Both are oriented, and have no cap. Each pair of photos gets a line of JSON.
"""

import importlib
import json
import sys
import time
from collections.abc import Callable
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray

RATIO = 0.8
TOLERANCE = 3  # pixels of the second photo

Photo = NDArray[np.uint8]
Floats = NDArray[np.float32]
Features = tuple[Floats, Floats]  # n x 2 positions, n x 128 descriptors


def sift(photo: Photo) -> Features:
    points, descriptors = cv2.SIFT.create().detectAndCompute(photo, None)
    return np.array([p.pt for p in points], np.float32), np.asarray(descriptors, np.float32)


def hesaff(photo: Photo) -> Features:
    frames, descriptors = importlib.import_module("pyhesaff").detect_feats_in_image(photo, rotation_invariance=True)
    return np.asarray(frames[:, :2], np.float32), np.asarray(descriptors, np.float32)


def count_matches(first: Features, second: Features, homography: Floats) -> tuple[int, int]:
    """Return how many matches pass the ratio test, and how many of those are correct."""
    nearest = cv2.BFMatcher(cv2.NORM_L2).knnMatch(first[1], second[1], k=2)
    matches = [best for best, next_best in nearest if best.distance < RATIO * next_best.distance]
    expected = np.c_[first[0], np.ones(len(first[0]))] @ homography.T
    expected = expected[:, :2] / expected[:, 2:]
    misses = [np.linalg.norm(expected[m.queryIdx] - second[0][m.trainIdx]) for m in matches]
    return len(matches), sum(bool(miss <= TOLERANCE) for miss in misses)


def check_scene(extract: Callable[[Photo], Features], scene: Path) -> None:
    def read(number: str) -> Photo:
        return np.asarray(cv2.imread(str(next(scene.glob(f"img{number}.*"))), cv2.IMREAD_GRAYSCALE), np.uint8)

    first = extract(read("1"))
    for path in sorted(scene.glob("H1to*p")):
        number = path.name.removeprefix("H1to").removesuffix("p")
        photo = read(number)
        start = time.process_time()
        second = extract(photo)
        seconds = time.process_time() - start
        matches, correct = count_matches(first, second, np.loadtxt(path, np.float32))
        line = {"scene": scene.name, "image": f"img{number}", "features": len(second[0]), "seconds": seconds}
        print(json.dumps(line | {"matches": matches, "correct": correct}), flush=True)


def main() -> None:
    extractors = {"sift": sift, "hesaff": hesaff}
    if len(sys.argv) != 3 or sys.argv[1] not in extractors:
        sys.exit(__doc__)
    cv2.setNumThreads(1)
    for scene in sorted({path.parent for path in Path(sys.argv[2]).rglob("H1to*p")}):
        check_scene(extractors[sys.argv[1]], scene)


if __name__ == "__main__":
    main()

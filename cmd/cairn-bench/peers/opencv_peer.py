"""OpenCV's side of cairn-bench: opencv_peer.py [FRAMES].

FRAMES is a file of 1024x768 luma frames. Each line of input is "orb", "sift", "affine FOLDER" or
"jpeg REPEATS SIDE FILE", and gets a line of JSON.
"""

import json
import sys
import time
from pathlib import Path

import cv2
import numpy as np
from cv2.typing import MatLike

FEATURES = 2000
RATIO = 0.8
TOLERANCE = 3  # pixels


def time_extraction(extractor: cv2.Feature2D, frames: list[MatLike]) -> dict[str, float]:
    start = time.perf_counter()
    features = sum(len(extractor.detectAndCompute(frame, None)[0]) for frame in frames)
    seconds = time.perf_counter() - start
    return {"seconds": seconds / len(frames), "features": features // len(frames)}


def time_decoding(path: Path, repeats: int, side: int) -> dict[str, float]:
    """Decode luma at a quarter size, which libjpeg-turbo does within its transform, and resize to a long side."""
    file = np.fromfile(path, np.uint8)
    start = time.perf_counter()
    for _ in range(repeats):
        image = cv2.imdecode(file, cv2.IMREAD_REDUCED_GRAYSCALE_4)
        if image is None:
            sys.exit(f"{path} is not readable")
        scale = side / max(image.shape)
        cv2.resize(image, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    return {"seconds": (time.perf_counter() - start) / repeats}


def describe(extractor: cv2.Feature2D, scene: Path, number: int) -> tuple[MatLike, MatLike]:
    """Return the positions and descriptors of one of a scene's images."""
    path = next(scene.glob(f"img{number}.*"), None)
    image = cv2.imread(str(path), cv2.IMREAD_GRAYSCALE) if path else None
    if image is None:
        sys.exit(f"{scene} has no readable img{number}")
    points, descriptors = extractor.detectAndCompute(image, None)
    return np.array([point.pt for point in points]), descriptors


def count_matches(extractor: cv2.Feature2D, scene: Path) -> dict[str, int]:
    """Match image 1 to each other image, and check the matches against the known homography."""
    origins, descriptors = describe(extractor, scene, 1)
    matches = correct = 0
    for number in range(2, 7):
        positions, others = describe(extractor, scene, number)
        expected = cv2.perspectiveTransform(origins[None], np.loadtxt(scene / f"H1to{number}p"))[0]
        for best, second in cv2.BFMatcher(cv2.NORM_L2).knnMatch(descriptors, others, k=2):
            if best.distance < RATIO * second.distance:
                matches += 1
                error = np.linalg.norm(expected[best.queryIdx] - positions[best.trainIdx])
                correct += int(error <= TOLERANCE)
    return {"matches": matches, "correct": correct}


def main() -> None:
    cv2.setNumThreads(1)
    extractors = {"orb": cv2.ORB.create(FEATURES), "sift": cv2.SIFT.create(FEATURES)}
    frames: list[MatLike] = []
    if len(sys.argv) > 1:
        frames = list(np.fromfile(sys.argv[1], np.uint8).reshape(-1, 768, 1024))
    print(json.dumps({"name": f"OpenCV {cv2.__version__}"}), flush=True)
    for line in sys.stdin:
        request, _, rest = line.rstrip("\n").partition(" ")
        if request == "affine":
            print(json.dumps(count_matches(extractors["sift"], Path(rest))), flush=True)
        elif request == "jpeg":
            repeats, side, path = rest.split(" ", 2)
            print(json.dumps(time_decoding(Path(path), int(repeats), int(side))), flush=True)
        else:
            print(json.dumps(time_extraction(extractors[request], frames)), flush=True)


if __name__ == "__main__":
    main()

"""Classical inpainting tools, on 8-bit RGB.

`python -m benchmarks.photo.peers NAME PICTURES MASKS` restores a folder in a process of its own.
"""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import cv2
import numpy as np

Filler = Callable[[np.ndarray, np.ndarray], np.ndarray]


def telea(pixels: np.ndarray, missing: np.ndarray) -> np.ndarray:
    return cv2.inpaint(pixels, missing.astype(np.uint8), 3, cv2.INPAINT_TELEA)


def fsr(pixels: np.ndarray, missing: np.ndarray) -> np.ndarray:
    filled, known = np.zeros_like(pixels), (~missing).astype(np.uint8)
    cv2.xphoto.inpaint(pixels[..., ::-1].copy(), known, filled, cv2.xphoto.INPAINT_FSR_FAST)
    return filled[..., ::-1]


def biharmonic(pixels: np.ndarray, missing: np.ndarray) -> np.ndarray:
    from skimage.restoration import inpaint_biharmonic

    return _to_bytes(inpaint_biharmonic(pixels, missing, channel_axis=2))


def gmic(pixels: np.ndarray, missing: np.ndarray) -> np.ndarray:
    with tempfile.TemporaryDirectory() as folder:
        cv2.imwrite(f"{folder}/in.png", pixels)
        cv2.imwrite(f"{folder}/mask.png", 255 * missing.astype(np.uint8))
        command = "gmic in.png mask.png inpaint_matchpatch[0] [1] cut 0,255 round o[0] out.png"
        subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
        return cv2.imread(f"{folder}/out.png")


def bm3d(pixels: np.ndarray, sigma: float) -> np.ndarray:
    from bm3d import bm3d_rgb

    return _to_bytes(bm3d_rgb(pixels / 255, sigma))


def _to_bytes(values: np.ndarray) -> np.ndarray:
    return np.rint(255 * values.clip(0, 1)).astype(np.uint8)


PEERS: dict[str, Filler] = {"Telea": telea, "biharmonic": biharmonic, "FSR": fsr}
if shutil.which("gmic"):
    PEERS["G'MIC"] = gmic

if __name__ == "__main__":
    name, pictures, masks = sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3])
    for path in pictures.iterdir():
        holes = cv2.imread(str(masks / f"{path.stem}.png"), cv2.IMREAD_GRAYSCALE) > 0
        restored = PEERS[name](cv2.imread(str(path))[..., ::-1].copy(), holes)
        cv2.imencode(path.suffix, restored)

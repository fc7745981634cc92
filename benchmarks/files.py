"""What `inpaint restore` spends on files: start-up, PNG coding, and the memory of a large scan.

python -m benchmarks.files [--quick]
"""

import argparse
import io
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw
from skimage import data

from benchmarks.processes import RESTORE, cost_of, least_seconds
from benchmarks.tables import report
from inpaint_app.core.files import Picture, encode_picture, write_mask, write_picture

PILLOW_CONVERTS = """
import pathlib, sys
from PIL import Image
for path in pathlib.Path(sys.argv[1]).glob("*.png"):
    Image.open(path).save(pathlib.Path(sys.argv[2], path.name))
"""


def small_files(folder: Path) -> dict[str, float]:
    """Twelve 256x256 PNGs converted with nothing to repair, process start-up included."""
    for index in range(12):
        Image.fromarray(data.astronaut()[20 * index :][:256, :256]).save(folder / f"{index}.png")
    ours = [*RESTORE, folder, "-o", folder / "out"]
    theirs = [sys.executable, "-c", PILLOW_CONVERTS, folder, folder / "out"]
    return {
        "seconds": least_seconds(lambda: subprocess.run(ours, check=True, capture_output=True)),
        "Pillow's seconds": least_seconds(lambda: subprocess.run(theirs, check=True)),
    }


def png_writing() -> dict[str, float]:
    photos = [data.astronaut(), data.camera(), data.chelsea(), data.coffee()]

    def ours() -> int:
        return sum(len(encode_picture(Picture(photo), "png")[0]) for photo in photos)

    def pillow() -> int:
        buffer = io.BytesIO()
        for photo in photos:
            Image.fromarray(photo).save(buffer, "PNG")
        return buffer.tell()

    return {
        "time / Pillow's": round(least_seconds(ours) / least_seconds(pillow), 2),
        "size / Pillow's": round(ours() / pillow(), 2),
    }


def large_scan(folder: Path, suffix: str, size: tuple[int, int]) -> dict[str, float]:
    """A grainy 16-bit colour scan with twenty long scratches, from file to file."""
    random = np.random.default_rng(0)
    smooth = np.asarray(Image.fromarray(data.coffee()).resize(size, Image.Resampling.BICUBIC))
    scan = smooth * np.uint16(250) + random.integers(0, 1500, smooth.shape, np.uint16)
    mask = Image.new("1", size)
    for ends in random.random((20, 2, 2)) * size:
        ImageDraw.Draw(mask).line(ends.ravel().tolist(), fill=1, width=6)
    source, output = folder / f"scan{suffix}", folder / f"restored{suffix}"
    write_picture(Picture(scan), source)
    write_mask(np.asarray(mask), folder / "mask.png", overwrite=True)
    return cost_of([*RESTORE, source, "--mask", folder / "mask.png", "-o", output]).columns()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a scan of 6 MP, not 24")
    size = (3000, 2000) if parser.parse_args().quick else (6000, 4000)
    with tempfile.TemporaryDirectory() as scratch:
        results = {"12 small files": small_files(Path(scratch)), "writing PNG": png_writing()}
        for suffix in (".tif", ".png"):
            results[f"{size[0]}x{size[1]} {suffix}"] = large_scan(Path(scratch), suffix, size)
    report("files", ({"case": name, **figures} for name, figures in results.items()))


if __name__ == "__main__":
    main()

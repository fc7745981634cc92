"""Measures Find damage, the smart brush and missed edges, beside a plain detector."""

import argparse
import csv
from pathlib import Path

from benchmarks.detect import accuracy, speed
from benchmarks.detect.scans import photos_in
from inpaint_app.core.files import read_picture

_DATA = Path(__file__).parents[3] / "shared" / "data"
_OUTPUT = Path("benchmark-results")
_TABLES = {
    "film": accuracy.film_pairs,
    "clean": accuracy.clean_photos,
    "simulated": accuracy.simulated_scans,
    "brush": accuracy.smart_brush,
    "edges": accuracy.missed_edges,
    "speed": speed.speed,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.detect", description=__doc__)
    parser.add_argument("--photos", type=Path, default=_DATA / "kodak", help="clean photos")
    parser.add_argument(
        "--film", type=Path, default=_DATA / "film", help="pairs of NAME_damaged and NAME_restored"
    )
    parser.add_argument("--only", nargs="+", choices=_TABLES, default=_TABLES, help="these tables")
    parser.add_argument("--quick", action="store_true", help="three photos")
    arguments = parser.parse_args()
    paths = photos_in(arguments.photos)[: 3 if arguments.quick else None]
    if not paths:
        parser.error(f"there are no photos in {arguments.photos}: name a folder with --photos")
    photos = [read_picture(path).pixels for path in paths]
    for name in arguments.only:
        _report(name, list(_TABLES[name](arguments.film if name == "film" else photos)))


def _report(name: str, rows: list[accuracy.Row]) -> None:
    if not rows:
        print(f"\n{name}: nothing to measure")
        return
    table = [list(rows[0])]
    table += [[v if isinstance(v, str) else f"{v:.3f}" for v in row.values()] for row in rows]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    print(f"\n{name}")
    for line in table:
        print("  ".join(map(str.rjust, line, widths)), flush=True)
    _OUTPUT.mkdir(exist_ok=True)
    with (_OUTPUT / f"detect-{name}.csv").open("w", newline="") as file:
        csv.writer(file).writerows(table)


if __name__ == "__main__":
    main()

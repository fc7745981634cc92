"""Reads ratings: MovieLens's `u.data` and `ratings.dat`, and CSV files as people save them."""

import codecs
import csv
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

_SEPARATORS = ("::", "\t", ";", ",", "|", " ")
_HEADINGS = ("user|customer", "movie|item|film|product", "rating|score|stars")
_MOST_TITLE_LINES = 10
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class Ratings(NamedTuple):
    users: np.ndarray  # numbered from 0, in the order of their first rating
    items: np.ndarray
    values: np.ndarray

    @property
    def shape(self) -> tuple[int, int]:
        return int(self.users.max()) + 1, int(self.items.max()) + 1


class _Layout(NamedTuple):
    separator: str
    columns: tuple[int, ...]  # of the user, the item and the rating
    first_line: int
    width: int


def read_ratings(path: Path) -> Ratings:
    """Columns are found by their headings, or else are the first three. Raises ValueError."""
    try:
        return _parse(re.split(r"\r\n|\r|\n", _decode(path.read_bytes())))
    except (OSError, ValueError, csv.Error) as error:
        raise ValueError(f"{path}: {getattr(error, 'strerror', None) or error}") from error


def _decode(content: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8-sig")
    # Names are only compared with each other, so a legacy code page needs no guess.
    text = content.decode(encoding, "surrogateescape" if encoding == "utf-8-sig" else "strict")
    if "\0" in text:
        raise ValueError("this is not plain text; save it as CSV in UTF-8")
    return text.rstrip("\x1a")


def _parse(lines: list[str]) -> Ratings:
    users: dict[str, int] = {}
    items: dict[str, int] = {}
    found: dict[tuple[int, int], float] = {}
    for number, user, item, value in _records(lines, _layout(lines)):
        place = (users.setdefault(user, len(users)), items.setdefault(item, len(items)))
        if found.setdefault(place, value) != value:
            raise ValueError(f"line {number}: user {user!r} has rated {item!r} differently before")
    if len(found) < 5:
        raise ValueError(f"it holds {len(found)} ratings, too few for five splits")
    rows, columns = np.array(list(found)).T
    return Ratings(rows, columns, np.array(list(found.values())))


def _layout(lines: list[str]) -> _Layout:
    """Headings say most, so they are looked for first, past any title."""
    top = [(number, line) for number, line in enumerate(lines[:1000]) if line.strip()]
    candidates = [
        (number, separator, cells)
        for number, line in top[:_MOST_TITLE_LINES]
        for separator in _SEPARATORS
        if len(cells := _cells(line, separator)) >= 3
    ]
    for number, separator, cells in candidates:
        columns = tuple(_column(cells, heading) for heading in _HEADINGS)
        if -1 not in columns and len(set(columns)) == 3:
            return _Layout(separator, columns, number + 1, len(cells))
    for number, separator, cells in candidates:
        if _number(cells[2]) is not None:
            return _Layout(separator, (0, 1, 2), number, len(cells))
    raise ValueError("found no columns of user, item and rating")


def _column(cells: list[str], heading: str) -> int:
    pattern = re.compile(rf"({heading})s?[\s_-]*(id|no|number)?", re.IGNORECASE)
    return next((k for k, cell in enumerate(cells) if pattern.fullmatch(cell)), -1)


def _records(lines: list[str], layout: _Layout) -> Iterator[tuple[int, str, str, float]]:
    heading = lines[layout.first_line - 1] if layout.first_line else None
    for number, line in enumerate(lines[layout.first_line :], layout.first_line + 1):
        cells = _cells(line, layout.separator)
        is_comment = line.startswith("#") and len(cells) != layout.width
        if not any(cells) or is_comment or line == heading:
            continue
        if len(cells) <= max(layout.columns) or any(cells[layout.width :]):
            raise ValueError(f"line {number} has {len(cells)} columns, not {layout.width}")
        user, item, rating = (cells[column] for column in layout.columns)
        value = _number(rating)
        if value is None or not user or not item:
            raise ValueError(f"line {number} is not a user, an item and a rating: {line[:60]!r}")
        yield number, user, item, value


def _cells(line: str, separator: str) -> list[str]:
    if '"' in line and len(separator) == 1:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split() if separator == " " else line.split(separator)
    return [cell.strip() for cell in cells]


def _number(cell: str) -> float | None:
    """A comma is a decimal one: no rating has thousands."""
    try:
        value = float(cell.replace(",", ".").replace("−", "-"))
    except ValueError:
        return None
    return value if math.isfinite(value) else None

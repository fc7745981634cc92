"""The look of a pixel that stands out: its profile, what lies around it, and its colour.

Damage lies on the film, so it is sharper than the lens allows, has the same picture on both of its
sides, and draws every colour towards white or black.
"""

import numpy as np

from solvers._jit import kernel

_ACROSS = (-6.0, -4.0, -2.5, -1.0, 0.0, 1.0, 2.5, 4.0, 6.0)
_ALONG = (-7.0, -3.5, -1.5, 0.0, 1.5, 3.5, 7.0)
_RINGS = (3, 6, 10, 16)
_LINE = (11.0, 15.0, 20.0)
_PROFILE = len(_ACROSS) * len(_ALONG)
_RING_START = _PROFILE + 2 * len(_LINE)
_COLOUR_START = _RING_START + 5 * len(_RINGS)
_OWN_START = _COLOUR_START + 6
MEASURES = _OWN_START + 7


@kernel
def measure_appearance(
    luma: np.ndarray,
    residual: np.ndarray,
    colour: np.ndarray,
    rows: np.ndarray,
    columns: np.ndarray,
) -> np.ndarray:
    """Brightnesses are taken from the local median, in units of the pixel's own residual."""
    measures = np.empty((len(rows), MEASURES), np.float32)
    for index in range(len(rows)):
        row, column, out = rows[index], columns[index], measures[index]
        height = residual[row, column]
        angle, coherence = _direction(residual, row, column)
        _profile(luma, residual, row, column, angle, out)
        for ring in range(len(_RINGS)):
            _ring(luma, residual, row, column, _RINGS[ring], out[_RING_START + 5 * ring :])
        _colour(colour, residual, row, column, out[_COLOUR_START:])
        for k in range(_OWN_START):
            out[k] /= np.float32(1) + np.float32(0.4) * abs(out[k])
        background = luma[row, column] - height
        room = 1 - background if height > 0 else background
        own = out[_OWN_START:]
        own[0], own[1], own[2] = np.sign(height), np.log(abs(height)), background
        own[3] = np.log(abs(height) / (room + 0.01))  # the opacity, if it is dirt
        own[4], own[5], own[6] = luma[row, column], coherence, coherence * np.cos(4 * angle)
    return measures


@kernel
def _direction(residual: np.ndarray, row: int, column: int) -> tuple[float, float]:
    """The angle across the mark, and how much like a line it is, from the structure tensor."""
    scale, floor = np.float32(1) / residual[row, column], np.float32(0)
    yy = xx = xy = np.float32(0)
    for y in range(row - 2, row + 3):
        for x in range(column - 2, column + 3):
            dy = max(residual[y + 1, x] * scale, floor) - max(residual[y - 1, x] * scale, floor)
            dx = max(residual[y, x + 1] * scale, floor) - max(residual[y, x - 1] * scale, floor)
            yy, xx, xy = yy + dy * dy, xx + dx * dx, xy + dx * dy
    return 0.5 * np.arctan2(2 * xy, xx - yy), np.hypot(2 * xy, xx - yy) / (xx + yy + 1e-3)


@kernel
def _sample(values: np.ndarray, y: float, x: float) -> float:
    row, column = np.uint32(y), np.uint32(x)
    down, right = y - row, x - column
    below, beside = row + np.uint32(1), column + np.uint32(1)
    upper = values[row, column] + right * (values[row, beside] - values[row, column])
    lower = values[below, column] + right * (values[below, beside] - values[below, column])
    return upper + down * (lower - upper)


@kernel
def _profile(
    luma: np.ndarray, residual: np.ndarray, row: int, column: int, angle: float, out: np.ndarray
) -> None:
    """A grid turned with the mark, and mirrored so that its higher sides come last."""
    scale = 1 / residual[row, column]
    background = luma[row, column] - residual[row, column]
    across_y, across_x = np.sin(angle), np.cos(angle)
    along_y, along_x = across_x, -across_y
    ahead = _sample(luma, row + across_y, column + across_x)
    if scale * (ahead - _sample(luma, row - across_y, column - across_x)) < 0:
        across_y, across_x = -across_y, -across_x
    ahead = _sample(luma, row + 3 * along_y, column + 3 * along_x)
    if scale * (ahead - _sample(luma, row - 3 * along_y, column - 3 * along_x)) < 0:
        along_y, along_x = -along_y, -along_x
    k = 0
    for along in _ALONG:
        for across in _ACROSS:
            y = row + along * along_y + across * across_y
            x = column + along * along_x + across * across_x
            out[k] = (_sample(luma, y, x) - background) * scale
            k += 1
    for along in _LINE:
        out[k] = _sample(residual, row + along * along_y, column + along * along_x) * scale
        out[k + 1] = _sample(residual, row - along * along_y, column - along * along_x) * scale
        k += 2


@kernel
def _ring(
    luma: np.ndarray, residual: np.ndarray, row: int, column: int, reach: int, out: np.ndarray
) -> None:
    """On a square: the brightness's mean and spread, and the residual's extremes and size."""
    scale = np.float32(1) / residual[row, column]
    background = luma[row, column] - residual[row, column]
    total = square = highest = lowest = size = count = np.float32(0)
    for step in range(-reach, reach, 1 + reach // 8):
        for down, right in ((-reach, step), (step, reach), (reach, -step), (-step, -reach)):
            y, x = np.uint32(row + down), np.uint32(column + right)
            value, height = (luma[y, x] - background) * scale, residual[y, x] * scale
            total, square, size = total + value, square + value * value, size + abs(height)
            highest, lowest, count = max(highest, height), min(lowest, height), count + 1
    out[0] = total / count
    out[1] = 3 * np.sqrt(max(square / count - out[0] ** 2, 0))
    out[2], out[3], out[4] = highest, 2 * lowest, 6 * size / count


@kernel
def _colour(
    colour: np.ndarray, residual: np.ndarray, row: int, column: int, out: np.ndarray
) -> None:
    """The chroma of the mark against that of its background."""
    height = residual[row, column]
    back_warm = back_green = back = mark_warm = mark_green = mark = square = 1e-6
    for y in range(row - 3, row + 4):
        for x in range(column - 3, column + 4):
            red, green, blue = colour[y, x, 0] / 255, colour[y, x, 1] / 255, colour[y, x, 2] / 255
            warm, greenish = red - blue, green - (red + blue) / 2
            share = residual[y, x] / height
            if share < 0.35:
                back, square = back + 1, square + warm * warm + greenish * greenish
                back_warm, back_green = back_warm + warm, back_green + greenish
            elif share > 0.7 and abs(y - row) < 2 and abs(x - column) < 2:
                mark, mark_warm, mark_green = mark + 1, mark_warm + warm, mark_green + greenish
    back_warm, back_green = back_warm / back, back_green / back
    shift_warm, shift_green = mark_warm / mark - back_warm, mark_green / mark - back_green
    saturation = np.hypot(back_warm, back_green)
    scale = 3 / abs(height)
    out[0], out[1] = 5 * saturation, shift_warm * scale
    out[2] = np.hypot(shift_warm, shift_green) * scale
    out[3] = (shift_warm * back_warm + shift_green * back_green) * scale / (saturation + 0.02)
    out[4] = np.sqrt(max(square / back - saturation**2, 0)) * scale
    out[5] = 5 * np.hypot(mark_warm, mark_green) / mark

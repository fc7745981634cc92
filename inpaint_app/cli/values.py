"""Types for argparse that check a range."""

import argparse
import math
from collections.abc import Callable
from typing import TypeVar

Number = TypeVar("Number", int, float)


def whole_number(minimum: int, maximum: int | None = None) -> Callable[[str], int]:
    return _ranged(int, "a whole number", minimum, math.inf if maximum is None else maximum)


def number(minimum: float, maximum: float) -> Callable[[str], float]:
    return _ranged(float, "a number", minimum, maximum)


def _ranged(
    convert: Callable[[str], Number], noun: str, minimum: float, maximum: float
) -> Callable[[str], Number]:
    span = f"of at least {minimum}" if maximum == math.inf else f"from {minimum} to {maximum}"

    def parse(text: str) -> Number:
        try:
            if minimum <= (value := convert(text)) <= maximum:
                return value
        except ValueError:
            pass
        raise argparse.ArgumentTypeError(f"{text!r} is not {noun} {span}")

    return parse

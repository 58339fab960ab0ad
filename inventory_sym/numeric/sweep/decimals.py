"""A compiled reader of short decimals, for large files: NumPy's reader takes half as long as finding the optima."""

from __future__ import annotations

import math

import numba
import numpy as np

from inventory_sym.numeric.arithmetic import Array

_MOST_DIGITS = 15
"""So many digits, and their power of ten, are exact in floats: one division then rounds as `float` does."""
_ZERO, _MINUS = ord("0"), ord("-")


def read_decimals(codes: Array, starts: Array, ends: Array, point: str) -> Array:
    """The numbers that lie between these places in some bytes; nan for any that is not like -12.5."""
    numbers = np.empty(starts.shape)
    _read(codes, starts.ravel(), ends.ravel(), ord(point), numbers.ravel(), numbers.size)
    return numbers


@numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)  # type: ignore[untyped-decorator]
def _read(codes: Array, starts: Array, ends: Array, point: int, numbers: Array, count: int) -> None:
    cell = 0
    while cell < count:
        place, end, whole, digits, divisor, factor = starts[cell], ends[cell], 0, 0, 1.0, 1.0
        if codes[place] == _MINUS:
            place, divisor = place + 1, -1.0
        while place < end:
            digit = codes[place] - _ZERO
            if 0 <= digit <= 9:
                whole, digits, divisor = whole * 10 + digit, digits + 1, divisor * factor
            elif codes[place] == point and factor == 1.0:
                factor = 10.0
            else:
                divisor = math.nan
            place += 1
        numbers[cell] = whole / divisor if 0 < digits <= _MOST_DIGITS else math.nan
        cell += 1

"""A compiled reader and writer of plain decimals. In a large file, Python's take longer than finding the optima.

A library serves less well: with Polars here, a sweep of a million rows takes 40% longer.
"""

from __future__ import annotations

import math
from functools import cache

import numpy as np

from inventory_sym._numeric.arithmetic import Array
from inventory_sym._numeric.vectors.lanes import Kernel, Lanes, SharedRows, Value, builtin, lanes, packer, where
from inventory_sym._optimise.sweep.digits import DIGITS, lines_of, localised

_WINDOW = 16
"""The bytes that are read of a cell, as two floats."""
_MOST_DIGITS = 15
"""So many digits, and their power of ten, are exact in floats: one division then rounds as `float` does."""
_MOST_DECIMALS = DIGITS + 3
"""A number that needs more is written with an exponent."""
_PIECES = (range(3), range(3, 8), range(8, 13), range(13, _MOST_DECIMALS + 1))
"""The digits, counted from the last, that go into one float. It has room for six characters."""
GAP = "\x01"
_kernel, _packer = cache(Kernel), cache(packer)


def read_decimals(codes: Array, starts: Array, ends: Array, point: str) -> Array:
    """The numbers that lie between these places in some bytes; nan for any that is not like -12.5."""
    padded = np.concatenate([np.zeros(_WINDOW, np.uint8), codes])
    windows = np.ndarray(len(codes) + 1, f"V{_WINDOW}", padded, strides=(1,))[ends.ravel()]
    inputs = [*windows.view(float).reshape(-1, 2).T, (ends - starts).ravel(), ord(point)]
    return _kernel(_read, len(inputs))(inputs, ends.size, ()).reshape(ends.shape)


def _read(inputs: list[Lanes], *_: SharedRows) -> list[Value]:
    *words, length, point = inputs
    whole, digits, divisor, factor = lanes(0.0), lanes(0.0), lanes(1.0), lanes(1.0)
    for place in range(_WINDOW):
        code, inside = words[place // 8].byte(place % 8), length >= _WINDOW - place
        is_digit = inside & (code >= ord("0")) & (code <= ord("9"))
        is_point = inside & code.equals(point) & factor.equals(1)
        is_sign = length.equals(_WINDOW - place) & code.equals(ord("-"))
        whole, digits = where(is_digit, whole * 10 + (code - ord("0")), whole), where(is_digit, digits + 1, digits)
        divisor *= where(is_digit, factor, where(is_sign, -1.0, where(inside & ~is_point, math.nan, 1.0)))
        factor = where(is_point, 10.0, factor)
    return [where((digits > 0) & (digits <= _MOST_DIGITS) & (length <= _WINDOW), whole / divisor, math.nan)]


def compiled_lines_of(values: Array, delimiter: str, point: str) -> list[str]:
    """The same as `lines_of`. It pays from some thousands of lines."""
    text, rows, others = _write(values)
    lines = localised(text, delimiter, point)
    for row, cell in zip(rows.tolist(), lines_of(others[None], delimiter, point), strict=True):
        lines[row] = lines[row].replace(GAP, cell[1:-1], 1)
    return lines


def _write(values: Array) -> tuple[str, Array, Array]:
    """A line for each column, with commas around the numbers; and the line and the number for each `GAP` in it.

    Those numbers take an exponent, or lie too near the middle of two decimals to be rounded in floats.
    """
    numbers, is_last = values.T.ravel(), np.tile(np.arange(len(values)) == len(values) - 1, values.shape[1])
    *pieces, gaps = _kernel(_spell, 2)([numbers, is_last], numbers.size, ())
    text, length = np.empty(8 * len(pieces) * numbers.size, np.uint8), np.zeros(1, np.int64)
    _packer(len(pieces))([text, length, *pieces], numbers.size)
    others = np.flatnonzero(gaps > 0)
    return str(text.data[: length[0]], "ascii"), others // len(values), numbers[others]


def _spell(inputs: list[Lanes], *_: SharedRows) -> list[Value]:
    """The text in pieces, and whether it is a gap. A piece is a whole number whose lowest byte is its first."""
    number, is_last = inputs
    size, scale, decimals = abs(number), lanes(1.0), lanes(0.0)
    for power in range(_MOST_DECIMALS):
        short = (size * 10.0**power < 10.0 ** (DIGITS - 1)) & (size > 0)
        scale, decimals = where(short, 10.0 ** (power + 1), scale), where(short, power + 1.0, decimals)
    scaled = size * scale
    whole = builtin("floor", scaled + 0.5)
    fits = (scaled >= 10.0 ** (DIGITS - 1)) & (whole < 10.0**DIGITS) & (abs(scaled - whole) < 0.4998)
    plain, begun = fits | size.equals(0), lanes(False)
    pieces: list[Value] = []
    gap, piece = ~plain & (size > 0), where(is_last > 0, ord(",") + 256.0 * ord("\n"), 0.0)

    def put_before(code: Value, wanted: Lanes) -> Value:
        return where(wanted, piece * 256 + code, piece)

    for places in _PIECES:
        for place in places:
            rest = builtin("floor", (whole + 0.5) * 0.1)
            digit, is_unit = whole - rest * 10, decimals.equals(place)
            piece = put_before(ord("."), is_unit & begun)
            begun |= plain & (is_unit | (digit > 0))
            piece, whole = put_before(digit + ord("0"), begun & ((decimals >= place) | (whole > 0))), rest
        if places is not _PIECES[-1]:
            pieces, piece = [piece, *pieces], lanes(0.0)
    piece = put_before(where(gap, ord(GAP), ord("-")), gap | (number < 0))
    return [piece * 256 + ord(","), *pieces, where(gap, 1.0, 0.0)]

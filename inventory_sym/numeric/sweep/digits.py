"""Many floats as text. Python formats one at a time, which would take longer than finding the optima."""

from __future__ import annotations

import re

import numpy as np

from inventory_sym.numeric.arithmetic import Array

DIGITS = 12
_CELL = 24
"""The bytes for one number, of which those that stay zero are left out. Its digits start at `_FIRST`."""
_FIRST = 8
_POWERS = range(-4, DIGITS)
"""The powers of ten that are written without an exponent."""
_QUADS = [f"{k:04}" for k in range(10_000)]
_TEXTS = np.array(_QUADS + [quad.rstrip("0") for quad in _QUADS], "S4").view(np.uint32)
"""Four digits as one word; and then the same for the end of a number, where zeros are dropped."""
_SCALES = np.array([10.0 ** (DIGITS - 1 - power) for power in _POWERS])


def lines_of(values: Array, delimiter: str, point: str) -> list[str]:
    """A line for each column of `values`, with a delimiter before and after each number. A nan is an empty cell."""
    if delimiter == point:
        fractions = re.compile(rf"[^\t]*{re.escape(point)}[^\t]*")
        return [fractions.sub(r'"\g<0>"', line).replace("\t", delimiter) for line in lines_of(values, "\t", point)]
    text = bytearray(values.shape[1] * (len(values) + 1) * _CELL)
    cells = np.frombuffer(text, f"V{_CELL}").reshape(-1, len(values) + 1)
    for position, numbers in enumerate(values):
        cells[:, position] = _cells(numbers, delimiter, point).view(cells.dtype)[:, 0]
    cells[:, -1] = f"{delimiter}\n".encode().ljust(_CELL, b"\0")
    return text.translate(None, b"\0").decode().split("\n")[:-1]


@np.errstate(all="ignore")
def _cells(numbers: Array, delimiter: str, point: str) -> Array:
    """As by `%.12g`, but that the last digit may round the other way."""
    sizes = abs(numbers)
    powers = np.fmin(np.fmax(np.floor(np.log10(sizes)), _POWERS[0]), _POWERS[-1]).astype(np.int8)
    scaled = np.rint(sizes * _SCALES[powers - _POWERS[0]])
    plain = (scaled >= 10.0 ** (DIGITS - 1)) & (scaled < 10.0**DIGITS)
    whole = np.where(plain, scaled, 0).astype(np.int64)
    upper, first = whole // 10**4, whole // 10**8
    last, middle = whole - upper * 10**4, upper - first * 10**4
    words = np.zeros((len(numbers), _CELL // 4), np.uint32)
    words[:, 2] = _TEXTS[first + 10_000 * ((middle | last) == 0)]
    words[:, 3] = _TEXTS[middle + 10_000 * (last == 0)]
    words[:, 4] = _TEXTS[last + 10_000]
    cells = words.view(np.uint8)
    cells[:, 0], cells[:, 1] = ord(delimiter), (numbers < 0) * ord("-")
    for power in (np.flatnonzero(np.bincount(powers[plain] - _POWERS[0])) + _POWERS[0]).tolist():
        rows = np.flatnonzero(plain & (powers == power))
        some = cells.take(rows, axis=0)
        if power < 0:
            some[:, 2 : 3 - power] = np.frombuffer(f"0{point}{'0' * (-power - 1)}".encode(), np.uint8)
        else:
            for place in range(_FIRST, _FIRST + power + 1):
                some[:, place - 1] = some[:, place] | ord("0")
            some[:, _FIRST + power] = (some[:, _FIRST + power + 1] > 0) * ord(point)
        cells.view(f"V{_CELL}")[rows] = some.view(f"V{_CELL}")
    cells[numbers == 0, _FIRST] = ord("0")
    others = np.flatnonzero(~plain & (sizes > 0))
    texts = [f"{delimiter}{f'{x:.{DIGITS}g}'.replace('.', point)}" for x in numbers[others].tolist()]
    cells[others] = np.array(texts, f"S{_CELL}").view(np.uint8).reshape(-1, _CELL)
    return cells

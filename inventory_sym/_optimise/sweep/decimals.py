"""Many floats from and to text, by Polars. In a large file, Python's own conversions take longer than the optima."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from inventory_sym._core.signals import uninterrupted
from inventory_sym._numeric.arithmetic import Array

with uninterrupted():  # this also puts back Python's handler of Ctrl-C, which Polars replaces
    import polars as pl

_DIGITS = 12
_MOST_DECIMALS = _DIGITS + 3
"""A number that needs more is written with an exponent."""
_POWERS_OF_TEN = np.array([float(10**n) for n in range(_MOST_DECIMALS + 1)])


def read_columns(
    text: str, delimiter: str, point: str, width: int, columns: Sequence[int], is_special: Callable[[str], bool]
) -> Array | None:
    """The numbers in some `columns` of lines that hold no quote, with a line of the result for each column.

    `None` unless every line has `width` cells, those columns hold finite numbers, and no other cell `is_special`.
    That is asked only of cells that start with neither a letter nor a digit.
    """
    rows = pl.Series(text.encode("utf-8", "replace").decode().split("\n")).str.split(delimiter)
    if (rows.list.len() != width).any():
        return None
    cells = rows.list.to_array(width).reshape((-1,))
    numbers = {}
    for position in range(width):
        column = cells.gather_every(width, position)
        if position in columns:
            column = column.str.replace_many([",", "."], [".", ","]) if point == "," else column
            numbers[position] = column.cast(pl.Float64, strict=False).to_numpy()
        elif any(map(is_special, column.filter(column.str.contains("^[^0-9A-Za-z]")).to_list())):
            return None
    result = np.array([numbers[position] for position in columns])
    return result if np.isfinite(result).all() else None


def lines_of(values: Array, delimiter: str, point: str) -> list[str]:
    """A line for each column of `values`, with the numbers as `%.12g` writes them. A nan is an empty cell."""
    if not values.size:
        return []
    cells = _cells(values.T.ravel() + 0.0)
    if point == ",":
        cells = cells.str.replace(r"^(.*)\.(.*)$", '"$1,$2"') if delimiter == "," else cells.str.replace(r"\.", ",")
    return cells.reshape(values.T.shape).arr.join(delimiter).to_list()


@np.errstate(all="ignore")
def _cells(numbers: Array) -> pl.Series:
    """Polars writes the shortest decimal that reads back as the same float, so the numbers are rounded first.

    Python writes the few that take an exponent, or lie too near the middle of two decimals to be rounded in floats.
    """
    decimals = np.nan_to_num(_DIGITS - 1 - np.floor(np.log10(abs(numbers))))
    scale = _POWERS_OF_TEN[decimals.clip(0, _MOST_DECIMALS).astype(int)]
    scaled = numbers * scale
    whole = np.rint(scaled)
    plain = (abs(scaled) >= 10.0 ** (_DIGITS - 1)) & (abs(whole) < 10.0**_DIGITS) & (abs(scaled - whole) < 0.4998)
    others = np.flatnonzero(~plain & (abs(numbers) > 0))
    cells = pl.Series(whole / scale, nan_to_null=True).cast(pl.String).str.strip_suffix(".0").fill_null("")
    return cells.scatter(others, [f"{x:.{_DIGITS}g}" for x in numbers[others].tolist()]) if others.size else cells

"""Many floats as lines of text."""

from __future__ import annotations

import re

from inventory_sym._numeric.arithmetic import Array

DIGITS = 12
GAP = "\x01"
_FORM = f"%.{DIGITS}g"


def lines_of(values: Array, delimiter: str, point: str, *, compiled: bool = False) -> list[str]:
    """A line for each column of `values`, with a delimiter before and after each number. A nan is an empty cell.

    The `compiled` writer gives the same text, and pays from some thousands of lines.
    """
    if not compiled:
        form = (f",{_FORM}" * len(values) + ",\n") * values.shape[1]
        return _lines((form % tuple((values.T.ravel() + 0.0).tolist())).replace("nan", ""), delimiter, point)
    from inventory_sym._optimise.sweep.decimals import write_decimals

    text, rows, others = write_decimals(values)
    lines = _lines(text, delimiter, point)
    for row, cell in zip(rows.tolist(), lines_of(others[None], delimiter, point), strict=True):
        lines[row] = lines[row].replace(GAP, cell[1:-1], 1)
    return lines


def _lines(text: str, delimiter: str, point: str) -> list[str]:
    """From a text with commas and points."""
    if delimiter == point:
        text = re.sub(r"(?<=,)[^,.]*\.[^,]*", r'"\g<0>"', text)
    if (delimiter, point) != (",", "."):
        text = text.translate(str.maketrans(",.", delimiter + point))
    return text.split("\n")[:-1]

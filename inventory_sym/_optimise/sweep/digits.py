"""Many floats as lines of text."""

from __future__ import annotations

import re

from inventory_sym._numeric.arithmetic import Array

DIGITS = 12
_FORM = f"%.{DIGITS}g"


def lines_of(values: Array, delimiter: str, point: str) -> list[str]:
    """A line for each column of `values`, with a delimiter before and after each number. A nan is an empty cell."""
    form = (f",{_FORM}" * len(values) + ",\n") * values.shape[1]
    return localised((form % tuple((values.T.ravel() + 0.0).tolist())).replace("nan", ""), delimiter, point)


def localised(text: str, delimiter: str, point: str) -> list[str]:
    """The lines of a text that has commas and points, with these marks in their place."""
    if delimiter == point:
        text = re.sub(r"(?<=,)[^,.]*\.[^,]*", r'"\g<0>"', text)
    if (delimiter, point) != (",", "."):
        text = text.translate(str.maketrans(",.", delimiter + point))
    return text.split("\n")[:-1]

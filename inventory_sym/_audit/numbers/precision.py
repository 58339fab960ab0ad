"""A computed number against a printed one, at the printed precision."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Literal

from inventory_sym._audit.result import KEPT_DIGITS, Match
from inventory_sym._paper.statement import Printed

WORKING_PRECISION = 5e-6
"""Authors copy intermediate results at six digits, so that a seventh printed digit means little."""


Slip = Literal["sign", "decimal point", "one digit", "transposed", "dropped", "added", ""]


def rounded(value: float | Fraction, digits: int = KEPT_DIGITS) -> float:
    return float(f"{float(value):.{digits}g}") + 0.0


def agreement(printed: Printed, value: float, slack: float = 0.0) -> Match:
    """`slack` is what the rounding of other printed numbers may have added."""
    assert printed.value is not None
    gap, unit = abs(value - float(printed.value)), float(printed.unit)
    if printed.exact:
        return "matches" if gap < 1e-9 else "mismatch"
    if gap <= unit / 2 + 1e-10 * abs(value):
        return "matches"
    last_digit = 1.5 * unit if units_in(printed) >= 10 else min(unit, abs(value))
    allowed = max(last_digit, WORKING_PRECISION * abs(value), _last_significant(printed))
    return "rounding" if gap <= allowed + slack else "mismatch"


def _last_significant(printed: Printed) -> int:
    """What the last digit that surely counts is worth in a whole number such as 5935000. The first three do."""
    if printed.unit != 1 or "." in printed.text:
        return 0
    digits = str(units_in(printed))
    return int(10 ** (len(digits) - max(len(digits.rstrip("0")), 3))) if len(digits) > 3 else 0


def reproduces(match: Match) -> bool:
    return match in ("matches", "rounding")


def units_in(printed: Printed) -> int:
    """Its digits as a whole number: 26227 for 0.26227."""
    assert printed.value is not None
    return abs(printed.value // printed.unit)


def deviation(printed: Printed, value: float) -> float:
    """The gap as a share of the computed value, or of the printed one if that is zero."""
    assert printed.value is not None
    return abs(value - float(printed.value)) / (abs(value) or abs(float(printed.value)) or 1)


def digit_slip(printed: Printed, value: float) -> Slip:
    """The slip of the pen that would turn `value` into the printed number, if there is one.

    Short numbers are all one slip apart, so only those of four digits or more are explained.
    """
    wrong = str(units_in(printed))
    if len(wrong) < 4 or not value:
        return ""
    if reproduces(agreement(printed, -value)):
        return "sign"
    if any(reproduces(agreement(printed, value * 10.0**shift)) for shift in (-3, -2, -1, 1, 2, 3)):
        return "decimal point"
    same, longer, shorter = (_digits(value, len(wrong) + extra) for extra in (0, 1, -1))
    differing = [i for i in range(len(wrong)) if wrong[i] != same[i]]
    if len(differing) == 1 and differing[0] < len(wrong) - 1:
        return "one digit"
    if len(differing) in (2, 3) and differing[-1] - differing[0] < 3 and sorted(wrong) == sorted(same):
        return "transposed"
    if any(longer[:i] + longer[i + 1 :] == wrong for i in range(len(wrong) - 1)):
        return "dropped"
    if any(wrong[:i] + wrong[i + 1 :] == shorter for i in range(len(wrong) - 2)):
        return "added"
    return ""


def _digits(value: float, count: int) -> str:
    return f"{abs(value):.{count - 1}e}".partition("e")[0].replace(".", "")


def simplest_between(low: float, high: float) -> Fraction:
    """The decimal with the fewest digits in a closed interval; of several, the one nearest the middle."""
    if low <= 0 <= high:
        return Fraction(0)
    middle = (Fraction(low) + Fraction(high)) / 2
    step = Fraction(10) ** math.ceil(math.log10(abs(middle)))
    while not low <= (found := round(middle / step) * step) <= high:
        step /= 10
    return found

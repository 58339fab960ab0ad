"""What a caller passes, checked and put in the engine's terms."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational, Real
from typing import Any, TypeVar

from inventory_sym._core.deadline import TimeLimitError, time_limit
from inventory_sym._core.errors import InputError
from inventory_sym._paper import limits
from inventory_sym._paper.numbers import read_number
from inventory_sym._paper.statement import Model, Order
from inventory_sym._paper.suggest import quoted, unknown
from inventory_sym._paper.symbols import check_range
from inventory_sym._syntax.names import canonical

Number = float | int | Fraction | Decimal | str
Values = Mapping[str, Number]
Within = Mapping[str, tuple[Number | None, Number | None]]
"""The lower and upper bound of each name. `None` is an open end."""
Item = TypeVar("Item")

MOST_DIGITS = 10_000


def checked_order(order: object) -> Order:
    if order == "exact":
        return "exact"
    if isinstance(order, Integral) and not isinstance(order, bool) and 0 <= int(order) <= limits.ORDER:
        return int(order)
    raise InputError(f'the order is "exact" or a whole number from 0 to {limits.ORDER}, not {quoted(str(order))}')


def checked_digits(digits: object) -> int:
    if isinstance(digits, Integral) and 1 <= int(digits) <= MOST_DIGITS:
        return int(digits)
    raise InputError(f"digits is a whole number from 1 to {MOST_DIGITS:,}, not {quoted(str(digits))}")


def checked_seconds(seconds: float | None, default: float = limits.SECONDS) -> float:
    if seconds is None:
        return default
    if not seconds > 0:
        raise InputError(f"the time limit is a positive number of seconds, not {seconds}")
    return seconds


@contextmanager
def limited(model: Model, doing: str, seconds: float | None) -> Iterator[None]:
    """Refuse a model that the limits on size let through, but that is too much work."""
    seconds = checked_seconds(seconds)
    try:
        with time_limit(seconds):
            yield
    except TimeLimitError:
        raise InputError(
            f"{model.place}: {doing} it passes the time limit of {seconds:g} s; "
            "simplify the model, or allow more with --time-limit"
        ) from None


def by_name(model: Model, items: Mapping[str, Item], names: Iterable[str], kind: str) -> dict[str, Item]:
    """The items by canonical name, each of which must be among `names`."""
    names = list(names)
    named = {}
    for spelling, item in items.items():
        name = canonical(str(spelling))
        if name in model.quantities:
            raise InputError(f"{model.place}: {quoted(name)} follows from its definition, so it cannot be set")
        if name not in names:
            raise unknown(model.place, kind, str(spelling), map(model.spelled, names))
        named[name] = item
    return named


def exact_value(model: Model, name: str, value: object) -> Fraction:
    """A value in its symbol's range. A float counts as the decimal that it prints as."""
    place = f"{model.place}: {model.spelled(name)}"
    if isinstance(value, Rational):
        number = Fraction(int(value.numerator), int(value.denominator))
    elif isinstance(value, float) and math.isfinite(value):
        number = Fraction(repr(float(value)))
    elif isinstance(value, str | Real | Decimal):
        number = read_number(str(value), place)
    else:
        raise InputError(f"{place}: expected one number, not {type(value).__name__}")
    if name in model.symbols:
        check_range(model.symbols[name], number, place)
    return number


def checked_box(model: Model, within: Within) -> dict[str, tuple[float, float]]:
    box = {}
    for name, ends in by_name(model, within, model.decisions, "decision").items():
        place = f"{model.place}: within: {model.spellings[name]}"
        pair = list(ends) if isinstance(ends, Iterable) and not isinstance(ends, str | bytes) else []
        if len(pair) == 2:
            box[name] = low, high = _bound(pair[0], -math.inf, place), _bound(pair[1], math.inf, place)
        if len(pair) != 2 or low > high or math.inf in (low, -high):
            raise InputError(f"{place} needs two bounds, the lower one first")
        if name in model.whole and math.isfinite(low) and math.ceil(low) > high:
            raise InputError(f"{place} is a whole number, and none lies between these bounds")
    return box


def _bound(end: Any, open_end: float, place: str) -> float:
    try:
        number = open_end if end is None else float(end)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    return float(read_number(str(end), place)) if math.isnan(number) else number

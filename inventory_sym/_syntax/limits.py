"""Limits on one formula. They lie well above real papers, and keep a hostile formula from hanging a later step."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from inventory_sym._syntax.source import NotationError
from inventory_sym._syntax.tree import Bracket, Call, Name, Node, Number, Power, Product, Quotient, Sum, children

MAX_LENGTH = 100_000
"""Characters in a formula."""
MAX_BRACKETS = 32
"""Brackets inside one another."""
MAX_DEPTH = 64
"""Levels of the syntax tree. Each bracket, sum, product, quotient, power and call is one."""
MAX_DIGITS = 100
"""Digits in a number as written, and the size of the exponent in `1e-30`."""
MAX_EXPONENT = 10_000
"""The size of an exponent, or of the argument of `exp`, with each symbol counted as 1."""
MAX_EXPANSION = 20_000
"""Digits, or factors, that a formula's powers may come to when they are multiplied out."""
MAX_DERIVATIVE = 8
"""The order of a derivative."""

_HUGE = 1e300


class Size(NamedTuple):
    """An estimate of how large a formula's numbers get. The default is that of a symbol."""

    magnitude: float = 1.0
    digits: float = 1.0
    exact: Fraction | None = None


_SYMBOL = Size()
_MINUS_ONE = Size(exact=Fraction(-1))


def number(text: str) -> Number:
    """The node of a decimal, if it is within the limits."""
    digits, _, exponent = text.lower().partition("e")
    if len(digits.replace(".", "")) > MAX_DIGITS:
        raise NotationError(f"a number may have at most {MAX_DIGITS} digits")
    if len(exponent) > MAX_DIGITS or abs(int(exponent or 0)) > MAX_DIGITS:
        raise NotationError(f"a number's power of ten may be at most {MAX_DIGITS} in size")
    return Number(text)


def derivative_order(times: Node | int) -> int:
    """The order of a derivative, if it is a whole number within the limit."""
    value = times if isinstance(times, int) else times.value if isinstance(times, Number) else 0
    if value not in range(1, MAX_DERIVATIVE + 1):
        raise NotationError(f"the order of a derivative must be a whole number from 1 to {MAX_DERIVATIVE}")
    return int(value)


def check_depth(node: Node) -> None:
    """Refuse a tree too deep for the recursive walks that follow."""
    level = [node]
    for _ in range(MAX_DEPTH):
        level = [child for parent in level for child in children(parent)]
        if not level:
            return
    raise NotationError(f"the formula is nested more than {MAX_DEPTH} levels deep")


def check_size(node: Node) -> Size:
    """Refuse powers too large to work out."""
    if isinstance(node, Name) or (isinstance(node, Call) and not node.arguments):
        return _SYMBOL
    if isinstance(node, Number):
        return _of_number(node)
    parts = [check_size(child) for child in children(node)]
    match node:
        case Bracket():
            return parts[0]
        case Sum(_, signs):
            return _sum(parts, signs)
        case Product():
            return _product(parts)
        case Quotient():
            return _product([parts[0], _power(parts[1], _MINUS_ONE)])
        case Power():
            return _power(*parts)
        case Call("exp", (_,)):
            return _power(Size(math.e), parts[0])
    return Size(max(1.0, *(part.magnitude for part in parts)), max(part.digits for part in parts))


def _limited(digits: float) -> float:
    if digits > MAX_EXPANSION:
        raise NotationError(f"the formula would come to more than {MAX_EXPANSION:,} digits or factors when worked out")
    return digits


@lru_cache(1000)
def _of_number(node: Number) -> Size:
    return _exactly(node.value)


def _exactly(value: Fraction) -> Size:
    digits = math.log10(max(abs(value.numerator), value.denominator, 2))
    return Size(float(min(abs(value), Fraction(_HUGE))), _limited(digits), value)


def _sum(parts: list[Size], signs: tuple[int, ...]) -> Size:
    constant = Fraction(0)
    for part, sign in zip(parts, signs, strict=True):
        if part.exact is not None:
            constant += sign * part.exact
            _exactly(constant)
    if all(part.exact is not None for part in parts):
        return _exactly(constant)
    return Size(max(part.magnitude for part in parts), max(part.digits for part in parts))


def _product(parts: list[Size]) -> Size:
    digits = _limited(sum(part.digits for part in parts))
    values = [part.exact for part in parts if part.exact is not None]
    if len(values) == len(parts):
        return _exactly(math.prod(values, start=Fraction(1)))
    magnitude = 1.0
    for part in parts:
        magnitude = min(magnitude * part.magnitude, _HUGE)
    return Size(magnitude, digits)


def _power(base: Size, exponent: Size) -> Size:
    if exponent.magnitude > MAX_EXPONENT:
        raise NotationError(f"an exponent may be at most {MAX_EXPONENT:,} in size")
    digits = _limited(base.digits * max(1.0, exponent.magnitude))
    if base.exact == 0:
        return Size()
    if base.exact is not None and exponent.exact is not None and exponent.exact.denominator == 1:
        return _exactly(base.exact**exponent.exact.numerator)
    scale = math.log(max(base.magnitude, 1 / _HUGE))
    scale = abs(scale) * exponent.magnitude if exponent.exact is None else scale * float(exponent.exact)
    return Size(math.exp(min(scale, math.log(_HUGE))), digits)

"""The constraints that mark out a region. An equality is held as two inequalities."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Literal

from sympy import Expr

from inventory_sym._symbolic.expressions import MEMO

Source = Literal["range", "assume", "phase", "when", "case"]


@lru_cache(MEMO)
def difference(first: Expr, second: Expr) -> Expr:
    """The same few break points are compared over and over."""
    return first - second


@dataclass(frozen=True)
class Inequality:
    """`lesser <= greater`, or `<` if strict, and where it comes from.

    Only a jump or a `when` makes one strict: the border then belongs to another case, or to none.
    """

    lesser: Expr
    greater: Expr
    source: Source
    strict: bool = False
    pinned: bool = False
    """Whether it is half of an equality. The other half is then among the same constraints."""

    @cached_property
    def slack(self) -> Expr:
        return difference(self.greater, self.lesser)


def equality(first: Expr, second: Expr) -> tuple[Inequality, Inequality]:
    """The two inequalities that pin a case to the border first = second."""
    return Inequality(second, first, "case", pinned=True), Inequality(first, second, "case", pinned=True)


def halved(constraints: Iterable[Inequality]) -> tuple[Inequality, ...]:
    """The constraints with only the first half of each equality, which then stands for both."""
    kept: list[Inequality] = []
    for c in constraints:
        if not (c.pinned and replace(c, lesser=c.greater, greater=c.lesser) in kept):
            kept.append(c)
    return tuple(kept)


def pins_of(constraints: Iterable[Inequality]) -> tuple[Expr, ...]:
    """For each equality among the constraints, what it makes zero."""
    return tuple(c.slack for c in halved(c for c in constraints if c.pinned))

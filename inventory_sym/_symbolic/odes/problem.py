"""What a method is given: a first-order ODE, and the level at one time."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

from sympy import Expr, S, Symbol

from inventory_sym._symbolic.algebra.normal import Sign
from inventory_sym._symbolic.expressions import differentiate, substitute, symbols_in

LEVEL = Symbol("_level", real=True)
"""Stands for the stock in its own ODE."""
NEW = Symbol("_new", positive=True)
"""The variable in which an ODE becomes linear."""


@dataclass(frozen=True)
class Ode:
    """The derivative of the stock in `time` is `slope`: any expression in `time` and `LEVEL`, with no break point."""

    time: Symbol
    slope: Expr

    def slope_at(self, level: Expr) -> Expr:
        return substitute(self.slope, {LEVEL: level})

    @property
    def inflow(self) -> Expr:
        """The slope when there is no stock: production less demand."""
        return self.slope_at(S.Zero)

    @property
    def rate(self) -> Expr:
        """What makes the slope `inflow - rate*LEVEL`. It is free of `LEVEL` if the ODE is linear."""
        rate = -differentiate(self.slope, LEVEL)
        return (self.inflow - self.slope) / LEVEL if LEVEL in symbols_in(rate) else rate

    @property
    def is_linear(self) -> bool:
        return LEVEL not in symbols_in(differentiate(self.slope, LEVEL))


@dataclass(frozen=True)
class InitialValueProblem:
    """The stock obeys `ode` from `start` to `end`, and is `level` at the time `anchor`, which may be either end."""

    ode: Ode
    start: Expr
    end: Expr
    anchor: Expr
    level: Expr
    sign: Sign
    """What the case's constraints prove of a sign, for a method that must choose a root or divide."""


@dataclass(frozen=True)
class VariableChange:
    """The stock is `old`, an expression in `NEW`. That obeys the linear `ode`, and is `level` at the anchor."""

    old: Expr
    ode: Ode
    level: Expr
    highest: Expr | None = None
    """What `NEW` must stay below, if anything. Its `ode` is then free of it."""


class Signs(Protocol):
    """What a change of variable may ask of the case."""

    def is_positive(self, expr: Expr) -> bool:
        """The case is split if that is not settled."""

    def require(self, expr: Expr) -> None:
        """There is no solution where `expr` is negative, so the model assumes that it is not."""

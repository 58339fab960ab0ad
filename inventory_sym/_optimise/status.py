"""How a descent ends, how equal optima are ranked, and what optimising returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, Literal

from inventory_sym._symbolic.signs.inequality import Inequality

Status = Literal["optimal", "boundary", "unbounded", "infeasible", "undecided"]


class Ending(IntEnum):
    """Why a descent stopped. The search uses the first four, and judges them further in `search/endings.py`."""

    CONVERGED = 0
    """At a strict local optimum."""
    DEGENERATE = 1
    """At rest, but where the reduced Hessian is nearly singular, or (in a sweep) a multiplier is nearly zero."""
    DIVERGED = 2
    """Still falling where a decision, or the objective, has run away."""
    STALLED = 3
    """Out of steps, or the trust region has collapsed."""
    KNOWN = 4
    """On the way to an optimum that was found before."""
    INFEASIBLE = 5
    """The equalities or the nonlinear inequalities were never met."""
    EMPTY = 6
    """The linear constraints leave the case no point at these parameters."""
    UNDEFINED = 7
    """The formulas have no value at the start."""


def awkwardness(active: Any, unattained: Any) -> Any:
    """Of equal optima, that with the least is reported: one that is attained, and then one with few active constraints.

    The arguments are their number, and whether a strict one is among them; each may be an array.
    """
    return active + 1000 * unattained


@dataclass(frozen=True)
class WarmStart:
    """A local optimum of one case, or a point on a path along which its objective improves without end."""

    case: int
    decisions: tuple[float, ...]
    escapes: bool = False


@dataclass(frozen=True)
class Escape:
    """A path along which the objective improves without reaching an optimum."""

    level: float
    """What the objective tends to, as minimised; -inf if it has no bound."""
    decisions: Mapping[str, float]
    """The last point that was seen on it."""
    growing: tuple[str, ...]


@dataclass(frozen=True)
class OptimiseResult:
    """An optimum, or the reason why there is none."""

    status: Status
    values: Mapping[str, float] = field(default_factory=dict)
    """The decisions, then the quantities. If `unbounded`, those of the best local optimum. Empty if there is none."""
    objective: float | None = None
    """The objective at `values`, with its own sign also when it is maximised."""
    case: int | None = None
    """The position in the derivation's `cases` of the case that `values` come from."""
    active: tuple[Inequality, ...] = ()
    """The active constraints at `values`. A `within` bound has the source "range"."""
    message: str = ""
    """For people: the active constraints, or where the objective escapes, and why no larger whole number is better."""
    warm_starts: tuple[WarmStart, ...] = field(default=(), repr=False, compare=False)
    """Where a search at nearby parameters should start."""
    continuing: OptimiseResult | None = field(default=None, repr=False, compare=False)
    """If `values` are an artefact of the truncation, a local optimum that is none.

    `optimise` gives the best of those, and `solve` the one that continues the exact optimum.
    """
    escape: Escape | None = field(default=None, repr=False, compare=False)
    parts: tuple[Mapping[str, tuple[float, float]], ...] = field(default=(), repr=False, compare=False)
    """How branch and bound split the whole-number decisions. Together they hold all whole numbers."""
    cross_checked: bool = field(default=False, compare=False)
    """Whether the direct evaluator confirmed this optimum."""

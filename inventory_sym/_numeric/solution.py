"""What evaluating and optimising return."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from inventory_sym._symbolic.signs.inequality import Inequality

Status = Literal["optimal", "boundary", "unbounded", "infeasible", "undecided"]

Point = Mapping[str, Fraction | float | int]
"""Values by canonical name. Time is `t`. Names that are not needed are ignored."""

Within = Mapping[str, tuple[float, float]]
"""Closed bounds on decisions, by canonical name. An end may be infinite."""


@dataclass(frozen=True)
class Lead:
    """A local optimum of one case, or a point on the path along which its objective escapes."""

    case: int
    decisions: tuple[float, ...]
    escapes: bool = False


@dataclass(frozen=True)
class Solution:
    """An optimum, or the reason why there is none."""

    status: Status
    values: Mapping[str, float] = field(default_factory=dict)
    """The decisions, then the quantities. If `unbounded`, those of the best local optimum. Empty if there is none."""
    objective: float | None = None
    """The objective at `values`, with its own sign also when it is maximised."""
    case: int | None = None
    """The position in the derivation's `cases` of the case that `values` come from."""
    active: tuple[Inequality, ...] = ()
    """The constraints that hold `values` in place. A `within` bound has the source "range"."""
    message: str = ""
    """For people: what holds the optimum, or where the objective escapes. Empty if `optimal`."""
    leads: tuple[Lead, ...] = field(default=(), repr=False, compare=False)
    """Where a search at nearby parameters should start."""
    genuine: Solution | None = field(default=None, repr=False, compare=False)
    """If `values` are an artefact of the truncation, a local optimum that is none.

    `optimise` gives the best of those, and `with_continuing` the one that continues the exact optimum.
    """
    cross_checked: bool = field(default=False, compare=False)
    """Whether the direct evaluator confirmed this optimum."""


@dataclass(frozen=True)
class Standing:
    """Where a point lies in a model."""

    case: int
    """The position of the case that holds it, or of the nearest one."""
    broken: tuple[Inequality, ...]
    """The constraints of that case that fail by more than rounding."""
    ties: tuple[float, ...]
    """The residual of each tie of that case."""
    tie_sizes: tuple[float, ...]
    """For each tie, the sum of the sizes of its terms: what its residual is small or large against."""

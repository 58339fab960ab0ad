"""What optimising returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from inventory_sym._symbolic.signs.inequality import Inequality

Status = Literal["optimal", "boundary", "unbounded", "infeasible", "undecided"]


@dataclass(frozen=True)
class WarmStart:
    """A local optimum of one case, or a point on a path along which its objective improves without end."""

    case: int
    decisions: tuple[float, ...]
    escapes: bool = False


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
    """For people: the active constraints, or where the objective escapes. Empty if `optimal`."""
    warm_starts: tuple[WarmStart, ...] = field(default=(), repr=False, compare=False)
    """Where a search at nearby parameters should start."""
    continuing: OptimiseResult | None = field(default=None, repr=False, compare=False)
    """If `values` are an artefact of the truncation, a local optimum that is none.

    `optimise` gives the best of those, and `solve` the one that continues the exact optimum.
    """
    cross_checked: bool = field(default=False, compare=False)
    """Whether the direct evaluator confirmed this optimum."""

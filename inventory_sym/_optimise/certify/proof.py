"""What an attempt to prove an optimum returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from inventory_sym._optimise.status import OptimiseResult


@dataclass(frozen=True)
class Proof:
    """Rigorous bounds on the best objective over a stated region. They hold whether or not `certified` does."""

    certified: bool
    """Whether the proof finished: `bounds` are then as narrow as was asked."""
    reason: str
    """Why the proof did not finish. Empty if it did."""
    bounds: tuple[float, float]
    """They hold the best objective over the region, and are rounded outwards. An unproved side is infinite."""
    box: Mapping[str, tuple[float, float]]
    """For each decision, an interval that holds every optimum in the region. Empty if the region has no point."""
    within: Mapping[str, tuple[float, float]]
    """The bounds that the proof puts on decisions, beyond the model's own. Empty if it covers all feasible points."""
    region: str
    """The same in words that follow "over": "the whole feasible region", "the feasible points with 0 <= T <= 50"."""
    solution: OptimiseResult
    """The optimum to report: the optimiser's, unless the proof found a better point or refuted it."""
    improved: bool = False
    """Whether `solution` is the proof's own point in place of the optimiser's."""
    boxes: int = 0
    """How many boxes the proof examined."""

"""Optima at roots that only a truncated tie has.

A tie cut to a polynomial gains roots far from any of the exact tie, and the objective there can be anything.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from inventory_sym._core.errors import ComputationError
from inventory_sym._numeric.describe import spelt
from inventory_sym._numeric.evaluate import standing
from inventory_sym._numeric.solution import Point, Solution
from inventory_sym._optimise.search.outcome import Outcome
from inventory_sym._optimise.search.wording import solution_at
from inventory_sym._paper.statement import Order
from inventory_sym._symbolic.derivation import Derivation

ARTEFACT = "these values are an artefact: they meet the truncated ties, but are far from meeting the exact ones"
FAR_OFF = 0.25
"""The share of its terms by which an exact tie must fail."""


def with_genuine(
    derivation: Derivation, order: Order, found: Solution, best: Outcome, optima: Sequence[Outcome]
) -> Solution:
    """If `best` is such an artefact, `found` says so, and names the best of the `optima` that is none."""
    if order == "exact" or len(optima) < 2 or not _is_artefact(derivation, best):
        return found
    others = (o for o in sorted(optima, key=lambda outcome: outcome.value) if not _is_artefact(derivation, o))
    if (other := next(others, None)) is None:
        return found
    genuine, model = solution_at(derivation, order, other, optima), derivation.model
    place = ", ".join(f"{spelt(name, model)} = {genuine.values[name]:.8g}" for name in model.decisions)
    remark = f"{ARTEFACT}. The best local optimum that is no artefact gives {genuine.objective:.10g}, at {place}"
    return replace(found, message="; ".join(filter(None, (found.message, remark))), genuine=genuine)


def misses_exact_ties(derivation: Derivation, point: Point) -> bool:
    with suppress(ComputationError):
        exact = standing(derivation, point)
        return any(abs(gap) > FAR_OFF * size for gap, size in zip(exact.ties, exact.tie_sizes, strict=True))
    return False


def _is_artefact(derivation: Derivation, outcome: Outcome) -> bool:
    point = {symbol.name: value for symbol, value in outcome.surface.point(outcome.x).items()}
    return bool(derivation.cases[outcome.surface.problem.position].ties) and misses_exact_ties(derivation, point)

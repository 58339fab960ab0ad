"""The assumptions and ties that printed decisions break, by more than their rounding can explain."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from inventory_sym._audit.numbers.results import Results
from inventory_sym._audit.numbers.routes import Parameters, Solver
from inventory_sym._numeric.evaluate import standing
from inventory_sym._numeric.point import Point, Standing
from inventory_sym._symbolic.expressions import symbols_in
from inventory_sym._symbolic.signs.inequality import Inequality

_LEAST_SHARE = 1e-4
"""A tie that is met to this share of its terms is met."""


@dataclass(frozen=True)
class Breaches:
    constraints: tuple[Inequality, ...] = ()
    ties: tuple[tuple[int, float], ...] = ()
    """The position of each broken tie, and its exact residual."""

    def __bool__(self) -> bool:
        return bool(self.constraints or self.ties)


def breaches(solvers: Sequence[Solver], parameters: Parameters, results: Results) -> Breaches:
    """What is broken for all of `solvers`, the exact one last. Decisions that are not printed break nothing."""
    exact = solvers[-1]
    names = results.model.decisions
    filler = {} if results.complete else exact.best(parameters) or dict.fromkeys(names, 1.0)
    unknown = {exact.derivation.symbols[name] for name in names if name not in results.decisions}

    def standings(decisions: dict[str, float]) -> list[Standing]:
        point: Point = {**parameters, **filler, **decisions}
        return [standing(solver.derivation, point, order=solver.order) for solver in solvers]

    centre = standings(results.decisions)
    constraints = [
        constraint
        for constraint in centre[-1].broken
        if constraint.source != "case"
        and unknown.isdisjoint(symbols_in(constraint.slack))
        and all(constraint in other.broken for other in centre)
    ]
    ties = [] if unknown else [i for i in range(len(centre[-1].ties)) if _fails(i, centre)]
    if not (constraints or ties):
        return Breaches()
    sides = list(zip(results.shifted(-1.5), results.shifted(1.5), strict=True))
    quick = solvers[0]
    moved = [
        [standing(quick.derivation, {**parameters, **filler, **side}, order=quick.order) for side in pair]
        for pair in sides
    ]
    constraints = [c for c in constraints if all(c in other.broken for pair in moved for other in pair)]
    return Breaches(
        tuple(constraints), tuple((i, centre[-1].ties[i]) for i in ties if _beyond_rounding(i, centre, moved))
    )


def _fails(tie: int, centre: Sequence[Standing]) -> bool:
    """Authors truncate a tie in many ways, which differ by about as much as our truncation does from the exact tie."""
    if any(tie >= len(other.ties) for other in centre):
        return False
    residuals = [other.ties[tie] for other in centre]
    allowed = 3 * (max(residuals) - min(residuals)) + _LEAST_SHARE * centre[-1].tie_sizes[tie]
    return min(map(abs, residuals)) > allowed


def _beyond_rounding(tie: int, centre: Sequence[Standing], moved: Sequence[Sequence[Standing]]) -> bool:
    here = centre[0].ties[tie]
    reach = sum(
        max((abs(other.ties[tie] - here) for other in pair if tie < len(other.ties)), default=0) for pair in moved
    )
    return min(abs(other.ties[tie]) for other in centre) > reach

"""How far the truncated objective is from the exact one, at an example and as its small parameters grow."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction

from inventory_sym._audit.numbers.policy import free_decisions, tied
from inventory_sym._audit.numbers.precision import rounded
from inventory_sym._audit.numbers.routes import Parameters
from inventory_sym._audit.numbers.study import Study
from inventory_sym._audit.result import ErrorPlot, Plot, Series, Truncation
from inventory_sym._core.deadline import check_deadline
from inventory_sym._core.errors import InventorySymError

TOLERATED = 0.01
_STEP = 10**0.25
_STEPS = 16
"""The search goes this many steps down from the example, and as many up."""
_NOISE = 1e-8


class ErrorCurve:
    """The decisions stay at the truncated optimum, but for tied ones, which follow the ties of each order."""

    def __init__(self, study: Study) -> None:
        self.study, self.model, self.parameters = study, study.model, study.parameters()
        self.small = {
            name: self.parameters[name]
            for name in self.model.small
            if name not in self.model.decisions and self.parameters.get(name)
        }
        self.decisions = study.derived[0].best(self.parameters) or {}
        self.kept = free_decisions(study.derived[0], self.parameters, self.decisions) if self.decisions else ()
        tops = ((self.model.symbols[name].high, value) for name, value in self.small.items())
        self.top = min(
            [_STEP**_STEPS, *(float(high / value) for high, value in tops if high is not None and value > 0)]
        )
        """The largest scale that the ranges allow."""

    def scaled(self, scale: float) -> Parameters:
        return {name: value * Fraction(scale) for name, value in self.small.items()}

    def objectives(self, scale: float) -> tuple[float, float] | None:
        """Truncated and exact, with every small parameter times `scale`."""
        parameters = {**self.parameters, **self.scaled(scale)}
        values: list[float] = []
        for solver in self.study.derived:
            with suppress(InventorySymError):
                if decisions := tied(solver, parameters, self.decisions, self.kept, outside=True):
                    values += filter(None, [solver.value(self.model.objective, {**parameters, **decisions})])
        check_deadline()
        return (values[0], values[1]) if len(values) == 2 else None

    def share(self, scale: float) -> float:
        found = self.objectives(scale)
        return abs(found[0] / found[1] - 1) if found else math.nan

    def limit(self) -> tuple[float, bool] | None:
        """The scale up to which the error is tolerated, and whether it passes 1% there."""
        scale = 1.0
        for _ in range(2 * _STEPS):
            if self.share(scale) < TOLERATED:
                break
            scale /= _STEP
        else:
            return None
        while scale < self.top:
            following = min(scale * _STEP, self.top)
            if math.isnan(error := self.share(following)):
                break
            if error >= TOLERATED:
                return _crossing(self.share, scale, following), True
            scale = following
        return scale, False


def _crossing(share: Callable[[float], float], low: float, high: float) -> float:
    """Where the error reaches 1%. It is nearly a power of the scale, and so nearly linear between logarithms."""
    from scipy.optimize import brentq

    def excess(position: float) -> float:
        error = share(low * (high / low) ** position)
        return 1.0 if math.isnan(error) else math.log(max(error, _NOISE) / TOLERATED)

    return low * math.pow(high / low, brentq(excess, 0, 1, xtol=1e-5))


def truncation_of(error: ErrorCurve) -> Truncation | None:
    """`None` where either objective has no value."""
    if not error.decisions or (found := error.objectives(1.0)) is None:
        return None
    share = round(abs(found[0] / found[1] - 1), 10)
    limit = error.limit() if error.small else None
    return Truncation(
        error.study.order,
        {name: rounded(value) for name, value in error.small.items()},
        rounded(found[0]),
        rounded(found[1]),
        rounded(100 * share, 3) if share > _NOISE else 0.0,
        {name: rounded(value, 3) for name, value in error.scaled(limit[0]).items()} if limit else None,
        bool(limit and limit[1]),
    )


def truncation_plot(error: ErrorCurve, found: Truncation) -> Plot | None:
    if not found.limit:
        return None
    name, value = next(iter(found.small.items()))
    limit = found.limit[name] / value
    low, high = min(limit, 1.0) / 10, min(max(limit, 1.0) * 3, max(error.top, 1.0))
    scales = [low * (high / low) ** (i / 20) for i in range(21)]
    shares = [rounded(100 * share, 3) if share > _NOISE else None for share in map(error.share, scales)]
    if value < 0 or not any(shares):
        return None
    curve = Series("truncated", tuple(rounded(value * s, 5) for s in scales), tuple(shares))
    marks = (Series(None, (value,), (found.error_percent,)),) if found.error_percent else ()
    return ErrorPlot((curve,), marks, error.study.basis("truncated"), tuple(found.small), 100 * TOLERATED)

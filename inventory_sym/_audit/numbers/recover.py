"""Parameters that a paper forgot to give, found again from the results that it prints.

A coarse scan and least squares find values that give the printed results. The printed digits then leave a small
region around those, whose extent in each parameter is found by linear programming.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from inventory_sym._audit.numbers.precision import WORKING_PRECISION, simplest_between
from inventory_sym._audit.numbers.results import Results
from inventory_sym._audit.numbers.routes import Solver, order_of, solvers_for
from inventory_sym._audit.result import Route
from inventory_sym._core.errors import ComputationError, InventorySymError
from inventory_sym._core.words import listed
from inventory_sym._numeric.arithmetic import Array
from inventory_sym._numeric.point import Point
from inventory_sym._paper.statement import Declaration, Example, Paper

SECONDS = 60.0
"""For one optimisation."""
_FAR = 1e6
"""The misfit of values at which the model has no solution."""


@dataclass(frozen=True)
class Recovery:
    route: Route
    values: Mapping[str, Fraction]
    """The simplest numbers that fit."""
    intervals: Mapping[str, tuple[float, float]]
    looseness: int
    """0 if every result is met to its last digit, 1 if to its rounding, and 2 if one had to be left out."""

    @property
    def rank(self) -> tuple[int, int]:
        """The likelier has the lower rank: authors choose round numbers."""
        digits = (f"{float(value):.14e}".partition("e")[0].rstrip("0") for value in self.values.values())
        return self.looseness, sum(map(len, digits))


def recovered_values(paper: Paper, example: Example) -> dict[str, Fraction]:
    """A value for each of the example's `missing` parameters. Raises ComputationError if none is found."""
    if not example.missing:
        return {}
    model = paper.models[example.model]
    if found := recoveries(solvers_for(paper, model, (), order_of(paper), SECONDS), example):
        return dict(found[0].values)
    names = listed(model.spellings[name] for name in example.missing)
    raise ComputationError(f"{example.place}: the printed results fix no value for {names}")


def recoveries(solvers: Sequence[Solver], example: Example) -> list[Recovery]:
    """What each route recovers, the likeliest first."""
    found: list[Recovery] = []
    for solver in sorted(solvers, key=lambda solver: bool(solver.printed)):
        if solver.route != "repaired" and (recovery := _recover(solver, example, found[0] if found else None)):
            found.append(recovery)
    return sorted(found, key=lambda recovery: recovery.rank)


def _recover(solver: Solver, example: Example, hint: Recovery | None) -> Recovery | None:
    results = Results(solver.model, example.columns, example.cells)
    if len(results.numbers) < len(example.missing):
        return None
    printed = np.array([float(cell.value or 0) for cell in results.numbers.values()])
    units = np.array([float(cell.unit) for cell in results.numbers.values()])
    sizes = np.maximum(abs(printed), units)
    ranges = [solver.model.symbols[name] for name in example.missing]

    def gaps(x: Array) -> Array:
        return np.nan_to_num(_computed(solver, example, results, x) - printed, nan=_FAR * sizes.max())

    def scaled(weights: Array) -> Callable[[Array], Array]:
        return lambda x: gaps(x) * weights

    if hint:
        x = np.array([float(value) for value in hint.values.values()])
    else:
        x = _scan(lambda x: float(np.log1p(abs(gaps(x)) / sizes).sum()), ranges)
    x = _least_squares(scaled(1 / sizes), x, ranges)
    loose = np.maximum(1.5 * units, WORKING_PRECISION * sizes)
    tolerances = [(0, units / 2), (1, loose)]
    if len(printed) > len(ranges) + 1 and not (hint and hint.looseness < 2):
        tolerances += [(2, np.where(np.arange(len(printed)) == i, np.inf, loose)) for i in range(len(printed))]
    for looseness, tolerance in tolerances:
        weights = np.isfinite(tolerance) / sizes
        centre = _least_squares(scaled(weights), x, ranges) if looseness == 2 else x
        if abs(gaps(centre) * weights).max() > 10 * (loose / sizes).max():
            continue
        if intervals := _intervals(scaled(1 / tolerance), centre, ranges):
            values = [simplest_between(*ends) for ends in intervals]
            if len(values) > 1 and abs(gaps(np.array(values, float)) / np.maximum(tolerance, loose)).max() > 1:
                values = [Fraction(f"{value:.9g}") for value in _least_squares(scaled(1 / tolerance), centre, ranges)]
            names = example.missing
            return Recovery(
                solver.route, dict(zip(names, values, strict=True)), dict(zip(names, intervals, strict=True)), looseness
            )
    return None


def _computed(solver: Solver, example: Example, results: Results, x: Array) -> Array:
    """The results with the missing parameters at `x`; nan where there is none."""
    parameters = {**example.given, **{name: Fraction(float(v)) for name, v in zip(example.missing, x, strict=True)}}
    with suppress(InventorySymError):
        for method in solver.methods(thorough=False):
            for attempt in solver.attempts(method, parameters, results.decisions if results.complete else None):
                point: Point = {**parameters, **attempt.decisions}
                return np.array([solver.value(results.columns[i].of, point) for i in results.numbers], float)
    return np.full(len(results.numbers), np.nan)


def _ends(declared: Declaration) -> tuple[float, float]:
    low, high = declared.low, declared.high
    return -math.inf if low is None else float(low), math.inf if high is None else float(high)


def _scan(misfit: Callable[[Array], float], ranges: Sequence[Declaration]) -> Array:
    """The best of many magnitudes, one parameter after another."""
    grids: list[list[float]] = []
    for low, high in map(_ends, ranges):
        sizes = 10.0 ** np.arange(-3, 6)
        grid = np.concatenate([sizes, -sizes]) if math.isinf(low) else low + sizes
        between = [low + share * (high - low) for share in (0.3, 0.6, 0.9)] if math.isfinite(high - low) else []
        grids.append([*grid[grid < high], *between] or [high - 1])
    x = np.array([min(grid, key=lambda value: abs(value - 1)) for grid in grids])
    for _ in range(min(len(grids), 2)):
        for i, options in enumerate(grids):
            x = min((np.where(np.arange(len(x)) == i, value, x) for value in options), key=misfit)
    return x


def _least_squares(residuals: Callable[[Array], Array], x: Array, ranges: Sequence[Declaration]) -> Array:
    from scipy.optimize import least_squares

    bounds = np.array([_ends(declared) for declared in ranges]).T
    options = {"x_scale": "jac", "diff_step": 1e-5, "xtol": 1e-9, "ftol": 1e-6, "gtol": None, "max_nfev": 20}
    with np.errstate(all="ignore"), suppress(ValueError, np.linalg.LinAlgError):
        return least_squares(residuals, x, bounds=bounds, **options).x
    return x


def _intervals(
    residuals: Callable[[Array], Array], x: Array, ranges: Sequence[Declaration]
) -> list[tuple[float, float]] | None:
    """How far each parameter can go while no residual exceeds 1; `None` if nowhere, or without end."""
    intervals = []
    for i in range(len(x)):
        ends = []
        for direction in (1, -1):
            if (end := _extreme(residuals, x, ranges, direction * np.eye(len(x))[i])) is None:
                return None
            ends.append(float(end[i]))
        if tuple(ends) == _ends(ranges[i]):
            return None
        intervals.append((min(ends), max(ends)))
    return intervals


def _extreme(residuals: Callable[[Array], Array], x: Array, ranges: Sequence[Declaration], aim: Array) -> Array | None:
    """Minimise `aim`, linearising afresh at each answer until it stays."""
    from scipy.optimize import linprog

    ends = np.array([_ends(declared) for declared in ranges])
    for _ in range(8):
        steps = 1e-5 * np.where(x == 0, 1, abs(x)) * np.where(x + 1e-5 * abs(x) >= ends[:, 1], -1, 1)
        here = residuals(x)
        slopes = np.array([residuals(x + shift) - here for shift in np.diag(steps)]).T * np.sign(steps)
        bounds = (ends - x[:, None]) / abs(steps)[:, None]
        answer = linprog(aim, np.vstack([slopes, -slopes]), np.concatenate([1 - here, 1 + here]), bounds=bounds)
        if not answer.success:
            return None
        x = np.clip(x + answer.x * abs(steps), *ends.T)
        if abs(answer.x).max() < 10:
            return x
    return None

"""The data of an example's plots of stock and of cost."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress

import numpy as np

from inventory_sym._audit.numbers.policy import Policy, free_decisions, tied
from inventory_sym._audit.numbers.precision import rounded
from inventory_sym._audit.numbers.routes import Decisions, Solver
from inventory_sym._audit.numbers.study import Study
from inventory_sym._audit.numbers.timeline import Timeline
from inventory_sym._audit.result import CostPlot, Plot, Series, StockPlot
from inventory_sym._core.errors import InventorySymError
from inventory_sym._numeric.arithmetic import Array
from inventory_sym._numeric.evaluate import evaluate_many
from inventory_sym._numeric.point import Point
from inventory_sym._syntax.tree import TIME, Call, Name, walk

_DIGITS = 5
_POINTS = 41
_POINTS_UNDER_TIES = 17


def _kept(values: Iterable[float], scale: float = 0.0) -> tuple[float | None, ...]:
    """What is noise against `scale` becomes zero."""
    return tuple((0.0 if abs(x) < 1e-6 * scale else rounded(x, _DIGITS)) if math.isfinite(x) else None for x in values)


def stock_plot(study: Study, policy: Policy | None) -> Plot | None:
    """Every curve has the same decisions, so that they differ by their formulas alone."""
    model, parameters = study.model, study.parameters()
    followed = policy and not policy.waived
    decisions = policy.decisions if policy and followed else study.exact.best(parameters)
    if not (decisions and model.stocks):
        return None
    timeline, curves = Timeline(study.exact.derivation, {**parameters, **decisions}), []
    for stock in model.stocks:
        times = np.concatenate([np.empty(0), *(s.times(17) for s in timeline.stretches if s.stock == stock)])
        for solver in study.solvers:
            if solver.route == "repaired" or (solver.printed and not _prints(solver, stock)):
                continue
            with suppress(InventorySymError):
                levels = timeline.along(Call(stock, (Name(TIME),)), times, solver.derivation, solver.order)
                if np.isfinite(levels).any():
                    x = tuple(value or 0.0 for value in _kept(times, times.max()))
                    y = _kept(levels, np.nanmax(abs(levels)))
                    curves.append(Series(solver.route, x, y, stock if len(model.stocks) > 1 else ""))
    doubtful = _doubtful(study, {**parameters, **decisions}) if any(c.route == "printed" for c in curves) else ()
    return StockPlot(tuple(curves), dict(decisions), bool(followed), doubtful) if curves else None


def _doubtful(study: Study, point: Point) -> tuple[str, ...]:
    solver = study.solver("printed")
    used = solver.equations_in([Call(stock, (Name(TIME),)) for stock in study.model.stocks], point)
    return tuple(equation.label for equation in solver.printed if equation.doubt and equation.label in used)


def _prints(solver: Solver, stock: str) -> bool:
    return any(isinstance(e.of, Call) and e.of.name == stock and Name(TIME) in walk(e.of) for e in solver.printed)


def cost_plot(study: Study, policy: Policy | None) -> Plot | None:
    """Each curve passes through its own optimum, where its other free decisions are held."""
    parameters = study.parameters()
    optima = {solver: best for solver in study.derived if (best := solver.best(parameters))}
    if not optima:
        return None
    last, centre = list(optima.items())[-1]
    if not (kept := free_decisions(last, parameters, centre, policy.kept if policy and not policy.waived else ())):
        return None
    kept = tuple(sorted(kept, key=lambda name: name not in study.model.whole))
    name = kept[-1]
    points = [
        Series(solver.route, (rounded(best[name], _DIGITS),), _kept([solver.optimum(parameters).objective or 0.0]))
        for solver, best in optima.items()
    ]
    if policy and not policy.waived:
        x, y = rounded(policy.decisions[name], _DIGITS), _kept([policy.objective])
        points.append(Series("printed", (x,), y))
    places = [point.x[0] for point in points]
    margin = 0.4 * abs(min(places)) or 0.1 * abs(max(places)) or 1.0
    count = _POINTS if len(kept) == len(centre) else _POINTS_UNDER_TIES
    grid = np.unique([rounded(x, _DIGITS) for x in np.linspace(min(places) - margin, max(places) + margin, count)])
    grid = np.unique([*np.floor(grid), *np.ceil(grid)]) if name in study.model.whole else grid
    heights = [point.y[0] or 0.0 for point in points]
    reach = 0.5 * max(map(abs, heights))
    curves = []
    for solver, best in optima.items():
        along = np.unique([*grid, best[name]])
        values = _objectives(study, solver, best, kept, along)
        values[(values > max(heights) + reach) | (values < min(heights) - reach)] = np.nan
        curves.append(Series(solver.route, tuple(rounded(x, _DIGITS) for x in along), _kept(values)))
    return CostPlot(tuple(curves), tuple(points), name, len(kept) > 1, len(kept) < len(centre))


def _objectives(study: Study, solver: Solver, best: Decisions, kept: tuple[str, ...], values: Array) -> Array:
    parameters, middle = study.parameters(), int(np.searchsorted(values, best[kept[-1]]))

    def outwards(some: Array) -> Iterator[list[float]]:
        last = best
        for value in some:
            found = None
            with suppress(InventorySymError):
                found = tied(solver, parameters, {**last, kept[-1]: float(value)}, kept, outside=True)
            last = found or last
            yield [found[name] if found else math.nan for name in best]

    rows = np.array([*reversed(list(outwards(values[:middle][::-1]))), *outwards(values[middle:])])
    points = {**parameters, **dict(zip(best, rows.T, strict=True))}
    return evaluate_many(solver.derivation, solver.model.objective, points, order=solver.order)

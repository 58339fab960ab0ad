"""Recomputed results, as the cells that reports show, and the route that explains most of them."""

from __future__ import annotations

from collections.abc import Sequence

from inventory_sym._audit.numbers.precision import rounded
from inventory_sym._audit.numbers.study import Recomputed, Study
from inventory_sym._audit.remarks import Remark
from inventory_sym._audit.result import Cell, Match, Route, RouteSummary
from inventory_sym._paper.statement import Column, Printed


def cells_of(recomputed: Recomputed) -> list[Cell]:
    """Changes and words are left empty here."""
    results, cells = recomputed.results, []
    for position, (column, printed) in enumerate(zip(results.columns, results.cells, strict=True)):
        if position not in results.numbers:
            cells.append(Cell(column, printed, "empty"))
            continue
        readings = {route: fit.readings[position] for route, fit in recomputed.fits.items() if position in fit.readings}
        routes = recomputed.routes(position)
        match: Match = "mismatch" if position in recomputed.missed else "undecided"
        if routes:
            match = "matches" if any(readings[route].match == "matches" for route in routes) else "rounding"
        values = {
            route: rounded(recomputed.fits[route].own.get(position, reading.value))
            for route, reading in readings.items()
            if position in recomputed.fits[route].own or route in ("printed", "repaired")
        }
        optimal = {
            route: rounded(fit.optimal[position]) for route, fit in recomputed.fits.items() if position in fit.optimal
        }
        cells.append(Cell(column, printed, match, routes, values, _note(recomputed, position), optimal))
    return cells


def _note(recomputed: Recomputed, position: int) -> Remark | None:
    fits = [recomputed.fits[route] for route in recomputed.routes(position)]
    if not fits:
        return recomputed.failure
    if not any(fit.solves(position) for fit in fits):
        return "at-printed-decisions"
    methods = {fit.attempt.method for fit in fits if fit.attempt}
    if recomputed.results.decision_in(position) and methods == {"stationary"} and recomputed.breaches:
        return "stationary-point"
    right = [recomputed.fits[route].attempt for route in recomputed.routes(position) if route in ("truncated", "exact")]
    local = right and all(attempt and attempt.method == "local" for attempt in right)
    return "local-optimum" if local and recomputed.results.decision_in(position) else None


def reproduced(rows: Sequence[Recomputed]) -> dict[Route, int]:
    """How many results each route reproduces."""
    return {route: score[0] for route, score in _scores(rows).items()}


def best_route(rows: Sequence[Recomputed]) -> Route | None:
    """Of equals, the first: authors are likelier to have used their own formulas."""
    scores = _scores(rows)
    best = max(scores, key=scores.__getitem__, default=None)
    return best if best and scores[best][0] else None


def _scores(rows: Sequence[Recomputed]) -> dict[Route, tuple[int, ...]]:
    routes = dict.fromkeys(route for row in rows for route in row.fits)
    return {
        route: tuple(map(sum, zip(*(row.fits[route].score for row in rows if route in row.fits), strict=True)))
        for route in routes
    }


def summary_of(study: Study, rows: Sequence[Recomputed]) -> RouteSummary | None:
    total, best = sum(len(row.results.numbers) for row in rows), best_route(rows)
    if not total:
        return None
    if best is None:
        return RouteSummary(total, recomputed=not all(row.failure for row in rows if row.results.numbers))
    scores, counts = _scores(rows), reproduced(rows)
    equals = tuple(study.basis(route) for route in scores if scores[route] == scores[best])
    close = tuple(study.basis(r) for r in scores if counts[r] == counts[best] and scores[r] != scores[best])
    return RouteSummary(total, True, equals, counts[best], close, counts.get("printed"))


def undecided_cells(columns: Sequence[Column], cells: Sequence[Printed]) -> tuple[Cell, ...]:
    return tuple(Cell(c, p, "undecided" if p.text else "empty") for c, p in zip(columns, cells, strict=True))

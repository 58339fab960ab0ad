"""Recomputed results as the cells that reports show, and the route that explains most of them."""

from __future__ import annotations

from collections.abc import Sequence

from inventory_sym._audit.numbers.study import Recomputed, Study
from inventory_sym._audit.numbers.wording import rounded
from inventory_sym._audit.result import Cell, Match, Route
from inventory_sym._core.words import capital, counted, listed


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


def _note(recomputed: Recomputed, position: int) -> str:
    fits = [recomputed.fits[route] for route in recomputed.routes(position)]
    if not fits:
        return recomputed.failure
    if not any(fit.solves(position) for fit in fits):
        return "at the printed decisions"
    methods = {fit.attempt.method for fit in fits if fit.attempt}
    if recomputed.results.decision_in(position) and methods == {"stationary"} and recomputed.breaches:
        return "a root of the first-order conditions, whatever the ties and assumptions"
    right = [recomputed.fits[route].attempt for route in recomputed.routes(position) if route in ("truncated", "exact")]
    local = right and all(attempt and attempt.method == "local" for attempt in right)
    return "a local optimum" if local and recomputed.results.decision_in(position) else ""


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


def summary_of(study: Study, rows: Sequence[Recomputed], subject: str) -> str:
    """Which route the numbers follow, in a sentence or two."""
    total, counts, best = sum(len(row.results.numbers) for row in rows), reproduced(rows), best_route(rows)
    if not total:
        return ""
    if best is None:
        if all(row.failure for row in rows if row.results.numbers):
            return f"The {counted(total, 'result')} could not be recomputed."
        return f"No route reproduces {'the result' if total == 1 else f'any of the {total} results'}."
    scores = _scores(rows)
    equals = listed(study.named(route) for route, score in scores.items() if score == scores[best])
    share = f"{counts[best]} of {total} results" if counts[best] < total else f"all {total} results"
    if 2 * counts[best] <= total:
        return f"{capital(share)} can be reproduced, by {equals}, and no route does better."
    text = f"{capital(subject)} follows {equals}" + (f" in {share}" if total > 1 else "")
    if counts.get("printed", total) < counts[best]:
        rival = "the formulas as printed" if best == "repaired" else "the printed formulas"
        text += f", and not {rival}, which give {counts['printed'] or 'none'} of them"
    close = [
        study.named(route) for route, score in scores.items() if score[0] == counts[best] and score != scores[best]
    ]
    return f"{text}." + (f" Within rounding, it follows {listed(close)} too." if close else "")

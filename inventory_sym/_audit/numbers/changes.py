"""Columns of changes: whether each follows from the printed result and the example's."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

from inventory_sym._audit.findings import RowLabel
from inventory_sym._audit.numbers.precision import agreement, reproduces, rounded
from inventory_sym._audit.numbers.study import Recomputed, ResultRow, Study
from inventory_sym._audit.result import Cell, Match, Route
from inventory_sym._core.errors import InventorySymError
from inventory_sym._paper.statement import Column, Printed
from inventory_sym._syntax.tree import Node

_SCALES: tuple[Literal["percent", "fraction", "difference"], ...] = ("percent", "fraction", "difference")


@dataclass(frozen=True)
class _Step:
    """A result before and after, and how far off the rounding of the two may leave their difference."""

    before: float
    after: float
    slack: float = 0.0

    def against(self, printed: Printed, scale: str) -> tuple[float, Match]:
        factor = {"percent": 100 / self.before, "fraction": 1 / self.before, "difference": 1}[scale]
        change = (self.after - self.before) * factor
        slack = self.slack * abs(factor) * max(1, abs(self.after / self.before))
        if self.before < 0 and not reproduces(agreement(printed, change, slack)) and scale != "difference":
            change = -change  # against a negative base, both signs are in use
        return change, agreement(printed, change, slack)


@dataclass(frozen=True)
class ChangeMiss:
    """A printed change, and what it should be."""

    row: RowLabel | None
    column: Column
    printed: Printed
    due: float
    from_printed: bool
    """Whether `due` comes from the printed results, and not from the model."""


@dataclass(frozen=True)
class Changes:
    """One column, by row number."""

    cells: Mapping[int, Cell]
    misses: Mapping[int, ChangeMiss]
    as_fraction: ResultRow | None
    """If the column holds fractions and not percentages, a row that shows it."""


def recompute_changes(study: Study, table: Sequence[ResultRow], position: int) -> Changes:
    """The cells of one column by row number. The column is read on the scale that most of it fits."""
    column = table[0].recomputed.results.columns[position]
    rows = {e.number: e for e in table if e.recomputed.results.cells[position].value is not None}
    printed = {number: entry.recomputed.results.cells[position] for number, entry in rows.items()}
    moves = {number: _moves(study, entry.recomputed, column.of) for number, entry in rows.items()}

    def follows(number: int, scale: str) -> bool:
        return any(reproduces(move.against(printed[number], scale)[1]) for move in moves[number].values())

    scale = max(_SCALES, key=lambda scale: sum(follows(number, scale) for number in rows))
    cells, misses = {}, {}
    for number, entry in rows.items():
        recomputed = {source: move.against(printed[number], scale) for source, move in moves[number].items()}
        matches = {match for _, match in recomputed.values()}
        known = None in recomputed or not entry.recomputed.failure
        match: Match = "matches" if "matches" in matches else "rounding" if "rounding" in matches else "undecided"
        if matches == {"mismatch"} and known:
            match, (change, _) = "mismatch", next(iter(recomputed.values()))
            misses[number] = ChangeMiss(entry.label, column, printed[number], change, None in recomputed)
        routes = tuple(route for route, (_, found) in recomputed.items() if route and reproduces(found))
        values = {r: round(rounded(100 * (m.after / m.before - 1), 6), 7) + 0.0 for r, m in moves[number].items() if r}
        cells[number] = Cell(column, printed[number], match, routes, values, None if scale == "percent" else scale)
    telling = (rows[n] for n in rows if scale == "fraction" and follows(n, scale) and not follows(n, "percent"))
    return Changes(cells, misses, next(telling, None))


def _moves(study: Study, recomputed: Recomputed, node: Node) -> dict[Route | None, _Step]:
    """From the printed results, under `None`, and by each route."""
    moves: dict[Route | None, _Step] = {}
    before, after = study.results.printed_for(node), recomputed.results.printed_for(node)
    if before and after and before.value and after.value is not None:
        moves[None] = _Step(float(before.value), float(after.value), float(before.unit + after.unit))
    for solver in study.solvers:
        values = []
        for one in (study.recomputed, recomputed):
            found, parameters = one.fits.get(solver.route), study.parameters(one.setting)
            attempt = found.attempt if found else None
            decisions = attempt.decisions if attempt else None if found and solver.printed else solver.best(parameters)
            with suppress(InventorySymError):
                values.append(solver.value(node, {**parameters, **decisions}) if decisions is not None else None)
        if len(values) == 2 and values[0] and values[1] is not None:
            units = [cell.unit for cell in (before, after) if cell]
            slack = 0.0 if None in moves else 2 * float(max(units, default=0))
            moves[solver.route] = _Step(values[0], values[1], slack + 1e-9 * abs(values[0]))
    return moves

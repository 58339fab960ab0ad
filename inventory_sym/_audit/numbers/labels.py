"""Table rows that are right, but not for the setting that they are labelled with, or not in their own case."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

from inventory_sym._audit.numbers.precision import agreement, reproduces, units_in
from inventory_sym._audit.numbers.routes import Decisions
from inventory_sym._audit.numbers.study import ResultRow, Study
from inventory_sym._audit.remarks import Setting
from inventory_sym._audit.result import Route
from inventory_sym._core.errors import InventorySymError
from inventory_sym._numeric.careful import value_of
from inventory_sym._numeric.evaluate import bind, float_form, piece_chooser, split, standing
from inventory_sym._numeric.point import Point
from inventory_sym._syntax.tree import Node

_NEIGHBOURS = 6
"""How many rows up and down a label may have strayed."""
_MOST_SEARCHED = 12
"""Rows of a table for which other parameters are tried. Where more are off, labels are not the trouble."""
_LEAST_DIGITS = 5
"""With fewer digits, some setting fits by chance."""


def true_settings(
    study: Study, rows: Sequence[ResultRow], route: Route, reliable: Sequence[int]
) -> dict[int, Setting | None]:
    """By row number, the setting that a row fits in place of its own. `None` is the example's."""
    found: dict[int, Setting | None] = {}
    searched = 0
    for index, row in enumerate(rows):
        results, own = row.recomputed.results, row.recomputed.setting
        cells = {i: cell for i, cell in results.numbers.items() if i in reliable}
        missed = [i for i in cells if not row.recomputed.fits[route].solves(i)]
        digits = sum(len(str(units_in(cells[i]))) for i in missed)
        if not (own and set(missed) & set(row.recomputed.missed) and digits >= _LEAST_DIGITS):
            continue
        nearby = [other.recomputed.setting for other in rows[max(0, index - _NEIGHBOURS) : index + _NEIGHBOURS + 1]]
        options = [*(setting for setting in nearby if setting and setting.parameter == own.parameter), *nearby, None]
        if (searched := searched + 1) <= _MOST_SEARCHED:
            options += _other_readings(study, own) if study.is_one_change(own) else ()
        for setting in dict.fromkeys(options):
            if setting != own and _gives(study, route, setting, row, cells):
                found[row.number] = setting
                break
    return found


def _other_readings(study: Study, own: Setting) -> Iterator[Setting]:
    if own.percent:
        yield replace(own, amount=-own.amount)
    yield from (replace(own, parameter=symbol.name) for symbol in study.exact.derivation.parameters)


def _gives(study: Study, route: Route, setting: Setting | None, row: ResultRow, cells: Iterable[int]) -> bool:
    solver, results = study.solver(route), row.recomputed.results
    parameters, attempt = study.parameters(setting), row.recomputed.fits[route].attempt
    method = attempt.method if attempt else solver.methods()[0]
    with suppress(InventorySymError):
        for found in solver.attempts(method, parameters, {**(study.guess(None) or {}), **results.decisions}):
            point: Point = {**parameters, **found.decisions}
            values = ((results.cells[i], solver.value(results.columns[i].of, point)) for i in cells)
            if all(value is not None and reproduces(agreement(cell, value)) for cell, value in values):
                return True
    return False


def in_wrong_case(study: Study, row: ResultRow, route: Route) -> list[int]:
    """The missed cells that come out of the example's formulas, though the row lies in another case."""
    solver, results, attempt = study.solver(route), row.recomputed.results, row.recomputed.fits[route].attempt
    home = study.recomputed.fits[route].attempt if route in study.recomputed.fits else None
    if not (home and (attempt or results.complete)):
        return []
    base: Point = {**study.parameters(), **home.decisions}
    point: Point = {**study.parameters(row.recomputed.setting), **(attempt.decisions if attempt else {})}
    printed: Point = {**point, **results.decisions}

    def by_home_formula(node: Node, at: Point) -> float:
        bound = bind(solver.derivation, base, outside=True)
        nearness = piece_chooser(solver.derivation, (node,), solver.order, frozenset(bound)).fit(bound).distance
        formula = split(solver.derivation, (node,))[int(nearness.argmin())].values[0]
        return value_of(float_form(formula, solver.order), bind(solver.derivation, at, outside=True))

    with suppress(InventorySymError):
        if len({standing(solver.derivation, at, order=solver.order).case for at in (base, printed)}) > 1:
            return [
                i
                for i in row.recomputed.missed
                if not results.decision_in(i)
                and any(
                    reproduces(agreement(results.cells[i], by_home_formula(results.columns[i].of, at)))
                    for at in ([printed, point] if attempt else [printed])
                )
            ]
    return []


def out_of_order(study: Study, rows: Sequence[ResultRow]) -> Iterator[tuple[ResultRow, ResultRow]]:
    """Pairs of unreproduced rows whose exchange makes each decision move one way, as it does in the model."""
    blocks: dict[str, list[ResultRow]] = {}
    for row in rows:
        setting, results = row.recomputed.setting, row.recomputed.results
        if setting and study.is_one_change(setting) and results.complete and len(results.decisions) > 1:
            blocks.setdefault(setting.parameter, []).append(row)
    for name, block in blocks.items():
        if not (
            study.results.complete
            and 4 <= len(block) <= 2 * _NEIGHBOURS
            and all(row.recomputed.missed for row in block)
        ):
            continue
        line = sorted([ResultRow(study.recomputed), *block], key=lambda e: study.parameters(e.recomputed.setting)[name])
        mended = list(line)
        pairs = []
        for i in range(len(line) - 1):
            trial = [*mended[:i], mended[i + 1], mended[i], *mended[i + 2 :]]
            if mended[i].number and mended[i + 1].number and _turns(trial) < _turns(mended):
                pairs.append((mended[i], mended[i + 1]))
                mended = trial
        optima = [study.derived[0].best(study.parameters(row.recomputed.setting)) for row in line]
        steady = all(optima) and not any(_turns_by_decision([optimum or {} for optimum in optima]))
        if steady and _turns(mended) == 0 and sum(map(bool, _turns_by_decision(_printed(line)))) > 1:
            yield from pairs


def _printed(line: Sequence[ResultRow]) -> list[Decisions]:
    return [row.recomputed.results.decisions for row in line]


def _turns_by_decision(line: Sequence[Decisions]) -> Iterator[int]:
    for name in line[0]:
        steps = [b[name] - a[name] for a, b in pairwise(line) if abs(b[name] - a[name]) > 1e-9 * abs(a[name])]
        yield sum(a * b < 0 for a, b in pairwise(steps))


def _turns(line: Sequence[ResultRow]) -> int:
    return sum(_turns_by_decision(_printed(line)))

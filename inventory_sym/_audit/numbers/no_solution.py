"""Rows and examples for which the authors say that there is no solution."""

from __future__ import annotations

from dataclasses import dataclass

from inventory_sym._audit.numbers.precision import rounded
from inventory_sym._audit.numbers.results import Results
from inventory_sym._audit.numbers.routes import failure
from inventory_sym._audit.numbers.study import Study
from inventory_sym._audit.remarks import HasOptimum, Quoted, Remark, Setting
from inventory_sym._audit.result import Cell, Match, Route
from inventory_sym._core.errors import InputError, InventorySymError


@dataclass(frozen=True)
class Denial:
    """`mismatch` if there is a solution after all."""

    match: Match
    reason: Remark
    cells: tuple[Cell, ...]


def judge_denial(study: Study, setting: Setting | None, results: Results) -> Denial:
    values: dict[Route, dict[str, float]] = {}
    match, reason = _verdict(study, setting, values)
    cells = []
    for column, printed in zip(results.columns, results.cells, strict=True):
        computed = {route: study.solver(route).value(column.of, point) for route, point in values.items()}
        found = {route: rounded(x) for route, x in computed.items() if x is not None and not column.change}
        said = printed.text and not column.change
        cells.append(Cell(column, printed, match if said else "empty", values=found, optimal=found))
    return Denial(match, reason, tuple(cells))


def _verdict(study: Study, setting: Setting | None, points: dict[Route, dict[str, float]]) -> tuple[Match, Remark]:
    """Only a solution of the same sort as the example's, at both orders, refutes the authors."""
    model = study.model
    for solver in study.derived:
        parameters = study.parameters(setting)
        try:
            guess = study.guess(None)
            solution = solver.optimum(parameters)
        except InputError as error:
            return "matches", Quoted(failure(error, model))
        except InventorySymError as error:
            return (
                ("matches", "not-real") if _not_real(study, setting) else ("undecided", Quoted(failure(error, model)))
            )
        if solution.objective is None:
            return "matches", "not-real" if _not_real(study, setting) else Quoted(solution.message)
        usual = solver.optimum(study.parameters()) if guess and solver.best(study.parameters()) else None
        if not set(solution.active) <= set(usual.active if usual else ()):
            return "matches", "on-boundary"
        if solution.status == "unbounded" and solver is study.exact and not (usual and usual.status == "unbounded"):
            return "matches", Quoted(solution.message)
        points[solver.route] = {**{n: float(x) for n, x in parameters.items()}, **(solver.decisions_of(solution) or {})}
    first = study.derived[0]
    solution = first.optimum(study.parameters(setting))
    local = study.exact.optimum(study.parameters(setting)).status == "unbounded"
    where = tuple((first.decisions_of(solution) or {}).items())
    return "mismatch", HasOptimum(study.basis(first.route), local, where, model.objective, solution.objective or 0)


def _not_real(study: Study, setting: Setting | None) -> bool:
    guess = study.guess(None)
    try:
        return (
            bool(guess)
            and study.exact.value(study.model.objective, {**study.parameters(setting), **(guess or {})}) is None
        )
    except InventorySymError:
        return False

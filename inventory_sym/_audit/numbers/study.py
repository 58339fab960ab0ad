"""One example with its routes: what examples, tables, claims and checks all start from."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from inventory_sym._audit.findings import RowLabel
from inventory_sym._audit.numbers.breaches import Breaches, breaches
from inventory_sym._audit.numbers.fit import RouteFit, fit, without_borrowed
from inventory_sym._audit.numbers.precision import deviation
from inventory_sym._audit.numbers.recover import recoveries
from inventory_sym._audit.numbers.results import Results
from inventory_sym._audit.numbers.routes import Decisions, Parameters, Solver, solvers_for
from inventory_sym._audit.remarks import Basis, Quoted, Remark, Setting
from inventory_sym._audit.result import Route
from inventory_sym._audit.verdict import Verdict
from inventory_sym._core.errors import InventorySymError
from inventory_sym._paper.statement import Example, Model, Paper

_ORDERS = (1, 2, 3, 4)
_ROWS_TRIED = 2


@dataclass(frozen=True)
class Recomputed:
    """The results of the example, or of a row, against every route."""

    results: Results
    setting: Setting | None
    fits: Mapping[Route, RouteFit]
    breaches: Breaches

    def routes(self, position: int) -> tuple[Route, ...]:
        return tuple(route for route, found in self.fits.items() if found.has(position))

    @property
    def failure(self) -> Remark | None:
        """Why what no route reproduces is undecided; `None` if it is a mismatch."""
        cause = next((found.failure for found in self.fits.values() if found.failure), "")
        return Quoted(cause) if cause else "outside-assumptions" if self._is_outside else None

    @cached_property
    def _is_outside(self) -> bool:
        """Whether the results belong to a point where no case holds. The nearest one's formulas prove nothing there."""
        if not (self.breaches.constraints and self.fits):
            return False
        attempts = [found.attempt for found in self.fits.values() if found.attempt]
        return not any(attempt.method in ("optimum", "local") for attempt in attempts) or any(
            found.decides(self.results) for found in self.fits.values()
        )

    @cached_property
    def missed(self) -> tuple[int, ...]:
        """The cells that no route reproduces, provided that all routes could be followed."""
        return () if self.failure else tuple(i for i in self.results.numbers if not self.routes(i))


@dataclass(frozen=True)
class ResultRow:
    """The example, or a row of one of its tables."""

    recomputed: Recomputed
    label: RowLabel | None = None
    doubt: str = ""

    @property
    def number(self) -> int:
        """Counted from 1, and 0 for the example."""
        return self.label.number if self.label else 0


class Study:
    def __init__(
        self, paper: Paper, example: Example, model: Model, verdicts: Sequence[Verdict], order: int, seconds: float
    ) -> None:
        """`model` is the example's own, unless a claim names another."""
        self.paper, self.example, self.model, self.verdicts, self.seconds = paper, example, model, verdicts, seconds
        self.order = order
        self.supplied = example.supplied or model.supplied
        self._solvers = solvers_for(paper, model, verdicts, order, seconds)
        self.derived = [solver for solver in self._solvers if not solver.printed]
        """The routes that use no printed formula: the truncated model, if there is one, and then the exact one."""
        self.exact = self.derived[-1]
        own = paper.models[example.model]
        self.results = Results(model, example.columns, example.cells) if model is own else Results(model, (), ())
        self.recoveries = []
        if example.missing:
            self.recoveries = recoveries(
                self._solvers if model is own else solvers_for(paper, own, (), order, seconds), example
            )
        self.solvable = bool(self.recoveries or not example.missing)
        """Whether every parameter has a value."""

    def parameters(self, setting: Setting | None = None) -> Parameters:
        base = {**self.example.given, **(self.recoveries[0].values if self.recoveries else {})}
        return setting.applied(base) if setting else base

    def is_one_change(self, setting: Setting) -> bool:
        """Whether it moves one parameter, and leaves all decisions free."""
        return not setting.also and setting.parameter not in self.model.decisions

    def _spread(self, route: Route) -> list[Parameters]:
        """The parameters with each missing one at the ends of its interval, by this route if it fits as well as any."""
        rivals = [found for found in self.recoveries if found.looseness == self.recoveries[0].looseness]
        chosen = [found for found in rivals if found.route == route] or rivals[:1]
        ends = ((name, end) for found in chosen for name, pair in found.intervals.items() for end in pair)
        return [{**self.parameters(), name: Fraction(end)} for name, end in ends]

    def basis(self, route: Route) -> Basis:
        if route == "truncated":
            return "stated" if self.model.approximation else self.order
        return route

    def guess(self, setting: Setting | None) -> Decisions | None:
        """Where the optimum is, roughly."""
        options = (solver.best(self.parameters(s)) for s in (setting, None) for solver in self.derived)
        return next(filter(None, options), None)

    def _fit(
        self, solver: Solver, setting: Setting | None, results: Results, broken: Breaches, thorough: bool
    ) -> RouteFit:
        """No descent in the right model ends at decisions that break its rules."""
        methods = [m for m in solver.methods(thorough=thorough) if m != "local" or solver.printed or not broken]
        return fit(
            solver,
            self.parameters(setting),
            results,
            guess=self.guess(setting),
            methods=methods,
            spread=[setting.applied(end) if setting else end for end in self._spread(solver.route)],
        )

    def _breaches(self, setting: Setting | None, results: Results) -> Breaches:
        with suppress(InventorySymError):
            return breaches(self.derived, self.parameters(setting), results) if not results.no_solution else Breaches()
        return Breaches()

    def recompute(self, setting: Setting, results: Results, *, hopeless: bool = False) -> Recomputed:
        """A row. The rarer methods are tried where the example needed them, or where the usual ones all fail.

        They are spared in a table that has shown itself `hopeless`.
        """
        broken, fits = self._breaches(setting, results), {}
        for solver in self.solvers if results.numbers else ():
            usual = self.recomputed.fits.get(solver.route)
            needed = usual and usual.attempt and usual.decides(self.results) and usual.attempt.method != "optimum"
            fits[solver.route] = self._fit(solver, setting, results, broken, bool(needed))
        if fits and not (hopeless or any(found.decides(results) for found in fits.values())):
            fits = {solver.route: self._fit(solver, setting, results, broken, True) for solver in self.solvers}
        return Recomputed(results, setting, without_borrowed(fits), broken)

    @cached_property
    def recomputed(self) -> Recomputed:
        """The example's own results."""
        for solver in self.derived:
            solver.best(self.parameters())  # later searches start from this one
        broken, solvers = self._breaches(None, self.results), self._solvers if self.results.numbers else ()
        fits = {solver.route: self._fit(solver, None, self.results, broken, True) for solver in solvers}
        found = Recomputed(self.results, None, without_borrowed(fits), broken)
        if any(found.routes(position)[-1:] == ("repaired",) for position in self.results.numbers):
            return found
        return replace(found, fits={route: other for route, other in found.fits.items() if route != "repaired"})

    @cached_property
    def solvers(self) -> list[Solver]:
        return [solver for solver in self._solvers if solver.route != "repaired" or "repaired" in self.recomputed.fits]

    def solver(self, route: Route) -> Solver:
        return next(solver for solver in self.solvers if solver.route == route)


def likelier_order(study: Study, rows: Sequence[Recomputed]) -> int | None:
    """Another order that does better on the example, or on rows of its tables, than all the routes together."""
    failing = [row for row in rows if row.missed and not row.breaches]
    if len(study.derived) < 2 or study.example.missing or study.recomputed.breaches:
        return None
    if study.model.order is not None or not study.model.small:
        return None
    telling = (row for row in rows if any("exact" not in row.routes(i) for i in row.results.numbers))
    if sum(not row.missed for row in telling) >= len(failing):
        return None  # as many rows show that the order is right
    for order in (order for order in _ORDERS if order != study.order):
        solver = Solver("truncated", study.derived[0].derivation, order, study.seconds)
        tried = [row for row in failing if order < study.order or _is_between(row)][:_ROWS_TRIED]
        for row in tried:
            parameters, guess = study.parameters(row.setting), study.guess(row.setting)
            found = fit(solver, parameters, row.results, guess=guess, methods=["local"])
            left = [position for position in row.results.numbers if not found.has(position)]
            if not left or len(left) + 1 < len(row.missed):
                return order
    return None


def _is_between(row: Recomputed) -> bool:
    """Whether most missed results are no further from the exact ones than a higher order could be."""
    near = 0
    for position in row.missed:
        truncated, exact = (row.fits[route].readings.get(position) for route in ("truncated", "exact"))
        if truncated and exact:
            near += deviation(row.results.cells[position], exact.value) * abs(exact.value) < abs(
                truncated.value - exact.value
            )
    return 2 * near > len(row.missed)

"""A model: its formulas, its values and its optimum.

Each method imports the part of the engine that it needs, so that a command loads no more than it uses.
"""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from inventory_sym._api.arguments import (
    Values,
    by_name,
    checked_box,
    checked_digits,
    checked_order,
    exact_value,
    limited,
)
from inventory_sym._api.solution import Solution, solution_of
from inventory_sym._core.errors import InputError
from inventory_sym._paper import limits, statement
from inventory_sym._paper.formulas import read_formula
from inventory_sym._paper.models import parameters_of
from inventory_sym._paper.statement import Order
from inventory_sym._paper.suggest import quoted
from inventory_sym._syntax.tree import TIME, Node

if TYPE_CHECKING:
    from inventory_sym._api.formulas import Formulas
    from inventory_sym._api.sensitivity import Sensitivity
    from inventory_sym._api.sweep import Sweep
    from inventory_sym._symbolic.derivation import Derivation

_log = logging.getLogger("inventory_sym")
_TIE_TOLERANCE = 1e-6


class Model:
    """What `Paper.model` and `Paper.example` return.

    Wherever a method takes `values`, they are keyed by name and override the example's. An `order` is a whole number,
    for the Taylor polynomial in the small symbols, or "exact". Work that passes `time_limit` seconds of processor time,
    by default 60, raises `InputError`.
    """

    def __init__(
        self, paper: statement.Paper, stated: statement.Model, example: statement.Example | None = None
    ) -> None:
        self._paper = paper
        self._stated = stated
        self._example = example

    @property
    def name(self) -> str:
        return self._stated.name

    @property
    def decisions(self) -> tuple[str, ...]:
        return tuple(map(self._spelled, self._stated.decisions))

    @property
    def parameters(self) -> tuple[str, ...]:
        return tuple(map(self._spelled, parameters_of(self._stated)))

    @property
    def quantities(self) -> tuple[str, ...]:
        return tuple(map(self._spelled, self._stated.quantities))

    @property
    def values(self) -> dict[str, float]:
        """The example's parameters, with any that the paper forgot recovered from its results."""
        return {self._spelled(name): float(value) for name, value in self._defaults(()).items()}

    def derive(self, of: str | None = None, *, order: Order = "exact", time_limit: float | None = None) -> Formulas:
        """The formulas for an expression, or for the stocks and all quantities, in closed form where one exists."""
        from inventory_sym._api.formulas import Formulas
        from inventory_sym._symbolic.output.listing import listing_of

        node = None if of is None else self._read(of)
        with limited(self._stated, "deriving", time_limit):
            return Formulas(listing_of(self._derivation, checked_order(order), node))

    def evaluate(
        self,
        expression: str,
        values: Values | None = None,
        *,
        order: Order = "exact",
        digits: int | None = None,
        time_limit: float | None = None,
    ) -> Any:
        """One value: a float right to 1e-10, or with `digits` an mpmath number right to that many."""
        from inventory_sym._numeric.evaluate import evaluate, evaluate_digits
        from inventory_sym._numeric.limits import NoValueError

        node, order = self._read(expression), checked_order(order)
        point = self._point(values, (*self._stated.symbols, TIME))
        try:
            with limited(self._stated, "evaluating", time_limit):
                if digits is None:
                    value = evaluate(self._derivation, node, point, order=order)
                else:
                    value = evaluate_digits(self._derivation, node, point, checked_digits(digits), order=order)
        except NoValueError as error:
            raise InputError(f"{self._stated.place}: {quoted(expression)}: {error}") from None
        self._mention_ties(point, order)
        return value

    def function(self, expression: str, *, order: Order = "exact") -> Callable[..., Any]:
        """The expression as a function of values by keyword, which may be NumPy arrays that broadcast.

        It is nan at a point outside the model's ranges and assumptions.
        """
        import numpy as np

        from inventory_sym._numeric.evaluate import evaluate_many

        node, order = self._read(expression), checked_order(order)

        def function(**values: Any) -> Any:
            named = by_name(self._stated, values, (*self._stated.symbols, TIME), "symbol")
            try:
                arrays = np.broadcast_arrays(*(np.asarray(value, float) for value in named.values()))
            except (TypeError, ValueError) as error:
                raise InputError(f"{self._stated.place}: expected numbers, or arrays that broadcast: {error}") from None
            points: dict[str, Any] = self._defaults(named)
            points |= {name: array.ravel() for name, array in zip(named, arrays, strict=True)}
            result = evaluate_many(self._derivation, node, points, order=order)
            return result.reshape(arrays[0].shape if arrays else ())[()]

        return function

    def solve(
        self,
        values: Values | None = None,
        *,
        order: Order = "exact",
        within: Mapping[str, tuple[float, float]] | None = None,
        certify: bool = False,
        time_limit: float | None = None,
    ) -> Solution:
        """The optimum over all cases. `within` bounds decisions, a value for one fixes it, and `certify` proves it."""
        from inventory_sym._optimise.continuation import certify_nearby, with_continuing
        from inventory_sym._optimise.cross_check import cross_checked, cross_checked_proof
        from inventory_sym._optimise.optimise import optimise

        model, derivation, order = self._stated, self._derivation, checked_order(order)
        point, box = self._problem(values, within)
        seconds = limits.SECONDS if time_limit is None else time_limit
        if not certify:
            with limited(model, "solving", time_limit):
                found = optimise(derivation, point, order=order, within=box)
            found = with_continuing(derivation, point, found, order, box, seconds)
            return solution_of(model, cross_checked(model, point, found, order, box))

        from inventory_sym._optimise.certify import prove

        with limited(model, "solving", time_limit):
            derivation.cases  # noqa: B018  (the proof and its search keep time limits of their own)
        proof = prove.certify(derivation, point, order=order, within=box)
        found = with_continuing(derivation, point, proof.solution, order, box, seconds)
        proof = cross_checked_proof(model, point, replace(proof, solution=replace(found, genuine=None)), order)
        solution = solution_of(model, proof.solution, proof)
        if found.genuine is None:
            return solution
        nearby = cross_checked_proof(model, point, certify_nearby(derivation, point, found.genuine, order, box), order)
        return replace(solution, continuing=solution_of(model, nearby.solution, nearby))

    def sweep(
        self,
        values: Mapping[str, Any],
        *,
        order: Order = "exact",
        within: Mapping[str, tuple[float, float]] | None = None,
        jobs: int | None = None,
        scheduler: str | None = None,
    ) -> Sweep:
        """`solve` for many parameters at once: the values are numbers, or arrays that broadcast.

        It runs on `jobs` threads, by default enough for every core, or on the Dask cluster at the address `scheduler`.
        """
        from inventory_sym._api.sweep import sweep_arrays

        return sweep_arrays(self, values, order, within, jobs, scheduler)

    def sensitivity(
        self,
        values: Values | None = None,
        *,
        parameters: Iterable[str] | None = None,
        percents: Iterable[float | str] = (-50, -25, 25, 50),
        order: Order = "exact",
        within: Mapping[str, tuple[float, float]] | None = None,
    ) -> Sensitivity:
        """The optimum as each of the `parameters`, by default all, is changed in turn by each of the `percents`."""
        from inventory_sym._api.sensitivity import sensitivity_of

        return sensitivity_of(self, values, parameters, percents, order, within)

    def export(
        self,
        to: Literal["python", "c", "matlab", "mathematica"],
        *,
        order: Order = "exact",
        time_limit: float | None = None,
    ) -> str:
        """The text of a standalone file that computes the formulas, case by case."""
        from inventory_sym._report.export.code import export_code

        with limited(self._stated, "exporting", time_limit):
            return export_code(self._derivation, checked_order(order), to)

    def __repr__(self) -> str:
        example = f" with the values of {self._example.label!r}" if self._example else ""
        return f"<Model {self.name!r} of {self._paper.name!r}{example}>"

    def __str__(self) -> str:
        return self._statement("text").rstrip()

    def _repr_html_(self) -> str:
        return self._statement("html")

    def _statement(self, style: Literal["text", "html"]) -> str:
        from inventory_sym._report.document import Document
        from inventory_sym._report.prose import Prose
        from inventory_sym._report.render.formats import render
        from inventory_sym._report.statement import model_statement

        blocks = model_statement(self._stated, self._paper, Prose(self._paper), 1)
        return render(Document(self._paper.title, tuple(blocks)), style, standalone=False)

    @cached_property
    def _derivation(self) -> Derivation:
        from inventory_sym._symbolic.derivation import derivation_of

        return derivation_of(self._stated)

    def _spelled(self, name: str) -> str:
        return self._stated.spellings.get(name, name)

    def _read(self, expression: str) -> Node:
        return read_formula(self._stated, expression, f"{self._stated.place}: {quoted(expression)}")

    def _problem(
        self, values: Values | None, within: Mapping[str, tuple[float, float]] | None, varied: Iterable[str] = ()
    ) -> tuple[dict[str, Fraction], dict[str, tuple[float, float]]]:
        """The parameters, of which the `varied` ones may be absent, and the bounds on the decisions."""
        model = self._stated
        point, box = self._point(values, model.symbols, varied), checked_box(model, within or {})
        for name in point.keys() & model.decisions:
            if name in box:
                raise InputError(f"{model.place}: {self._spelled(name)} cannot have both a value and bounds")
            box[name] = (float(point[name]), float(point.pop(name)))
        self._require_parameters([*point, *varied])
        return point, box

    def _point(self, values: Values | None, names: Iterable[str], varied: Iterable[str] = ()) -> dict[str, Fraction]:
        named = by_name(self._stated, values or {}, names, "symbol")
        own = {name: exact_value(self._stated, name, value) for name, value in named.items()}
        return self._defaults([*own, *varied]) | own

    def _defaults(self, overridden: Iterable[str]) -> dict[str, Fraction]:
        """The example's values for this model's parameters. Missing ones are recovered, unless `overridden`."""
        if self._example is None:
            return {}
        free = self._stated.symbols.keys() - self._stated.decisions
        recovered = self._recovered if free.intersection(self._example.missing).difference(overridden) else {}
        return {name: value for name, value in {**self._example.given, **recovered}.items() if name in free}

    @cached_property
    def _recovered(self) -> dict[str, Fraction]:
        from inventory_sym._audit.numbers.recover import recovered_values

        assert self._example is not None
        recovered = recovered_values(self._paper, self._example)
        shown = ", ".join(f"{self._spelled(name)} = {float(value):.12g}" for name, value in recovered.items())
        _log.warning("using %s, recovered from the printed results of %s", shown, quoted(self._example.label))
        return recovered

    def _require_parameters(self, names: Iterable[str]) -> None:
        given = set(names)
        if absent := [self._spelled(name) for name in parameters_of(self._stated) if name not in given]:
            examples = ", ".join(map(quoted, self._paper.examples))
            advice = f"; set each, or choose an example: {examples}" if examples and not self._example else ""
            raise InputError(f"{self._stated.place}: no value is given for {', '.join(absent)}{advice}")

    def _mention_ties(self, point: Mapping[str, Fraction], order: Order) -> None:
        from inventory_sym._numeric.evaluate import standing

        if not any(case.ties for case in self._derivation.cases):
            return
        try:
            found = standing(self._derivation, point, order=order)
        except InputError:  # the expression needed fewer values than the ties do
            return
        pairs = zip(found.ties, found.tie_sizes, strict=True)
        if off := [f"{tie:.6g}" for tie, size in pairs if not abs(tie) <= _TIE_TOLERANCE * size]:
            _log.warning("the ties between the decisions do not hold at this point: off by %s", " and ".join(off))

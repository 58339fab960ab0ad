"""An instance: a model with an example's values, against which a caller's values and bounds are checked."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from inventory_sym._core.errors import InputError
from inventory_sym._paper.arguments import Values, Within, by_name, checked_box, exact_value
from inventory_sym._paper.formulas import read_formula
from inventory_sym._paper.models import parameters_of
from inventory_sym._paper.statement import Example, Model, Paper
from inventory_sym._paper.suggest import quoted
from inventory_sym._syntax.tree import Name, Node

_log = logging.getLogger("inventory_sym")


@dataclass(frozen=True, eq=False)
class Instance:
    """Its methods take names as a user spells them, and return canonical ones."""

    paper: Paper
    model: Model
    example: Example | None
    recover: Callable[[Paper, Example], dict[str, Fraction]]
    """Finds the parameters that an example omits from its printed results. It is slow, and called only at need."""

    @property
    def objective_name(self) -> str | None:
        """The quantity that is the objective, if one is."""
        model = self.model
        return next((model.spelled(name) for name in model.quantities if model.objective == Name(name)), None)

    def read(self, expression: str) -> Node:
        return read_formula(self.model, expression, f"{self.model.place}: {quoted(expression)}")

    def parameters_and_box(
        self, values: Values | None, within: Within | None, varied: Iterable[str] = ()
    ) -> tuple[dict[str, Fraction], dict[str, tuple[float, float]]]:
        """Every parameter, of which the `varied` ones may be absent, and the bounds on the decisions."""
        model = self.model
        for name in {*by_name(model, values or {}, model.symbols, "symbol"), *varied} & model.random.keys():
            raise InputError(f"{model.place}: {model.spelled(name)} is random; set the parameters of its distribution")
        point, box = self.point(values, model.symbols, varied), checked_box(model, within or {})
        for name in point.keys() & model.decisions:
            if name in box:
                raise InputError(f"{model.place}: {model.spelled(name)} cannot have both a value and bounds")
            box[name] = (float(point[name]), float(point.pop(name)))
        given = {*point, *varied}
        if absent := [model.spelled(name) for name in parameters_of(model) if name not in given]:
            examples = ", ".join(map(quoted, self.paper.examples))
            advice = f"; set each, or choose an example: {examples}" if examples and not self.example else ""
            raise InputError(f"{model.place}: no value is given for {', '.join(absent)}{advice}")
        return point, box

    def point(self, values: Values | None, names: Iterable[str], varied: Iterable[str] = ()) -> dict[str, Fraction]:
        """The example's values, overridden by `values`, which may set any of the `names`."""
        named = by_name(self.model, values or {}, names, "symbol")
        own = {name: exact_value(self.model, name, value) for name, value in named.items()}
        return self.defaults([*own, *varied]) | own

    def defaults(self, overridden: Iterable[str] = ()) -> dict[str, Fraction]:
        """The example's values for this model's parameters. Missing ones are recovered, unless `overridden`."""
        if self.example is None:
            return {}
        free = self.model.symbols.keys() - self.model.decisions
        recovered = self._recovered if free.intersection(self.example.missing).difference(overridden) else {}
        return {name: value for name, value in {**self.example.given, **recovered}.items() if name in free}

    @cached_property
    def _recovered(self) -> dict[str, Fraction]:
        assert self.example is not None
        recovered = self.recover(self.paper, self.example)
        shown = ", ".join(f"{self.model.spelled(name)} = {float(value):.12g}" for name, value in recovered.items())
        _log.warning("using %s, recovered from the printed results of %s", shown, quoted(self.example.label))
        return recovered

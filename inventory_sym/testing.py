"""Test your own code against a model: `assert_matches` in one call, or `points` in a property of your own."""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

try:
    from hypothesis import HealthCheck, Phase, Verbosity, assume, given, settings
    from hypothesis import strategies as st
    from hypothesis.errors import Unsatisfiable
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        'inventory_sym.testing needs Hypothesis. Install it with: pip install "inventory-sym[testing]"', name=error.name
    ) from None

from inventory_sym._api.arguments import Values, by_name, checked_box, checked_order
from inventory_sym._api.model import Model
from inventory_sym._api.sampling import SECONDS, PieceSampler, Point
from inventory_sym._core.deadline import time_limit
from inventory_sym._core.errors import ComputationError, InputError, InventorySymError
from inventory_sym._numeric.evaluate import evaluate
from inventory_sym._paper.formulas import read_conditions
from inventory_sym._paper.statement import Order
from inventory_sym._paper.suggest import quoted, unknown
from inventory_sym._syntax.names import canonical
from inventory_sym._syntax.tree import TIME, Call, Name, Node

__all__ = ["assert_matches", "points"]

Within = Mapping[str, tuple[float, float]]
When = str | Sequence[str]

_CANCELLATION = 1e-11
"""Where a value is far smaller than its neighbours, rounding may leave this share of theirs."""


def points(
    model: Model,
    values: Values | None = None,
    *,
    order: Order = "exact",
    when: When | None = None,
    within: Within | None = None,
    edges: bool = True,
    time: bool = False,
) -> st.SearchStrategy[dict[str, float]]:
    """A strategy for the parameters and decisions by name: admissible, in any case, and with the ties met at `order`.

    `values`, and those of an example, are held fixed. `within` bounds symbols, and `when` is a condition such as
    "t1 <= mu", or a list of them. With `edges`, some points lie on a border or at the end of a range, such as no decay
    at all. With `time`, each point also has a `t` in the cycle.
    """
    stocks = [Call(stock, (Name(TIME),)) for stock in _checked(model)._stated.stocks]
    samplers = _samplers(
        model, [Name(TIME), *stocks] if time else [], values, checked_order(order), when, within, edges
    )
    inside = st.one_of([sampler.strategy() for sampler in samplers])
    on_edges = [point for sampler in samplers for point in sampler.edge_points]
    either = st.integers(0, 3).flatmap(lambda n: st.sampled_from(on_edges) if n == 3 and on_edges else inside)
    return either.map(lambda point: _spelled(model, point))


def assert_matches(
    function: Callable[..., Any],
    model: Model,
    expression: str,
    values: Values | None = None,
    *,
    order: Order = "exact",
    when: When | None = None,
    within: Within | None = None,
    edges: bool = True,
    rtol: float = 1e-8,
    atol: float = 1e-12,
    examples: int = 200,
) -> None:
    """Assert that `function` gives the value of `expression` at about `examples` points, shared among the cases.

    The function is passed the symbols that its signature names; underscores do not matter, so `lambda_` is `lambda`.
    The points are always the same ones, and the other arguments are as for `points`. A failure is shrunk to a simple
    point, and shows both values.
    """
    __tracebackhide__ = True
    node, order = _checked(model)._read(expression), checked_order(order)
    if not (isinstance(examples, int) and examples > 0 and 0 <= rtol < math.inf and 0 <= atol < math.inf):
        raise InputError("examples is a positive whole number, and rtol and atol are finite and not negative")
    samplers = _samplers(model, [node], values, order, when, within, edges)
    names = [name for name in samplers[0].anchors[0] if all(name in sampler.anchors[0] for sampler in samplers)]
    comparison = _Comparison(_caller(function, model, names), model, node, order, rtol, atol)

    def holds(point: Point) -> None:
        assume(comparison.check(point))

    for sampler in samplers:
        test = settings(
            max_examples=max(examples // len(samplers), min(examples, 20)),
            derandomize=True,
            database=None,
            deadline=None,
            phases=(Phase.generate, Phase.shrink),
            report_multiple_bugs=False,
            suppress_health_check=list(HealthCheck),
            verbosity=Verbosity.quiet,
        )(given(sampler.strategy())(holds))
        try:
            test()
            for point in sampler.edge_points:
                comparison.check(point)
        except Unsatisfiable:
            raise ComputationError(
                f"{model._stated.place}: {quoted(expression)} has a value at no point that was tried in one case"
            ) from None
        except _Mismatch as mismatch:
            how = "exactly" if order == "exact" else f"at order {order}"
            name = getattr(function, "__name__", "the function")
            raise AssertionError(f"{name} does not match {expression} {how}\n{mismatch}") from mismatch.__cause__


class _Mismatch(Exception):
    pass


class _Comparison:
    def __init__(
        self, call: Callable[[Point], Any], model: Model, node: Node, order: Order, rtol: float, atol: float
    ) -> None:
        self.call, self.model, self.node, self.order, self.rtol, self.atol = call, model, node, order, rtol, atol

    def check(self, point: Point) -> bool:
        """Whether the point could be used. Raises if the function is wrong there."""
        try:
            expected = self._true_value(point)
        except InventorySymError:
            return False
        cause = None
        try:
            found = self.call(point)
            miss = abs(found - expected) - self.atol - self.rtol * abs(expected)
            if miss <= 0 or miss <= _CANCELLATION * max(self._sizes_near(point), default=0):
                return True
            outcome = f"gives  {found}"
        except Exception as error:
            outcome, cause = f"raises {type(error).__name__}: {error}", error
        shown = ", ".join(f"{name}={value!r}".removesuffix(".0") for name, value in _spelled(self.model, point).items())
        raise _Mismatch(f"  at {shown}\n  the function {outcome}\n  the model    gives  {expected}") from cause

    def _sizes_near(self, point: Point) -> Iterator[float]:
        """The size of the true value with each symbol in turn halved, or moved off zero."""
        for name, value in point.items():
            with suppress(InventorySymError):
                yield abs(self._true_value(point | {name: value / 2 or 1e-3}, outside=True))

    def _true_value(self, point: Point, *, outside: bool = False) -> float:
        with time_limit(SECONDS):
            return evaluate(self.model._derivation, self.node, point, order=self.order, outside=outside)


def _checked(model: Model) -> Model:
    if not isinstance(model, Model):
        raise InputError(f"expected a model, such as load(...).model(), not {type(model).__name__}")
    return model


def _samplers(
    model: Model,
    nodes: list[Node],
    values: Values | None,
    order: Order,
    when: When | None,
    within: Within | None,
    edges: bool,
) -> list[PieceSampler]:
    """One for each piece of `nodes` that has a point."""
    stated, derivation = model._stated, model._derivation
    texts: Sequence[Any] = [] if when is None else when if isinstance(when, list | tuple) else [when]
    if not all(isinstance(text, str) for text in texts):
        raise InputError(f'{stated.place}: when: expected a condition as text, such as "t1 <= T", or a list of them')
    conditions = read_conditions(stated, texts, f"{stated.place}: when")
    if any(link.operator == "=" for link in conditions):
        raise InputError(f"{stated.place}: when: only inequalities are allowed here; `values` fixes a symbol")
    bounds = by_name(stated, within or {}, stated.symbols, "symbol")
    box = checked_box(replace(stated, decisions=tuple(stated.symbols)), bounds)
    if both := box.keys() & by_name(stated, values or {}, stated.symbols, "symbol").keys():
        raise InputError(f"{stated.place}: {model._spelled(min(both))} cannot have both a value and bounds")
    fixed = {name: value for name, value in model._point(values, stated.symbols).items() if name not in box}
    pieces = derivation.split([*nodes, stated.objective], conditions)
    samplers = [PieceSampler(derivation, piece, order, fixed, box, edges) for piece in pieces]
    if samplers := [sampler for sampler in samplers if sampler.anchors]:
        return samplers
    raise InputError(f"{stated.place}: no admissible point was found with these values, bounds and conditions")


def _caller(function: Callable[..., Any], model: Model, names: list[str]) -> Callable[[Point], Any]:
    """Calls `function` with the symbols that it asks for."""
    positional, keywords, takes_all = [], {}, False
    for parameter in inspect.signature(function).parameters.values():
        name = canonical(parameter.name)
        if parameter.kind in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL):
            takes_all |= parameter.kind is parameter.VAR_KEYWORD
        elif name not in names:
            if parameter.default is parameter.empty:
                place = f"{model._stated.place}: the function's arguments"
                raise unknown(place, "symbol", parameter.name, map(model._spelled, names))
        elif parameter.kind is parameter.POSITIONAL_ONLY:
            positional.append(name)
        else:
            keywords[name] = parameter.name
    if takes_all:
        keywords = {name: model._spelled(name) for name in names if name not in positional} | keywords
    return lambda point: function(*(point[n] for n in positional), **{word: point[n] for n, word in keywords.items()})


def _spelled(model: Model, point: Point) -> dict[str, float]:
    order = (TIME, *model._stated.decisions, *model._stated.symbols)
    return {model._spelled(name): point[name] for name in order if name in point}

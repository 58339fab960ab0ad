"""Test your own code against a model: `assert_matches` in one call, or `points` in a property of your own."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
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

from inventory_sym._core.errors import ComputationError, InputError
from inventory_sym._paper.arguments import Values, Within, by_name, checked_box, checked_order
from inventory_sym._paper.formulas import read_conditions
from inventory_sym._paper.instance import Instance
from inventory_sym._paper.statement import Order
from inventory_sym._paper.suggest import quoted
from inventory_sym._symbolic.derivation import derivation_of
from inventory_sym._syntax.tree import TIME, Call, Name, Node
from inventory_sym._testing.comparison import MismatchError, PointCheck, caller, spelled_point
from inventory_sym._testing.strategy import PieceSampler, Point
from inventory_sym.model import Model, instance_of

__all__ = ["assert_matches", "points"]

When = str | Sequence[str]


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
    instance = instance_of(model)
    stocks = [Call(stock, (Name(TIME),)) for stock in instance.model.stocks]
    samplers = _samplers(
        instance, [Name(TIME), *stocks] if time else [], values, checked_order(order), when, within, edges
    )
    inside = st.one_of([sampler.strategy() for sampler in samplers])
    on_edges = [point for sampler in samplers for point in sampler.edge_points]
    either = st.integers(0, 3).flatmap(lambda n: st.sampled_from(on_edges) if n == 3 and on_edges else inside)
    return either.map(lambda point: spelled_point(instance, point))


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
    instance = instance_of(model)
    node, order = instance.read(expression), checked_order(order)
    if not (isinstance(examples, int) and examples > 0 and 0 <= rtol < math.inf and 0 <= atol < math.inf):
        raise InputError("examples is a positive whole number, and rtol and atol are finite and not negative")
    samplers = _samplers(instance, [node], values, order, when, within, edges)
    names = [name for name in samplers[0].anchors[0] if all(name in sampler.anchors[0] for sampler in samplers)]
    comparison = PointCheck(caller(function, instance, names), instance, node, order, rtol, atol)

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
                f"{instance.model.place}: {quoted(expression)} has a value at no point that was tried in one case"
            ) from None
        except MismatchError as mismatch:
            how = "exactly" if order == "exact" else f"at order {order}"
            name = getattr(function, "__name__", "the function")
            raise AssertionError(f"{name} does not match {expression} {how}\n{mismatch}") from mismatch.__cause__


def _samplers(
    instance: Instance,
    nodes: list[Node],
    values: Values | None,
    order: Order,
    when: When | None,
    within: Within | None,
    edges: bool,
) -> list[PieceSampler]:
    """One for each piece of `nodes` that has a point."""
    stated, derivation = instance.model, derivation_of(instance.model)
    texts: Sequence[Any] = [] if when is None else when if isinstance(when, list | tuple) else [when]
    if not all(isinstance(text, str) for text in texts):
        raise InputError(f'{stated.place}: when: expected a condition as text, such as "t1 <= T", or a list of them')
    conditions = read_conditions(stated, texts, f"{stated.place}: when")
    if any(link.operator == "=" for link in conditions):
        raise InputError(f"{stated.place}: when: only inequalities are allowed here; `values` fixes a symbol")
    bounds = by_name(stated, within or {}, stated.symbols, "symbol")
    box = checked_box(replace(stated, decisions=tuple(stated.symbols)), bounds)
    if both := box.keys() & by_name(stated, values or {}, stated.symbols, "symbol").keys():
        raise InputError(f"{stated.place}: {stated.spelled(min(both))} cannot have both a value and bounds")
    fixed = {name: value for name, value in instance.point(values, stated.symbols).items() if name not in box}
    pieces = derivation.split([*nodes, stated.objective], conditions)
    samplers = [PieceSampler(derivation, piece, order, fixed, box, edges) for piece in pieces]
    if samplers := [sampler for sampler in samplers if sampler.anchors]:
        return samplers
    raise InputError(f"{stated.place}: no admissible point was found with these values, bounds and conditions")

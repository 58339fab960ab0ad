"""A user's function held against a model's value at one point."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from inventory_sym._core.deadline import time_limit
from inventory_sym._core.errors import InventorySymError
from inventory_sym._numeric.evaluate import evaluate
from inventory_sym._paper.instance import Instance
from inventory_sym._paper.statement import Order
from inventory_sym._paper.suggest import unknown
from inventory_sym._symbolic.derivation import derivation_of
from inventory_sym._syntax.names import canonical
from inventory_sym._syntax.tree import TIME, Node
from inventory_sym._testing.strategy import SECONDS, Point

_CANCELLATION = 1e-11
"""Where a value is far smaller than its neighbours, rounding may leave this share of theirs."""


class MismatchError(Exception):
    """The function is wrong at a point. The message shows the point and both values."""


@dataclass(frozen=True)
class PointCheck:
    call: Callable[[Point], Any]
    instance: Instance
    node: Node
    order: Order
    rtol: float
    atol: float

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
        shown = ", ".join(
            f"{name}={value!r}".removesuffix(".0") for name, value in spelled_point(self.instance, point).items()
        )
        raise MismatchError(f"  at {shown}\n  the function {outcome}\n  the model    gives  {expected}") from cause

    def _sizes_near(self, point: Point) -> Iterator[float]:
        """The size of the true value with each symbol in turn halved, or moved off zero."""
        for name, value in point.items():
            with suppress(InventorySymError):
                yield abs(self._true_value(point | {name: value / 2 or 1e-3}, outside=True))

    def _true_value(self, point: Point, *, outside: bool = False) -> float:
        with time_limit(SECONDS):
            derivation = derivation_of(self.instance.model)
            return evaluate(derivation, self.node, point, order=self.order, outside=outside)


def caller(function: Callable[..., Any], instance: Instance, names: list[str]) -> Callable[[Point], Any]:
    """Calls `function` with the symbols that it asks for."""
    positional, keywords, takes_all = [], {}, False
    for parameter in inspect.signature(function).parameters.values():
        name = canonical(parameter.name)
        if parameter.kind in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL):
            takes_all |= parameter.kind is parameter.VAR_KEYWORD
        elif name not in names:
            if parameter.default is parameter.empty:
                place = f"{instance.model.place}: the function's arguments"
                raise unknown(place, "symbol", parameter.name, map(instance.model.spelled, names))
        elif parameter.kind is parameter.POSITIONAL_ONLY:
            positional.append(name)
        else:
            keywords[name] = parameter.name
    if takes_all:
        keywords = {name: instance.model.spelled(name) for name in names if name not in positional} | keywords
    return lambda point: function(*(point[n] for n in positional), **{word: point[n] for n, word in keywords.items()})


def spelled_point(instance: Instance, point: Point) -> dict[str, float]:
    order = (TIME, *instance.model.decisions, *instance.model.symbols)
    return {instance.model.spelled(name): point[name] for name in order if name in point}

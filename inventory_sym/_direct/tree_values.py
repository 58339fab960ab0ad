"""What the stocks need of the evaluator. The two call each other, as an ODE or a condition may hold a stock."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Protocol

from inventory_sym._direct.accuracy import Accuracy
from inventory_sym._direct.stretches import Value
from inventory_sym._paper.statement import Model
from inventory_sym._syntax import tree

HUGE = 2.0**200
"""Put in for an unknown of a linear equation, it gives that unknown's coefficient free of cancellation."""


class TreeValues(Protocol):
    model: Model
    accuracy: Accuracy
    quantities: dict[str, Value]

    def value(self, node: tree.Node, scope: Mapping[str, Value]) -> Value: ...

    def sign(self, left: Value, right: Value) -> int: ...

    def axes(self, scope: Mapping[str, Value], *others: Value) -> int: ...

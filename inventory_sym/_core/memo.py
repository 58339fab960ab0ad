"""A memo for functions of values that are too large to hash, such as a model."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import TypeVar

Value = TypeVar("Value")
Result = TypeVar("Result")


def by_identity(size: int) -> Callable[[Callable[[Value], Result]], Callable[[Value], Result]]:
    """Keep the results for the latest `size` objects. Each object is kept too, so that no other takes its `id`."""

    def decorate(function: Callable[[Value], Result]) -> Callable[[Value], Result]:
        known: dict[int, tuple[Value, Result]] = {}

        @wraps(function)
        def remembered(value: Value) -> Result:
            entry = known.pop(id(value), None)
            known[id(value)] = entry = entry or (value, function(value))
            for stale in list(known)[: -size // 2] if len(known) > size else ():
                known.pop(stale, None)
            return entry[1]

        return remembered

    return decorate

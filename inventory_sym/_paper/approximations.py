"""The keys `order` and `approximate`, of a model and of an equation, and what they say in words."""

from __future__ import annotations

from dataclasses import replace
from math import factorial

from inventory_sym._core.errors import InputError
from inventory_sym._core.words import listed
from inventory_sym._paper import limits
from inventory_sym._paper.schema import EquationEntry, ModelEntry
from inventory_sym._paper.statement import Approximation, Model, Order
from inventory_sym._paper.suggest import quoted
from inventory_sym._paper.symbols import declare
from inventory_sym._syntax.names import canonical

_SPELT_OUT = 3


def read_approximation(
    entry: ModelEntry | EquationEntry, model: Model, place: str
) -> tuple[Order | None, Approximation]:
    """The order and the approximation that an entry states. Each key that it lacks is taken from `model`."""
    order, approximation = model.order, model.approximation
    if isinstance(entry.order, dict):
        degrees = _degrees(entry.order, model, f"{place}: order")
        order, approximation = sum(degree for _, degree in degrees), replace(approximation, degrees=degrees)
    elif entry.order is not None:
        order, approximation = entry.order, replace(approximation, degrees=())
    if entry.approximate is not None:
        approximation = replace(approximation, exp=entry.approximate.exp, log=entry.approximate.log)
    return order, approximation


def _degrees(given: dict[str, int], model: Model, place: str) -> tuple[tuple[str, int], ...]:
    for text in given:
        if canonical(text) not in model.small:
            raise InputError(f"{place}: {quoted(text)} is not among the model's `small` symbols")
    degrees = dict(zip(declare(given, place), given.values(), strict=True))
    if lacking := [model.spellings[name] for name in model.small if name not in degrees]:
        raise InputError(f"{place}: give a degree for each small symbol; there is none for {listed(lacking)}")
    if sum(degrees.values()) > limits.ORDER:
        raise InputError(f"{place}: the degrees add up to more than the limit of {limits.ORDER}")
    return tuple((name, degrees[name]) for name in model.small)


def in_words(approximation: Approximation, model: Model) -> str:
    """Such as "1 + x + x^2/2 for exp(x) and delta dropped"; empty if there is no approximation."""
    parts = []
    if n := approximation.exp:
        terms = ["1", "x", *(f"x^{k}/{factorial(k)}" for k in range(2, n + 1))]
        parts.append(f"{' + '.join(terms)} for exp(x)" if n <= _SPELT_OUT else f"exp(x) to degree {n}")
    if n := approximation.log:
        terms = ["x", *(f"{'-+'[k % 2]} x^{k}/{k}" for k in range(2, n + 1))]
        parts.append(f"{' '.join(terms)} for log(1 + x)" if n <= _SPELT_OUT else f"log(1 + x) to degree {n}")
    for name, degree in approximation.degrees:
        spelt = model.spelled(name)
        parts.append(f"{spelt} kept to degree {degree}" if degree else f"{spelt} dropped")
    return listed(parts)

"""Random parameters: the distributions that a file may state, and what each asks of its parameters."""

from __future__ import annotations

import re
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from inventory_sym._core.errors import InputError
from inventory_sym._paper.formulas import located, read_formula
from inventory_sym._paper.scope import Scope
from inventory_sym._paper.statement import Declaration, Distribution, Model
from inventory_sym._paper.suggest import quoted
from inventory_sym._syntax.parse import parse_formula
from inventory_sym._syntax.plain.printer import to_plain
from inventory_sym._syntax.tree import Call, Comparison, Name, Node, Number, Quotient, Sum

_FORMS = {
    "uniform": "a, b",
    "triangular": "a, m, b",
    "beta": "a, b",
    "exponential": "rate",
    "normal": "mean, sd",
}
_ZERO, _ONE = Number("0"), Number("1")


def read_distributions(model: Model) -> dict[str, Distribution]:
    """Of the model's random symbols. One that the model defines is not among them."""
    scope, found = Scope.of(model), {}
    random = {name: symbol for name, symbol in model.symbols.items() if symbol.distribution is not None}
    for name, symbol in random.items():
        shown = model.spelled(name)
        place = f"{model.place}: the distribution of {shown}"
        if name in model.decisions:
            raise InputError(f"{model.place}: decisions: {shown} is random, so it cannot be chosen")
        if name in model.small:
            raise InputError(
                f"{model.place}: small: {shown} is random, so it has no one size; "
                "name the parameters of its distribution instead"
            )
        kind, parameters = _read(scope, symbol.distribution or "", place)
        if scope.stocks_in(parameters) or scope.names_in(parameters) & random.keys():
            raise InputError(f"{place}: its parameters may hold no stock and no random symbol")
        found[name] = _within_range(kind, parameters, symbol, place)
    return found


def _read(scope: Scope, text: str, place: str) -> tuple[str, tuple[Node, ...]]:
    kind = re.split(r"[(\s]", text.strip())[0]
    if kind not in _FORMS:
        forms = ", ".join(f"{name}({form})" for name, form in _FORMS.items())
        raise InputError(f"{place}: {quoted(text)} is not one of {forms}")
    with located(place):
        call = parse_formula(text, replace(scope.known, functions=scope.known.functions | {kind}))
    if not isinstance(call, Call) or call.primes or len(call.arguments) != len(_FORMS[kind].split(",")):
        raise InputError(f"{place}: write it as {kind}({_FORMS[kind]})")
    return kind, tuple(read_formula(scope, to_plain(part), place, timeless=True) for part in call.arguments)


def _within_range(kind: str, parameters: tuple[Node, ...], symbol: Declaration, place: str) -> Distribution:
    low: Node | None
    high: Node | None
    if kind in ("uniform", "triangular"):
        low, high, ordered = parameters[0], parameters[-1], list(pairwise(parameters))
    else:
        low, high = None if kind == "normal" else _ZERO, _ONE if kind == "beta" else None
        ordered = [(_ZERO, parameter) for parameter in parameters[kind == "normal" :]]
    if (low is None and symbol.low is not None) or (high is None and symbol.high is not None):
        raise InputError(f"{place}: it is unbounded, and so leaves the symbol's range; widen `range`, or leave it out")
    if low is not None and symbol.low is not None:
        ordered.append((_exactly(symbol.low), low))
    if high is not None and symbol.high is not None:
        ordered.append((high, _exactly(symbol.high)))
    return Distribution(kind, parameters, low, high, tuple(Comparison(a, "<=", b) for a, b in ordered))


def _exactly(value: Fraction) -> Node:
    size = Quotient(Number(str(abs(value.numerator))), Number(str(value.denominator)))
    return Sum((size,), (-1 if value < 0 else 1,))


def in_support(name: str, distribution: Distribution) -> list[Comparison]:
    """That a random symbol has a value which it can take."""
    ends = ((distribution.low, Name(name)), (Name(name), distribution.high))
    return [Comparison(lesser, "<=", greater) for lesser, greater in ends if lesser and greater]

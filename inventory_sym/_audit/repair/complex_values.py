"""A syntax tree as complex floats, at many points and for many variants at once.

The last axis of an array runs over the points and the one before it over the variants. Each enclosing integral adds an
axis in front. These values only screen candidates, so they need no error bounds.
"""

from __future__ import annotations

import operator
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache, reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sympy import Expr

from inventory_sym._core.deadline import check_deadline
from inventory_sym._numeric.quadrature import tanh_sinh
from inventory_sym._symbolic.expressions import MEMO, Quad
from inventory_sym._syntax.functions import FUNCTIONS, library_function, row_of
from inventory_sym._syntax.tree import (
    At,
    Bracket,
    Call,
    Derivative,
    Expectation,
    Integral,
    Name,
    Node,
    Number,
    Piecewise,
    Power,
    Product,
    Quotient,
    Sum,
    Summation,
    children,
    walk,
)

Array = NDArray[Any]

MAX_NESTING = 3
"""Integrals nested deeper than this are not screened."""

_NODES, _WEIGHTS = tanh_sinh(0.14 * np.arange(-21, 22), 0.14)
"""The tanh-sinh rule on [0, 1], which copes with a power of any exponent at either end."""

_NEARLY_ZERO = 1e-25
"""Stands for a sum that a slip has made zero, such as t1 - t1, so that edits of it still have a ratio."""
_CONSTANTS = {"e": np.e, "pi": np.pi}


def constant(value: complex) -> Array:
    return np.array([[value]], dtype=complex)


def opaque_parts(node: Node, functions: frozenset[str]) -> Iterator[Node]:
    """The subtrees that only the derivation can evaluate, given the names of the model's stocks and functions."""

    def needs_model(part: Node) -> bool:
        return isinstance(part, Derivative | Summation | At | Expectation) or (
            isinstance(part, Call) and part.name in functions
        )

    if needs_model(node) or (isinstance(node, Integral) and any(map(needs_model, walk(node)))):
        yield node
    else:
        for child in children(node):
            yield from opaque_parts(child, functions)


class Evaluation:
    """The values of names and of opaque subtrees, and of every node that has been evaluated from them."""

    def __init__(self, names: Mapping[str, Array], opaque: Mapping[Node, Array], level: int = 0) -> None:
        self.names = names
        self.opaque = opaque
        self.level = level
        self._known: dict[int, tuple[Node, Array]] = {}

    def is_opaque(self, node: Node) -> bool:
        return (
            isinstance(node, Call | Integral | Summation | At | Expectation | Derivative)
            and bool(self.opaque)
            and node in self.opaque
        )

    def value(self, node: Node) -> Array:
        if isinstance(node, Name):
            return self.names[node.name] if node.name in self.names else constant(_CONSTANTS.get(node.name, np.nan))
        known = self._known.get(id(node))
        if known is None:
            known = self._known[id(node)] = (node, self._compute(node))
        return known[1]

    def _compute(self, node: Node) -> Array:
        if isinstance(node, Number):
            return constant(float(node.text))
        if self.is_opaque(node):
            return self.opaque[node]
        if isinstance(node, Integral):
            return self.integral(node, self.value(node.lower), self.value(node.upper))
        value = combine(node, [self.value(child) for child in children(node)])
        return value + _NEARLY_ZERO if isinstance(node, Sum) else value

    def integral(self, node: Integral, lower: Array, upper: Array) -> Array:
        if self.level >= MAX_NESTING:
            return constant(np.nan)
        return self.total(self.inside(node, lower, upper).value(node.body)) * (upper - lower)

    def inside(self, node: Integral, lower: Array, upper: Array) -> Evaluation:
        """The scope of an integrand."""
        check_deadline()
        variable = lower + (upper - lower) * self._along(_NODES)
        return Evaluation({**self.names, node.variable: variable}, self.opaque, self.level + 1)

    def total(self, integrand: Array) -> Array:
        """The mean of an integrand over its interval."""
        return (integrand * self._along(_WEIGHTS)).sum(axis=0)

    def _along(self, rule: Array) -> Array:
        return rule.reshape(-1, *[1] * (self.level + 2))


def combine(node: Node, parts: Sequence[Array]) -> Array:
    """The value of `node`, given those of its children."""
    match node:
        case Sum(_, signs):
            total = parts[0] if signs[0] > 0 else -parts[0]
            for part, sign in zip(parts[1:], signs[1:], strict=True):
                total = total + part if sign > 0 else total - part
            return total
        case Product():
            return reduce(operator.mul, parts)
        case Quotient():
            return parts[0] / parts[1]
        case Power():
            return power(*parts)
        case Bracket():
            return parts[0]
        case Call(name) if name in FUNCTIONS:
            return _call(name, parts)
        case Piecewise():
            return _first_branch(node, parts)
    return constant(np.nan)


def power(base: Array, exponent: Array) -> Array:
    return (base + 0j) ** exponent  # Adding zero clears a negative zero, so negative bases share one branch.


def _call(name: str, parts: Sequence[Array]) -> Array:
    """A built-in function. Those with corners take the side on which the real part lies."""
    if name == "abs":
        return (parts[0] + 0j) * np.sign(parts[0].real)
    if name in ("min", "max"):
        return reduce(np.minimum if name == "min" else np.maximum, parts)
    row = FUNCTIONS[name]
    arguments = [part + 0j if i == row.variable else part.real for i, part in enumerate(parts)]
    if row.continued:
        from scipy import special

        return row.continued(special, *arguments)
    return library_function(row)(*arguments)


def _first_branch(node: Piecewise, parts: Sequence[Array]) -> Array:
    take = iter(parts).__next__
    values, tests = [], []
    for branch in node.branches:
        values.append(take())
        holds = np.array(True)
        for link in branch.conditions:
            holds = holds & ((take().real < take().real) == link.operator.startswith("<"))
        tests.append(holds)
    return np.select(tests, values, np.nan)


@lru_cache(MEMO)
def plain_tree(expr: Expr) -> Node:
    """A tree with the value of `expr` and no thought for layout. Shared parts stay shared."""
    if expr.is_Symbol:
        return Name(expr.name)
    if expr.is_Atom:
        return Number(repr(float(expr)) if expr.is_real else "nan")
    parts = tuple(map(plain_tree, expr.args))
    if isinstance(expr, Quad):
        return Integral(parts[0], expr.args[1].name, parts[2], parts[3])
    if expr.is_Add or expr.is_Mul:
        return Sum(parts, (1,) * len(parts)) if expr.is_Add else Product(parts)
    if expr.is_Pow:
        return Power(*parts)
    return Call(row.name if (row := row_of(expr)) else type(expr).__name__, parts)

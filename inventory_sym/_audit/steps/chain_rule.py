"""The derivative of an inner function is lost: as a factor in a derivative, or as a divisor in an integral."""

from __future__ import annotations

from functools import partial

from sympy import Add, Expr, Function, Mul, Pow, Symbol, expand_mul

from inventory_sym._audit.steps.operations import Differentiating, Integrating, Misstep, Offers, Operation
from inventory_sym._symbolic.calculus.integrate import close
from inventory_sym._symbolic.expressions import Quad, differentiate, quad, split_constant, substitute, symbols_in

_INNER = Symbol("_inner", real=True)


def offers(operation: Operation) -> Offers:
    if isinstance(operation, Differentiating):
        body, x = close(operation.body), operation.variable
        for inner in _inner_functions(body, x):
            if (slope := differentiate(inner, x)) != 1:
                yield Misstep("inner-derivative-lost", (inner, x, slope)), partial(_derivative, body, x, inner)
    elif isinstance(operation, Integrating):
        for slope in dict.fromkeys(slope for *_, x, whole in operation.parts for _, slope in _terms(whole, x)):
            if slope != 1:
                yield Misstep("inner-divisor-lost", (operation.site, slope)), partial(_integral, operation, slope)


def _inner_of(expr: Expr, x: Symbol) -> Expr | None:
    """The one argument that holds `x`, of a function or a power."""
    moving = [part for part in expr.args if x in symbols_in(part)] if isinstance(expr, Function | Pow) else []
    return moving[0] if len(moving) == 1 else None


def _inner_functions(expr: Expr, x: Symbol) -> dict[Expr, None]:
    found = {} if (inner := _inner_of(expr, x)) is None else {inner: None}
    for part in () if isinstance(expr, Quad) or x not in symbols_in(expr) else expr.args:
        found |= _inner_functions(part, x)
    return found


def _derivative(body: Expr, x: Symbol, inner: Expr) -> Expr:
    outer = body.replace(lambda part: _inner_of(part, x) == inner, lambda part: part.xreplace({inner: _INNER}))
    return substitute(differentiate(outer, x) + differentiate(outer, _INNER), {_INNER: inner})


def _terms(integrand: Expr, x: Symbol) -> list[tuple[Expr, Expr]]:
    """Each term, with k if it is a constant times a function of k*x + m, and otherwise with 1."""
    terms = []
    for term in Add.make_args(expand_mul(integrand, deep=False)):
        inner = _inner_of(split_constant(term, x)[1], x)
        slope = Mul() if inner is None else differentiate(inner, x)
        terms.append((term, Mul() if x in symbols_in(slope) else slope))
    return terms


def _integral(operation: Integrating, lost: Expr) -> Expr:
    return Add(
        *(
            quad(term, x, start, end) * (lost if slope == lost else 1)
            for start, end, x, integrand in operation.parts
            for term, slope in _terms(integrand, x)
        )
    )

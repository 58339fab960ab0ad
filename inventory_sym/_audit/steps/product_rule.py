"""A term of the product or quotient rule is lost: a factor such as 1/T is taken for a constant, or the others are."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from sympy import Expr, Mul, Symbol

from inventory_sym._audit.steps.operations import Differentiating, Misstep, Offers, Operation, held
from inventory_sym._symbolic.expressions import Quad, depth, differentiate, substitute, symbols_in

_LONGEST = 8
"""The most operations in a factor that a sentence can name."""


def offers(operation: Operation) -> Offers:
    if isinstance(operation, Differentiating):
        body, x = operation.body, operation.variable
        for factor in dict.fromkeys(_factors(body, x)):
            if not depth(factor) and factor.count_ops() <= _LONGEST:
                yield Misstep("factor-held", (x, factor)), partial(_derivative, body, x, factor, others=False)
                yield Misstep("other-factors-held", (x, factor)), partial(_derivative, body, x, factor, others=True)


def _moving(expr: Expr, x: Symbol) -> list[Expr]:
    return [] if isinstance(expr, Quad) else [part for part in expr.args if x in symbols_in(part)]


def _factors(expr: Expr, x: Symbol) -> Iterator[Expr]:
    """Those of the products that need the rule."""
    moving = _moving(expr, x)
    yield from moving if expr.is_Mul and len(moving) > 1 else ()
    for part in moving:
        yield from _factors(part, x)


def _derivative(body: Expr, x: Symbol, factor: Expr, *, others: bool) -> Expr:
    def holding(expr: Expr) -> Expr:
        moving = _moving(expr, x)
        if expr.is_Mul and len(moving) > 1 and factor in moving:
            return Mul(*(substitute(f, {x: held(x)}) if (f != factor) == others else f for f in expr.args))
        return expr.func(*map(holding, expr.args)) if moving else expr

    return substitute(differentiate(holding(body), x), {held(x): x})

"""The total derivative, which authors take once they have used the ties to eliminate some decisions.

Those decisions follow the ties. By the implicit function theorem the derivative is a ratio of two Jacobians, so the
ties need not be solved.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

from sympy import Add, Expr, S, Symbol

from inventory_sym._audit.equations.sides import Reference, Sides, sides_of
from inventory_sym._paper.statement import Equation
from inventory_sym._symbolic.algebra.normal import is_zero
from inventory_sym._symbolic.expressions import differentiate, symbols_in
from inventory_sym._symbolic.series.truncation import closed_form
from inventory_sym._syntax import tree


def along_ties(
    reference: Reference, equation: Equation, extra: Sequence[tree.Node] = ()
) -> Iterator[tuple[Sides, ...]]:
    """If `of` is a derivative in decisions, its sides for each choice of other decisions to follow the ties."""
    derivation = reference.derivation
    body, variables = equation.of, list[Symbol]()
    while isinstance(body, tree.Derivative) and body.variable in derivation.model.decisions:
        variables = [derivation.symbols[body.variable]] * body.times + variables
        body = body.body
    ties = max(len(case.ties) for case in derivation.cases)
    if not (body and variables and ties) or equation.optimum:
        return
    pieces = sides_of(reference, replace(equation, of=body), extra)
    if any(len(sides.piece.ties) != ties for sides in pieces):
        return
    kept = frozenset().union(*(symbols_in(sides.piece.values[1]) for sides in pieces))
    choices = combinations([x for x in derivation.decisions if x not in variables], ties)
    for following in sorted(choices, key=lambda chosen: len(kept.intersection(chosen))):
        if not any(is_zero(closed_form(_jacobian(p.piece.ties, following), equation.order)) for p in pieces):
            yield tuple(_differentiated(sides, variables, following) for sides in pieces)


def _differentiated(sides: Sides, variables: Sequence[Symbol], following: Sequence[Symbol]) -> Sides:
    ties, (value, *others) = sides.piece.ties, sides.piece.values
    for x in variables:
        value = _jacobian((value, *ties), (x, *following)) / _jacobian(ties, following)
    sides = replace(sides, piece=replace(sides.piece, values=(value, *others)), following=tuple(following))
    for _ in following:
        sides = sides.solved_for(following)
    return sides


def _jacobian(exprs: Sequence[Expr], symbols: Sequence[Symbol]) -> Expr:
    """The determinant, expanded along its first row."""
    if not exprs:
        return S.One
    return Add(
        *(
            (-1) ** i * differentiate(exprs[0], x) * _jacobian(exprs[1:], (*symbols[:i], *symbols[i + 1 :]))
            for i, x in enumerate(symbols)
        )
    )

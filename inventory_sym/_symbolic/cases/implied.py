"""Equations that a printed equation implies.

A paper may print the holding cost h*held but not `held`, and then build on `held`. Dividing the printed formula by h
gives the authors' own formula for it, so that a mistake there can be traced into later equations.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

from inventory_sym._core.memo import by_identity
from inventory_sym._paper.scope import Scope
from inventory_sym._paper.statement import Equation, Model
from inventory_sym._syntax import tree

_KEPT_EQUATIONS = 4_000


@by_identity(64)
def implications(model: Model) -> Callable[[Equation], list[Equation]]:
    """What each printed equation of a model implies."""
    return by_identity(_KEPT_EQUATIONS)(lambda equation: _implied(model, equation))


def _implied(model: Model, equation: Equation) -> list[Equation]:
    """The same equation, with a name, a sign or a factor taken off its left side at each step."""
    if not (equation.of and equation.printed) or equation.up_to_factor:
        return []
    return [
        replace(equation, of=core, printed=tree.Quotient(equation.printed, factor))
        for core, factor in _cores(model, equation.of)
    ]


def _cores(model: Model, of: tree.Node) -> Iterator[tuple[tree.Node, tree.Node]]:
    """Each way in which `of` is a core that holds the stock, times a factor that does not.

    A small factor stays on: dividing by it would lose an order.
    """
    scope = Scope.of(model)
    factor: tree.Node = tree.Number("1")
    while scope.stocks_in([of]):
        parts = tree.children(of)
        others = tuple(part for part in parts if not scope.stocks_in([part]))
        if not scope.names_in(others).isdisjoint(model.small):
            return
        match of, [part for part in parts if part not in others]:
            case tree.Name(name), _:
                of = scope.definitions[name].body
            case tree.Bracket(inner), _:
                of = inner
            case tree.Sum((term,), signs), _:
                of, factor = term, tree.Sum((factor,), signs)
            case tree.Product(), [core]:
                of, factor = core, tree.Product((factor, *others))
            case tree.Quotient(numerator, denominator), _ if others == (denominator,):
                of, factor = numerator, tree.Quotient(factor, denominator)
            case _:
                return
        yield of, factor

"""Which ODEs and conditions are linear in a stock, as they are written."""

from __future__ import annotations

from inventory_sym._core.memo import by_identity
from inventory_sym._paper.scope import Scope, sides
from inventory_sym._paper.statement import Model, Phase
from inventory_sym._syntax import tree

_LINEAR_OPERATIONS = ("diff", "integrate", "Derivative", "Piecewise")
"""As `Scope.written_out` calls them."""


def is_linear(model: Model, link: tree.Comparison, stock: str) -> bool:
    return all(_degree(Scope.of(model).written_out(side), stock) <= 1 for side in sides(link))


def _degree(node: tree.Node, stock: str) -> int:
    """In the stock and its derivatives. It is above 1 for whatever is not linear."""
    degrees = [_degree(part, stock) for part in tree.children(node)]
    match node:
        case tree.Call(name) if name == stock:
            return 1 + sum(degrees)
        case tree.Call(name) if name in _LINEAR_OPERATIONS:
            return max(degrees)
        case tree.Sum():
            return max(degrees)
        case tree.Product():
            return sum(degrees)
        case tree.Quotient():
            return degrees[0] + 2 * degrees[1]
    return 2 * sum(degrees)


@by_identity(64)
def nonlinear_phases(model: Model) -> tuple[Phase, ...]:
    return tuple(phase for phase in model.phases if not is_linear(model, phase.ode, phase.stock))


def conditions_in_turn(model: Model) -> list[tree.Comparison]:
    """The conditions, in the order in which they may fix a stock.

    That a nonlinear phase ends with no stock comes first. As a tie it would lie where the level stops being real.
    """
    empty = [{tree.Call(phase.stock, (phase.end,)), tree.Number("0")} for phase in nonlinear_phases(model)]
    return sorted(model.conditions, key=lambda link: {link.left, link.right} not in empty)

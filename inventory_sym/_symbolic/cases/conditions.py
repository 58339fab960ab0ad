"""Which of a model's conditions fixes each stock, and which are left over as ties."""

from __future__ import annotations

from dataclasses import dataclass

from inventory_sym._core.errors import InputError
from inventory_sym._paper.linearity import conditions_in_turn
from inventory_sym._paper.scope import Scope
from inventory_sym._paper.statement import Model
from inventory_sym._syntax import tree

_Fixing = tuple[tree.Node, tree.Node]
"""A time, and the level of a stock at that time."""


@dataclass(frozen=True)
class PhaseRun:
    """Phases over which a stock is continuous, and the condition stock(time) = level that fixes it there."""

    phases: tuple[int, ...]
    time: tree.Node
    level: tree.Node


def plan(model: Model) -> tuple[dict[str, list[PhaseRun]], list[tree.Comparison]]:
    """The runs of each stock, and the ties. A condition between two stocks waits until one of them is fixed."""
    groups: dict[str, list[list[int]]] = {}
    for position, phase in enumerate(model.phases):
        own = groups.setdefault(phase.stock, [])
        if phase.condition or not own:
            own.append([])
        own[-1].append(position)
    scope, ties = Scope.of(model), conditions_in_turn(model)
    fixing = {stock: _fixes(scope, model.phases[own[0][0]].condition, stock) for stock, own in groups.items()}
    for _ in groups:
        for condition in ties:
            unfixed = [stock for stock in scope.stocks_in([condition]) if fixing[stock] is None]
            if len(unfixed) == 1 and (found := _fixes(scope, condition, unfixed[0])):
                fixing[unfixed[0]] = found
                ties.remove(condition)
                break
    runs: dict[str, list[PhaseRun]] = {}
    for stock, own in groups.items():
        for i, phases in enumerate(own):
            found = _fixes(scope, model.phases[phases[0]].condition, stock) if i else fixing[stock]
            if found is None:
                name = model.spelled(stock)
                raise InputError(
                    f"{model.place}: phase {phases[0] + 1} needs a condition that gives {name} at one time, "
                    f"such as {name}(time) = level"
                )
            runs.setdefault(stock, []).append(PhaseRun(tuple(phases), *found))
    return runs, ties


def _fixes(scope: Scope, condition: tree.Comparison | None, stock: str) -> _Fixing | None:
    if condition is None:
        return None
    for side, other in ((condition.left, condition.right), (condition.right, condition.left)):
        if stock not in scope.stocks_in([other]):
            return _isolated(scope, stock, side, other)
    return None


def _isolated(scope: Scope, stock: str, side: tree.Node, other: tree.Node) -> _Fixing | None:
    """Solve side = other for the stock, if `side` holds it once and linearly."""
    parts = tree.children(side)
    holding = [i for i, part in enumerate(parts) if stock in scope.stocks_in([part])]
    match side, holding:
        case tree.Call(name, (time,), 0), [] if name == stock:
            return time, other
        case tree.Name(name), [] if name in scope.quantities:
            return _isolated(scope, stock, scope.definitions[name].body, other)
        case tree.Bracket(), [i]:
            level = other
        case tree.Sum(_, signs), [i]:
            moved = (-signs[i] * sign for sign in (*signs[:i], *signs[i + 1 :]))
            level = tree.Sum((other, *parts[:i], *parts[i + 1 :]), (signs[i], *moved))
        case tree.Product(), [i]:
            level = tree.Quotient(other, tree.Product((*parts[:i], *parts[i + 1 :])))
        case tree.Quotient(_, denominator), [0 as i]:
            level = tree.Product((other, denominator))
        case _:
            return None
    return _isolated(scope, stock, parts[i], level)

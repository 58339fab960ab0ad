"""Equations that a point can be made to satisfy: ties, equalities, and the borders of conditions."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from inventory_sym._direct.evaluator import BEFORE, Evaluator, Scope
from inventory_sym._direct.stretches import Value
from inventory_sym._paper.statement import Model
from inventory_sym._syntax import tree


@dataclass(frozen=True)
class Border:
    """Where the two sides of a comparison are equal."""

    link: tree.Comparison
    calls: tuple[tree.Call, ...] = ()
    """The defined functions through which it is reached, outermost first. They give its arguments their values."""
    tie: bool = False

    def sides(self, at: Evaluator) -> tuple[Value, Value]:
        scope: Scope = BEFORE if self.tie else {}
        for call in self.calls:
            values = [at.value(argument, scope) for argument in call.arguments]
            scope = dict(zip(at.model.definitions[call.name].arguments, values, strict=True))
        return at.value(self.link.left, scope), at.value(self.link.right, scope)

    def gap(self, at: Evaluator) -> Value:
        left, right = self.sides(at)
        return left - right


def ties_at(model: Model, point: Mapping[str, float]) -> list[Border]:
    """The model's ties, but for those that hold all around the point and so tie nothing."""
    nearby = {name: value * np.array([1, 1 + 1e-3j * np.sin(i + 1)]) for i, (name, value) in enumerate(point.items())}
    at = Evaluator(model, nearby)
    ties = ((tie, *tie.sides(at)) for tie in (Border(link, tie=True) for link in at.ties()))
    return [tie for tie, left, right in ties if not (abs(left - right) <= 1e-9 * abs(left)).all()]


def borders_in(model: Model, nodes: Iterable[tree.Node]) -> list[Border]:
    """Of each piecewise that these formulas hold, through definitions and stocks, unless it switches with time."""
    seen: set[tuple[tree.Node, tuple[tree.Call, ...]]] = set()

    def visit(node: tree.Node, calls: tuple[tree.Call, ...], dummies: frozenset[str]) -> Iterator[Border]:
        match node:
            case tree.Piecewise(branches):
                for link in (link for branch in branches for link in branch.conditions):
                    if not any(tree.holds_free(side, x) for side in (link.left, link.right) for x in dummies):
                        yield Border(link, calls)
            case tree.Ranged(variable=variable):
                dummies |= {variable}
            case tree.Call(name) if name in model.stocks and (tree.Name(name), ()) not in seen:
                seen.add((tree.Name(name), ()))
                for phase in model.phases:
                    for part in (phase.start, phase.end, phase.ode.left, phase.ode.right):
                        yield from visit(part, (), frozenset([tree.TIME]))
            case tree.Name(name) | tree.Call(name) if name in model.definitions and (node, calls) not in seen:
                seen.add((node, calls))
                definition = model.definitions[name]
                if isinstance(node, tree.Call):
                    if not any(tree.holds_free(node, x) for x in dummies):
                        yield from visit(definition.body, (*calls, node), frozenset())
                    else:
                        yield from visit(definition.body, (), frozenset(definition.arguments))
                elif not definition.arguments:
                    yield from visit(definition.body, (), frozenset())
        for child in tree.children(node):
            yield from visit(child, calls, dummies)

    found = (border for node in nodes for border in visit(node, (), frozenset()))
    return list({(frozenset((b.link.left, b.link.right)), b.calls): b for b in found}.values())

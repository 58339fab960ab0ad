"""Deriving a formula again, with a say in the result of each operation."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cache, cached_property
from typing import cast

from sympy import Add, Expr, S, Symbol, exp

from inventory_sym._audit.steps.operations import (
    Branching,
    Differentiating,
    Integrating,
    Operation,
    Solving,
    held,
)
from inventory_sym._paper.scope import Scope
from inventory_sym._symbolic.cases.case import Segment
from inventory_sym._symbolic.cases.reading import Bindings
from inventory_sym._symbolic.cases.stocks import StockReader
from inventory_sym._symbolic.expressions import differentiate, quad, substitute
from inventory_sym._symbolic.odes.problem import InitialValueProblem
from inventory_sym._symbolic.output.from_sympy import to_tree
from inventory_sym._syntax import tree
from inventory_sym._syntax.build import unbracketed

Intervene = Callable[[Operation], Expr | None]
"""What an operation is to give, or `None` to leave it right."""


def redone(reader: StockReader, node: tree.Node, intervene: Intervene, *, stocks: bool = True) -> Expr:
    """The value of `node` in the reader's region. Without `stocks`, those that it has solved stay as they are."""
    other = reader.aside(reader.region)
    other.__class__ = _redoing(cast(type, type(reader)))
    assert isinstance(other, _RedoingReader)
    return other.redo(node, intervene, stocks=stocks)


@cache
def _redoing(kind: type) -> type:
    """Printed parents and approximations come first: what they give is not derived again."""
    return _RedoingReader if kind is StockReader else type(kind.__name__, (kind, _RedoingReader), {})


class _RedoingReader(StockReader):
    def redo(self, node: tree.Node, intervene: Intervene, *, stocks: bool) -> Expr:
        self._claimed, self._intervene, self._quantities = unbracketed(node), intervene, {}
        if stocks:
            self._segments = {}
        names = (part.variable for part in tree.walk(node) if isinstance(part, tree.Derivative))
        self._moving = [self.symbols[name] for name in dict.fromkeys(names) if name in self.symbols]
        return substitute(self.read(node, {}), {held(x): x for x in self.symbols.values()})

    def read(self, node: tree.Node, scope: Bindings) -> Expr:
        found = None
        match node:
            case tree.Integral() if not self.varies(node):
                found = self._integral(node, scope)
            case tree.Derivative(inner, name, times) if name in self.symbols and not (name in scope or self.replaced):
                body = self.read(tree.Derivative(inner, name, times - 1) if times > 1 else inner, scope)
                found = self._intervene(Differentiating(body, self.symbols[name]))
                return differentiate(body, self.symbols[name]) if found is None else found
            case tree.Piecewise(branches):
                found = self._branch(node, [branch.value for branch in branches], scope)
            case tree.Call("min" | "max", arguments):
                found = self._branch(node, list(arguments), scope)
        return super().read(node, scope) if found is None else found

    def _branch(self, node: tree.Node, branches: list[tree.Node], scope: Bindings) -> Expr | None:
        name = node
        for definition in (d for d in self.model.definitions.values() if d.body is node):
            arguments = tuple(map(tree.Name, definition.arguments))
            name = tree.Call(definition.name, arguments) if arguments else tree.Name(definition.name)
        return self._intervene(Branching(name, branches, lambda branch: self.read(branch, scope)))

    def _integral(self, node: tree.Integral, scope: Bindings) -> Expr | None:
        def parts(lower: Expr, upper: Expr) -> list[tuple[Expr, Expr, Symbol, Expr]]:
            return self.stretches(lower, upper, lambda x: self.read(node.body, {**scope, node.variable: x}))

        def total(parts: list[tuple[Expr, Expr, Symbol, Expr]]) -> Expr:
            return Add(*(quad(integrand, x, start, end) for start, end, x, integrand in parts))

        lower, upper = self.read(node.lower, scope), self.read(node.upper, scope)
        if lower == upper:
            return None
        right = parts(lower, upper)
        limits = (node.lower, node.upper)
        found = self._intervene(
            Integrating(node, limits, right, self._times, lambda *ends: total(parts(*ends)), self._moving)
        )
        return total(right) if found is None else found

    @cached_property
    def _times(self) -> list[Expr]:
        """Zero, and the symbols that end a phase or an integral, or that time is compared with."""
        model, time = self.model, tree.Name(tree.TIME)
        nodes = [end for phase in model.phases for end in (phase.start, phase.end)]
        for part in (part for definition in model.definitions.values() for part in tree.walk(definition.body)):
            if isinstance(part, tree.Integral):
                nodes += (part.lower, part.upper)
            elif isinstance(part, tree.Piecewise):
                pairs = ((link.left, link.right) for branch in part.branches for link in branch.conditions)
                nodes += (side for pair in pairs if time in pair for side in pair)
            elif isinstance(part, tree.Call) and part.name in ("min", "max") and time in part.arguments:
                nodes += part.arguments
        names = (node.name for node in nodes if isinstance(node, tree.Name) and node.name in model.symbols)
        return [S.Zero, *(self.symbols[name] for name in dict.fromkeys(names))]

    def solved(self, stock: str, segment: Segment, anchor: Expr, level: Expr, neighbour: Segment | None) -> Segment:
        segment = super().solved(stock, segment, anchor, level, neighbour)
        conditions = self._conditions(stock)
        # Authors fix a piece by a condition at its own end, also where that is a tie to us.
        own = (pair for pair in conditions.values() if neighbour and pair[0] in (segment.start, segment.end))
        anchor, level = next(own, (anchor, level))
        ode, site = segment.ode, tree.Call(stock, (tree.Name(tree.TIME),))
        solving = Solving(
            InitialValueProblem(ode, segment.start, segment.end, anchor, level, self.region.sign), conditions
        )
        found = self._intervene(solving)
        if found is None and self._claimed == site and ode.is_linear:
            factor = exp(solving.gathered(ode.rate))
            ends = (self.time, anchor) if (backwards := anchor == segment.end) else (anchor, self.time)
            limits, parts = (to_tree(ends[0]), to_tree(ends[1])), [(*ends, self.time, ode.inflow * factor)]
            integral = self._intervene(Integrating(site, limits, parts, self._times))
            found = None if integral is None else solving.level(factor, factor, -integral if backwards else integral)
        return segment if found is None else replace(segment, level=found)

    def _conditions(self, stock: str) -> dict[tree.Comparison, tuple[Expr, Expr]]:
        model, found = self.model, {}
        for link in (*model.conditions, *(phase.condition for phase in model.phases)):
            match link:
                case tree.Comparison(tree.Call(name, (time,), 0), _, level) if name == stock:
                    if not Scope.of(model).stocks_in([time, level]):
                        found[link] = (self.read(time, {}), self.read(level, {}))
        return found

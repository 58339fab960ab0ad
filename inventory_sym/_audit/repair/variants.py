"""Every single change inside one factor of a formula, with the value that it gives the factor."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from inventory_sym._audit.repair.complex_values import Array, Evaluation, combine, constant, power
from inventory_sym._audit.repair.edits import ONE, Action, TreePath
from inventory_sym._audit.repair.products import factors_of
from inventory_sym._audit.repair.reshapes import is_root, reshapes
from inventory_sym._core.deadline import check_deadline
from inventory_sym._syntax.tree import Bracket, Integral, Name, Node, Number, Power, Product, Quotient, Sum, children

Option = tuple[TreePath, Action, Node]
"""The fields of a `NodeChange`. There are thousands, and few are ever looked at again."""
Alternatives = tuple[Sequence[Option], Array]
"""Options, and a value for each along the axis of variants."""
Role = Literal["factor", "term", "whole"]
"""What a node is to its parent: a part of a product or of a sum, or all of a bracket, an exponent or the like."""

MAX_VARIANTS = 6000
"""The most that one subtree contributes."""
_SMALL_NUMBERS = tuple(Number(str(n)) for n in range(1, 10))
_NONE = np.empty((0, 1))


@dataclass(frozen=True)
class Operands:
    """Nodes that a change may bring in, and their values."""

    nodes: tuple[Node, ...]
    values: Array

    @classmethod
    def of(cls, nodes: Sequence[Node], scope: Evaluation) -> Operands:
        return cls(tuple(nodes), stack([scope.value(node) for node in nodes]))

    def options(self, action: Action, path: TreePath = ()) -> list[Option]:
        return [(path, action, node) for node in self.nodes]


def stack(blocks: Sequence[Array]) -> Array:
    """Join arrays along the axis of variants."""
    *front, _, points = np.broadcast_shapes(*{(*block.shape[:-2], 1, block.shape[-1]) for block in blocks})
    joined = np.empty((*front, sum(block.shape[-2] for block in blocks), points), dtype=complex)
    start = 0
    for block in blocks:
        joined[..., start : start + block.shape[-2], :] = block
        start += block.shape[-2]
    return joined


class Variants:
    """Finds the variants of subtrees, once for each that is written alike."""

    def __init__(self, scope: Evaluation, names: Sequence[str], brackets: Sequence[Sum] = ()) -> None:
        """A name may be all that is left of one of the `brackets`."""
        self.scope = scope
        self.names = Operands.of([Name(name) for name in names], scope)
        self._brackets = brackets
        self._powers = Operands.of(_SMALL_NUMBERS[1:6], scope)
        self._additions = Operands.of([*_SMALL_NUMBERS[:3], *self.names.nodes], scope)
        self._known: dict[tuple[Node, Role], Alternatives] = {}

    def within(self, node: Node, role: Role) -> Alternatives:
        """The changes of `node` and of what is below it."""
        if (known := self._known.get((node, role))) is None:
            check_deadline()
            blocks = [*self._at(node, role), *self._below(node)]
            options = [option for block, _ in blocks for option in block]
            values = stack([_NONE, *(values for _, values in blocks)])
            known = self._known[node, role] = (options[:MAX_VARIANTS], values[..., :MAX_VARIANTS, :])
        return known

    def raised(self, value: Array) -> Alternatives:
        return self._powers.options("raise"), power(value, self._powers.values)

    def reshaped(self, node: Node, role: Role) -> Alternatives:
        shapes = list(reshapes(node))
        if isinstance(node, Name) and role != "term":
            shapes += [bracket for bracket in self._brackets if node in bracket.terms]
        return [((), "reshape", shape) for shape in shapes], stack([_NONE, *map(self.scope.value, shapes)])

    def _at(self, node: Node, role: Role) -> Iterator[Alternatives]:
        if isinstance(node, Bracket):
            return
        value = self.scope.value(node)
        yield self.reshaped(node, role)
        if isinstance(node, Product | Quotient):
            for factor in factors_of(node):
                square = self.scope.value(factor.node) ** 2
                yield [(factor.path, "invert", ONE)], value * square if factor.divides else value / square
        if isinstance(node, Name | Number):
            yield self.names.options("replace"), self.names.values
        if isinstance(node, Number):
            others = _other_numbers(node)
            yield [((), "replace", other) for other in others], np.array([[float(n.text)] for n in others])
        elif not (isinstance(node, Power | Product | Quotient) or is_root(node)):
            yield self.raised(value)
        additions = self._additions
        if role == "whole":
            yield additions.options("add"), value + additions.values
            yield additions.options("subtract"), value - additions.values
        if role != "factor":
            yield [((), "negate", ONE)], -value
            yield additions.options("multiply"), value * additions.values
            yield additions.options("divide"), value / additions.values

    def _below(self, node: Node) -> Iterator[Alternatives]:
        if self.scope.is_opaque(node):
            return
        if isinstance(node, Integral):
            yield from self._in_integral(node) if self.scope.level == 0 else ()
            return
        parts = [self.scope.value(child) for child in children(node)]
        role: Role = "term" if isinstance(node, Sum) else "factor" if isinstance(node, Product) else "whole"
        for step, child in enumerate(children(node)):
            options, values = self.within(child, "whole" if isinstance(child, Sum) else role)
            if isinstance(node, Sum | Product | Quotient) or (isinstance(node, Power) and step == 1):
                options = [*options, ((), "remove", ONE)]
                values = stack([values, constant(0 if isinstance(node, Sum) else 1)])
            yield _under(step, options), combine(node, [*parts[:step], values, *parts[step + 1 :]])

    def _in_integral(self, node: Integral) -> Iterator[Alternatives]:
        scope, limits = self.scope, Operands.of([Number("0"), *self.names.nodes], self.scope)
        lower, upper = scope.value(node.lower), scope.value(node.upper)
        names = dict.fromkeys([node.variable, *(n.name for n in self.names.nodes if isinstance(n, Name))])
        options, values = Variants(scope.inside(node, lower, upper), list(names)).within(node.body, "whole")
        yield _under(0, options), scope.total(values) * (upper - lower)
        yield limits.options("replace", (1,)), scope.integral(node, limits.values, upper)
        yield limits.options("replace", (2,)), scope.integral(node, lower, limits.values)


def _under(step: int, options: Sequence[Option]) -> list[Option]:
    return [((step, *path), action, operand) for path, action, operand in options]


def _other_numbers(number: Number) -> list[Number]:
    value = number.value
    near = (
        value + 1,
        value - 1,
        value + 2,
        value - 2,
        value * 2,
        value / 2,
        value * 3,
        value / 3,
        value * 10,
        value / 10,
    )
    whole = {*range(1, 10), *(int(other) for other in near if other.denominator == 1 and 0 < other < 10**9)}
    return [Number(str(other)) for other in sorted(whole - {value})]

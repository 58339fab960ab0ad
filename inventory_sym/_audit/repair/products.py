"""A product as the flat list of what it multiplies and divides by."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from inventory_sym._audit.repair.edits import ONE, TreePath
from inventory_sym._syntax.build import product
from inventory_sym._syntax.tree import Bracket, Node, Product, Quotient, children


@dataclass(frozen=True)
class Factor:
    path: TreePath
    node: Node
    divides: bool


def factors_of(node: Node, path: TreePath = (), divides: bool = False) -> Iterator[Factor]:
    match node:
        case Bracket(inner):
            yield from factors_of(inner, (*path, 0), divides)
        case Product(parts):
            for step, part in enumerate(parts):
                yield from factors_of(part, (*path, step), divides)
        case Quotient(numerator, denominator):
            yield from factors_of(numerator, (*path, 0), divides)
            yield from factors_of(denominator, (*path, 1), not divides)
        case _:
            yield Factor(path, node, divides)


def groups_of(node: Node, path: TreePath = (), divides: bool = False) -> Iterator[Factor]:
    """The products and fractions that hold those factors, `node` first."""
    if isinstance(node, Product | Quotient):
        yield Factor(path, node, divides)
    if isinstance(node, Product | Quotient | Bracket):
        for step, child in enumerate(children(node)):
            yield from groups_of(child, (*path, step), divides != (isinstance(node, Quotient) and step == 1))


def fraction(factors: Sequence[Factor]) -> Node:
    """The factors over one bar, with no needless ones."""
    above, below = ([f.node for f in factors if f.divides == side and f.node != ONE] for side in (False, True))
    return Quotient(product(above), product(below)) if below else product(above)

"""Edits of a syntax tree that keep the author's layout, and remember what to highlight."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal, NamedTuple

from inventory_sym._audit.verdict import Edit, Repair
from inventory_sym._syntax.build import product
from inventory_sym._syntax.tree import (
    Bracket,
    Call,
    Name,
    Node,
    Number,
    Power,
    Product,
    Quotient,
    Sum,
    children,
    rebuilt,
    walk,
)

TreePath = tuple[int, ...]
Action = Literal["replace", "remove", "negate", "multiply", "divide", "raise", "add", "subtract", "reshape", "invert"]
ONE, TWO = Number("1"), Number("2")


class NodeChange(NamedTuple):
    """One action on the node at `path`. "remove", "negate" and "invert" take no operand.

    An `Editor` scales "reshape" and "invert" into the other actions.
    """

    path: TreePath
    action: Action
    operand: Node = ONE


@dataclass(frozen=True)
class WeightedEdit:
    """An edit, with the changes that make it. Of two edits that both work, the lighter is the more natural."""

    edit: Edit
    changes: tuple[NodeChange, ...]
    weight: float


def node_at(root: Node, path: TreePath) -> Node:
    for step in path:
        root = children(root)[step]
    return root


def places(node: Node, path: TreePath = ()) -> Iterator[tuple[TreePath, Node]]:
    """Every node with its path, parents first."""
    yield path, node
    for step, child in enumerate(children(node)):
        yield from places(child, (*path, step))


def enclosing_power(root: Node, path: TreePath) -> TreePath | None:
    """The path of the smallest power in whose exponent `path` lies."""
    for depth in reversed(range(len(path))):
        if path[depth] == 1 and isinstance(node_at(root, path[:depth]), Power):
            return path[:depth]
    return None


def names_in(node: Node) -> Counter[str]:
    return Counter(part.name for part in walk(node) if isinstance(part, Name))


def size(node: Node) -> int:
    return sum(not isinstance(part, Bracket) for part in walk(node))


def negated(node: Node) -> Node:
    return Sum((node,), (-1,))


def scaled(node: Node, ratio: Fraction, *, divides: bool = False) -> Node:
    """A positive fraction times `node`, or over it, with no needless ones."""
    top: list[Node] = [Number(str(ratio.numerator))]
    bottom: list[Node] = [Number(str(ratio.denominator))]
    (bottom if divides else top).extend(node.factors if isinstance(node, Product) else [node])
    above, below = (product([factor for factor in side if factor != ONE]) for side in (top, bottom))
    return above if below == ONE else Quotient(above, below)


def apply_edits(printed: Node, edits: Sequence[WeightedEdit]) -> Repair | None:
    """The edited formula, not yet proved; `None` if nothing of it would be left."""
    edits = sorted(edits, key=lambda edit: edit.changes[0].path)
    changes = [change for edit in edits for change in edit.changes]
    marked: list[Node] = []
    if (formula := changed(printed, changes, marked)) is None:
        return None
    added = tuple(path for path, node in places(formula) if any(node is mark for mark in marked))
    removed = tuple(dict.fromkeys(c.path for c in changes if c.action in ("replace", "remove", "negate", "raise")))
    return Repair(formula, tuple(weighted.edit for weighted in edits), removed, added)


def changed(root: Node, changes: Sequence[NodeChange], marked: list[Node] | None = None) -> Node | None:
    """`root` after the changes; `None` if nothing is left of it. The nodes that they write in go into `marked`."""

    def rebuild(node: Node, path: TreePath) -> Node | None:
        below = [change for change in changes if change.path[: len(path)] == path]
        result: Node | None = node
        if any(change.path != path for change in below):
            result = with_children(node, [rebuild(child, (*path, i)) for i, child in enumerate(children(node))])
        for change in below:
            if change.path == path and result is not None:
                result = _perform(change, result, [] if marked is None else marked)
        return result

    return rebuild(root, ())


def _perform(change: NodeChange, node: Node, marked: list[Node]) -> Node | None:
    def mark(part: Node) -> Node:
        marked.append(replace(part))  # A copy, so that its identity tells it from equal nodes elsewhere.
        return marked[-1]

    match change.action, node:
        case "remove", _:
            return None
        case "replace", _:
            return mark(change.operand)
        case "negate", Sum((term,), (-1,)):
            return mark(term)
        case "negate", _:
            return negated(mark(node))
        case "multiply", _:
            return _multiplied(node, mark(change.operand))
        case "divide", Quotient(numerator, denominator):
            return Quotient(numerator, _multiplied(denominator, mark(change.operand)))
        case "divide", _:
            return Quotient(node, mark(change.operand))
        case "raise", _:
            return mark(Power(node, change.operand))
    terms, signs = (node.terms, node.signs) if isinstance(node, Sum) else ((node,), (1,))
    return Sum((*terms, mark(change.operand)), (*signs, 1 if change.action == "add" else -1))


def _multiplied(node: Node, factor: Node) -> Node:
    """`node` times `factor`, which goes where a writer would put it: first, but after a leading number."""
    match node:
        case Number("1"):
            return factor
        case Quotient(numerator, denominator) if not isinstance(factor, Quotient):
            return Quotient(_multiplied(numerator, factor), denominator)
        case Bracket(Product() as inner):
            return Bracket(_multiplied(inner, factor))
        case Product((Number() as first, *rest)):
            return Product((first, factor, *rest))
        case Product(factors):
            return Product((factor, *factors))
    return Product((node, factor) if isinstance(node, Number) else (factor, node))


def with_children(node: Node, parts: list[Node | None]) -> Node | None:
    """`node` around new children, of which `None` is one that was removed."""
    kept = [part for part in parts if part is not None]
    if not kept:
        return None
    match node:
        case Sum():
            return _sum_with(node, parts)
        case Product(factors):  # A bracket of which only 1 is left goes too.
            pairs = zip(parts, factors, strict=True)
            return product([part for part, old in pairs if part and not (part == ONE and isinstance(old, Bracket))])
        case Quotient():
            numerator, denominator = parts
            return numerator if denominator in (None, ONE) else Quotient(numerator or ONE, denominator)
        case Power():
            base, exponent = parts
            return base if base is None or exponent is None else Power(base, exponent)
        case Bracket(inner):
            was_needed = isinstance(inner, Sum | Product | Quotient)
            bare = isinstance(kept[0], Name | Number | Bracket) or (was_needed and isinstance(kept[0], Call | Power))
            return kept[0] if bare else Bracket(kept[0])
    return rebuilt(node, [part or ONE for part in parts])


def _sum_with(node: Sum, parts: list[Node | None]) -> Node:
    terms, signs = [], []
    for old, part, sign in zip(node.terms, parts, node.signs, strict=True):
        if part is None:
            continue
        if part is not old and isinstance(part, Sum) and len(part.terms) == 1:
            sign, part = sign * part.signs[0], part.terms[0]
        terms.append(part)
        signs.append(sign)
    return terms[0] if signs == [1] else Sum(tuple(terms), tuple(signs))

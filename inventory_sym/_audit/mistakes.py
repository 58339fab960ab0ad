"""One slip or one misconception is one mistake, however many equations repeat it."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

from inventory_sym._audit.verdict import Verdict
from inventory_sym._syntax.tree import Node, children, walk

_TELLING_SIZE = 8
"""In names, numbers and operations."""


@dataclass(frozen=True)
class Mistake:
    """The equations in which the authors make it, and those that it is carried into."""

    roots: tuple[Verdict, ...]
    spoils: tuple[Verdict, ...]

    @property
    def reach(self) -> int:
        return len(self.roots) + len(self.spoils)


def mistakes_in(verdicts: Sequence[Verdict]) -> tuple[Mistake, ...]:
    """Those that reach furthest come first, and otherwise the paper's order holds."""
    groups: dict[Hashable, list[Verdict]] = {}
    for verdict in verdicts:
        if verdict.blame == "authors" and verdict.cause == "own":
            groups.setdefault(_key(verdict), []).append(verdict)
    found = (Mistake(tuple(roots), heirs_of(roots, verdicts)) for roots in groups.values())
    return tuple(sorted(found, key=lambda mistake: -mistake.reach))


def heirs_of(roots: Iterable[Verdict], verdicts: Sequence[Verdict]) -> tuple[Verdict, ...]:
    """The equations that inherit from `roots`, at first hand or through others."""
    wrong, heirs = {root.equation.label for root in roots}, []
    for verdict in verdicts:
        if verdict.equation.label not in wrong and not wrong.isdisjoint(verdict.inherited_from):
            wrong.add(verdict.equation.label)
            heirs.append(verdict)
    return tuple(heirs)


def _key(verdict: Verdict) -> Hashable:
    """Like edits are one slip only in like surroundings. A wrong formula that is printed again is the same mistake."""
    if verdict.diagnosis and verdict.diagnosis.key is not None:
        return type(verdict.diagnosis).__name__, verdict.diagnosis.key
    printed, repair = verdict.read_as or verdict.equation.printed, verdict.repair
    if repair is None or printed is None:
        return printed, verdict.diagnosis, (verdict.parents or verdict).difference
    if repair.throughout:
        return repair.edits
    places = [(printed, path) for path in repair.removed] + [(repair.formula, path) for path in repair.added]
    return repair.edits, frozenset(_around(*place) for place in places) or printed


def _around(node: Node, path: Sequence[int]) -> Node:
    """The smallest part around a place that is too large to recur by chance."""
    for step in path:
        inner = children(node)[step]
        if len(list(walk(inner))) < _TELLING_SIZE:
            break
        node = inner
    return node

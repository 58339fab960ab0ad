"""One slip or one misconception is one mistake, however many equations repeat it."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

from inventory_sym._audit.verdict import Verdict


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
            groups.setdefault(_key(verdict) or verdict.equation.label, []).append(verdict)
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
    if verdict.diagnosis and verdict.diagnosis.key is not None:
        return type(verdict.diagnosis), verdict.diagnosis.key
    return verdict.repair.edits if verdict.repair and verdict.repair.throughout else None

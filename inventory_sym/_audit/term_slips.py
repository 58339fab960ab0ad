"""The diagnosis that names the wrong, missing and surplus terms of a formula. `repair/terms.py` finds it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from inventory_sym._audit.verdict import Diagnosis, Repair
from inventory_sym._syntax.tree import Node


@dataclass(frozen=True)
class TermSlip:
    kind: Literal["sign", "term", "factor", "surplus", "missing", "ends-early", "ends-late"]
    old: Node
    """The printed term, the factor of a bracket, or 0. For a misplaced end, the first term on the wrong side of it."""
    new: Node
    """What should stand there, or 0. For a misplaced end, the last term on the wrong side of it."""
    within: Node | None = None
    """The printed factor of the bracket that holds it, if there is one."""
    of: Node | None = None
    """What a wrong factor multiplies, unless that is the whole formula."""


@dataclass(frozen=True)
class WrongTerms(Diagnosis):
    slips: tuple[TermSlip, ...]
    repair: Repair
    printed: int
    """How many terms within the order the formula has, in all its brackets."""
    right: int
    """How many of them stay as they are, but for their signs."""
    changes: int
    """How many it takes, with each missing term multiplied out."""

    @property
    def corrected(self) -> Node:
        return self.repair.formula

    @property
    def moves_a_bracket(self) -> bool:
        return any(slip.kind in ("ends-early", "ends-late") for slip in self.slips)

    @property
    def is_telling(self) -> bool:
        """Whether it says more than that the formula is another one.

        Half of the printed terms must stand, with no more than two changes for each.
        """
        return 2 * self.right >= max(self.printed, self.changes)

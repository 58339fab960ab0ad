"""A wrong step that was proved, as values for the report."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

from inventory_sym._audit.steps.operations import CHOICES, StepKind
from inventory_sym._audit.verdict import Diagnosis, Repair
from inventory_sym._syntax.tree import Comparison, Node


@dataclass(frozen=True)
class WrongStep(Diagnosis):
    kind: StepKind
    shown: tuple[Node | Comparison, ...]
    """What the sentence about it names, in order."""
    slip: Repair | None = None
    """One small edit besides. The step gives the printed formula after this edit."""

    @property
    def key(self) -> Hashable:
        """A misconception is one mistake wherever it shows. A wrong choice is one only where the same was chosen."""
        return (self.kind, self.shown if self.kind in CHOICES else ())

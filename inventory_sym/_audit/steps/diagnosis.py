"""A wrong step that was proved, as values for the report."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

from inventory_sym._audit.steps.operations import CHOICES, StepKind
from inventory_sym._audit.verdict import Diagnosis, Repair
from inventory_sym._syntax.tree import Comparison, Node

_FORMS: dict[StepKind, StepKind] = {
    "factor-sign-inside": "factor-sign",
    "factor-sign-outside": "factor-sign",
    "power-of-difference": "function-of-difference",
}


def misconception(kind: StepKind) -> StepKind:
    """The kind that this is a form of."""
    return _FORMS.get(kind, kind)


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
        return (misconception(self.kind), self.shown if self.kind in CHOICES else ())

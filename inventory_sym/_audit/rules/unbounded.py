"""The exact objective improves without end, so that any optimum is only local."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

from inventory_sym._audit.remarks import Quoted
from inventory_sym._audit.rules.rule import CheckedExample, CheckOutcome, FindingRule, Passed, Unchecked
from inventory_sym._core.errors import InputError
from inventory_sym._syntax.tree import Node


@dataclass(frozen=True)
class Unbounded(FindingRule):
    kind = "unbounded"
    topic = "soundness"
    title = "the objective is unbounded"
    check = "The model has an optimum"

    maximize: bool
    escape: Quoted
    objective: Node
    local: float | None
    """Its value at the best local optimum."""

    @property
    def group(self) -> Hashable:
        return self.maximize

    @classmethod
    def at_example(cls, example: CheckedExample) -> CheckOutcome:
        study, model = example.study, example.study.model
        try:
            found = study.exact.optimum(study.parameters())
        except InputError:
            return Unchecked("parameters-break")
        if found.status != "unbounded":
            return Passed()
        return [cls(model.maximize, Quoted(found.message), model.objective, found.objective)]

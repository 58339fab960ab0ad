"""No decisions meet the exact model's constraints."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

from inventory_sym._audit.remarks import Quoted
from inventory_sym._audit.rules.rule import CheckedExample, CheckOutcome, FindingRule, Passed
from inventory_sym._audit.rules.unbounded import Unbounded
from inventory_sym._core.errors import InputError


@dataclass(frozen=True)
class InfeasibleModel(FindingRule):
    kind = "infeasible-model"
    topic = "soundness"
    title = "no policy is feasible"
    check = Unbounded.check

    cause: Quoted

    @classmethod
    def at_example(cls, example: CheckedExample) -> CheckOutcome:
        with suppress(InputError):
            if (found := example.study.exact.optimum(example.study.parameters())).status == "infeasible":
                return [cls(Quoted(found.message))]
        return Passed()

"""Printed decisions or parameters break `assume`, a range or the order of the phases, beyond their rounding."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction

from inventory_sym._audit.findings import Fault, Finding
from inventory_sym._audit.numbers.reproduction import Reproduction
from inventory_sym._audit.numbers.study import Recomputed, Study
from inventory_sym._audit.rules.rule import CheckedExample, CheckOutcome, FindingRule, Passed, Unchecked, in_each_row
from inventory_sym._numeric.describe import describe
from inventory_sym._numeric.point import Point
from inventory_sym._symbolic.expressions import symbols_in


@dataclass(frozen=True)
class BrokenAssumption(FindingRule):
    kind = "broken-assumption"
    topic = "soundness"
    title = "the printed optimum breaks an assumption"
    check = "The printed optimum keeps the assumptions"

    constraint: str
    """As plain maths."""
    source: str
    """Where the paper file states it: a range, the order of the phases, or an assumption."""
    by_decisions: bool
    values: Mapping[str, float | Fraction]

    @property
    def group(self) -> Hashable:
        return self.constraint, self.source, self.by_decisions

    @classmethod
    def at_example(cls, example: CheckedExample) -> CheckOutcome:
        study = example.study
        return cls._detect(study, study.recomputed) or (
            Passed() if study.results.decisions else Unchecked("nothing-printed")
        )

    @classmethod
    def in_results(cls, found: Reproduction) -> Iterator[Finding]:
        return in_each_row(found, cls._detect)

    @classmethod
    def _detect(cls, study: Study, row: Recomputed) -> list[Fault]:
        point: Point = {**study.parameters(row.setting), **row.results.decisions}
        faults: list[Fault] = []
        for constraint in row.breaches.constraints:
            values = {name: point[name] for name in sorted(symbol.name for symbol in symbols_in(constraint.slack))}
            by_decisions = not values.keys().isdisjoint(study.model.decisions)
            faults.append(cls(describe(constraint, study.model), constraint.source, by_decisions, values))
        return faults

"""A row or an example is said to have no solution, but has one of the same sort as the example."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass

from inventory_sym._audit.findings import Finding
from inventory_sym._audit.numbers.reproduction import Reproduction
from inventory_sym._audit.remarks import Remark
from inventory_sym._audit.rules.rule import FindingRule, by_doubt, finding_in


@dataclass(frozen=True)
class FalseInfeasible(FindingRule):
    kind = "false-infeasible"
    topic = "numbers"
    title = "rows said to have no solution have one"

    optima: tuple[Remark, ...]
    """One for each row."""

    @property
    def group(self) -> Hashable:
        return None

    @classmethod
    def in_results(cls, found: Reproduction) -> Iterator[Finding]:
        refuted = {number: denial.reason for number, denial in found.denials.items() if denial.match == "mismatch"}
        for rows in by_doubt(row for row in found.rows if row.number in refuted):
            yield finding_in(found, rows, cls(tuple(refuted[row.number] for row in rows)))

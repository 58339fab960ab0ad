"""One result is off where those beside it fit."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass

from inventory_sym._audit.findings import Finding
from inventory_sym._audit.numbers.precision import Slip, digit_slip
from inventory_sym._audit.numbers.reproduction import Reproduction
from inventory_sym._audit.rules.misses import Miss, lone_miss, miss_at
from inventory_sym._audit.rules.rule import FindingRule, by_doubt, finding_in


@dataclass(frozen=True)
class Misprint(FindingRule):
    kind = "misprint"
    topic = "numbers"
    title = "some cells seem misprinted"
    slip = True

    misses: tuple[tuple[Miss, Slip], ...]

    @classmethod
    def in_results(cls, found: Reproduction) -> Iterator[Finding]:
        lone = {row.number: i for row in found.unexplained if (i := lone_miss(found, row)) is not None}
        for rows in by_doubt(row for row in found.unexplained if row.number in lone):
            misses = (miss_at(found.study, row, lone[row.number], found.route) for row in rows)
            slips = tuple((miss, digit_slip(miss.printed, miss.nearest[1]) if miss.nearest else "") for miss in misses)
            yield finding_in(found, rows, cls(slips))

    @property
    def group(self) -> Hashable:
        return None

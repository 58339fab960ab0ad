"""A printed change does not follow from the results, or a column of percentages holds fractions."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from inventory_sym._audit.findings import Finding, RowLabel
from inventory_sym._audit.numbers.changes import ChangeMiss
from inventory_sym._audit.numbers.reproduction import Reproduction
from inventory_sym._audit.result import Cell
from inventory_sym._audit.rules.rule import FindingRule, by_doubt, finding_in


@dataclass(frozen=True)
class ChangeColumn(FindingRule):
    kind = "change-column"
    topic = "numbers"
    title = "some printed changes do not follow"
    slip = True

    misses: tuple[ChangeMiss, ...] = ()
    fraction: tuple[RowLabel | None, Cell] | None = None
    """A cell that shows its column to hold fractions."""

    @classmethod
    def in_results(cls, found: Reproduction) -> Iterator[Finding]:
        columns = found.changes.values()
        for column in columns:
            if sample := column.as_fraction:
                rows = by_doubt(row for row in found.rows if row.number in column.cells)[0]
                yield finding_in(found, rows, cls(fraction=(sample.label, column.cells[sample.number])))
        for rows in by_doubt(row for row in found.rows if any(row.number in column.misses for column in columns)):
            misses = (column.misses[row.number] for row in rows for column in columns if row.number in column.misses)
            yield finding_in(found, rows, cls(tuple(misses)))

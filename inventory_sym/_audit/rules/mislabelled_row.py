"""A row's results are those of another setting, or two rows that no route reproduces look exchanged."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from inventory_sym._audit.findings import Finding, RowLabel
from inventory_sym._audit.numbers.reproduction import Reproduction
from inventory_sym._audit.remarks import Setting
from inventory_sym._audit.rules.rule import FindingRule, by_doubt, finding_in


@dataclass(frozen=True)
class MislabelledRow(FindingRule):
    kind = "mislabelled-row"
    topic = "numbers"
    title = "some rows seem mislabelled"
    slip = True

    settings: tuple[Setting | None, ...] = ()
    """For each row, the setting that it fits. `None` is the example's."""
    exchanged: tuple[tuple[RowLabel | None, RowLabel | None], ...] = ()

    @classmethod
    def in_results(cls, found: Reproduction) -> Iterator[Finding]:
        for rows in by_doubt(row for row in found.rows if row.number in found.settings):
            yield finding_in(found, rows, cls(settings=tuple(found.settings[row.number] for row in rows)))
        if found.exchanged:
            fault = cls(exchanged=tuple((first.label, second.label) for first, second in found.exchanged))
            yield finding_in(found, [row for pair in found.exchanged for row in pair], fault)

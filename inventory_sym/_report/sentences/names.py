"""How routes, rows, columns and computed numbers are named within a sentence."""

from __future__ import annotations

from collections.abc import Iterable
from decimal import Decimal
from itertools import groupby

from inventory_sym._audit.findings import Finding, Occurrence, RowLabel
from inventory_sym._audit.remarks import Basis
from inventory_sym._audit.result import KEPT_DIGITS
from inventory_sym._core.words import agreeing, number
from inventory_sym._paper.statement import Column, Printed
from inventory_sym._report.document import Line, Words, line
from inventory_sym._report.prose import Prose
from inventory_sym._report.render.text import plain
from inventory_sym._report.wording import ORDINALS, listed


def basis_name(basis: Basis) -> str:
    names = {
        "printed": "the printed formulas",
        "repaired": "the printed formulas once repaired",
        "stated": "the model under the stated approximation",
        "exact": "the exact model",
    }
    if isinstance(basis, str):
        return names[basis]
    return f"the right {ORDINALS[basis]}-order model" if basis < 4 else f"the right model at order {basis}"


def rows_named(numbers: Iterable[int]) -> str:
    """Such as "rows 2, 5 to 9 and 11"."""
    ordered, parts = sorted(set(numbers)), []
    for _, pairs in groupby(enumerate(ordered), lambda pair: pair[1] - pair[0]):
        run = [str(row) for _, row in pairs]
        parts += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else run
    return f"{agreeing(len(ordered), 'row')} {plain(listed(parts))}"


def place_name(seen: Occurrence) -> str:
    """Such as "Example 1" or "rows 2 and 5 of Table 1"."""
    return f"{rows_named(row.number for row in seen.rows)} of {seen.label}" if seen.rows else seen.label


def subject_name(seen: Occurrence) -> str:
    """What a fault concerns. The rows of a fault in the numbers are told apart from this."""
    if seen.fault.topic != "soundness":
        return seen.label
    return f"every row of {seen.label}" if seen.every_row else place_name(seen)


def subjects(finding: Finding) -> list[str]:
    return list(dict.fromkeys(map(subject_name, finding.occurrences)))


def row_name(prose: Prose, row: RowLabel | None) -> Line:
    """Such as "row 3 (h by +10%)"; nothing for an example."""
    if row is None:
        return ()
    also = {name: cell.text for name, cell in row.also}
    return line(f"row {row.number} (", setting_name(prose, row.parameter, row.setting.text, row.percent, also), ")")


def setting_name(prose: Prose, parameter: str, amount: str, in_percent: bool, also: dict[str, str]) -> Line:
    others = [(", ", value) for value in prose.values(also)]
    if in_percent:
        return line(prose.name(parameter), f" by {amount.rstrip('% ')}%", *others)
    return line(prose.values({parameter: amount}), *others)


def column_name(prose: Prose, column: Column) -> Words:
    return column.heading if column.change else prose.maths(column.of)


def like(value: float, printed: Printed) -> str:
    """A computed value, to the last place of a printed one but with no fewer than three digits."""
    places = Decimal(value).adjusted() - Decimal(float(printed.unit) * 2).adjusted() + 1
    return number(value, min(max(places, 3), KEPT_DIGITS))


def apart(first: float, second: float, least: int) -> tuple[str, str]:
    """Two numbers, with as many digits as tell them apart."""
    digits = next((n for n in range(least, KEPT_DIGITS) if number(first, n) != number(second, n)), KEPT_DIGITS)
    return number(first, digits), number(second, digits)


def rough_percent(value: float) -> str:
    return f"{number(value, 3 if abs(value) >= 10 else 2)}%"

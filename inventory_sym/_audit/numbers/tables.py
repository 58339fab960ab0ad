"""A sensitivity table: each cell by each route, and the likeliest reason for each that does not come out."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from inventory_sym._audit.numbers.cells import best_route, cells_of, reproduced, summary_of
from inventory_sym._audit.numbers.changes import judge_changes, missed_changes
from inventory_sym._audit.numbers.labels import in_wrong_case, out_of_order, true_settings
from inventory_sym._audit.numbers.mismatches import (
    Entry,
    by_doubt,
    grouped,
    mismatch_findings,
    place_of,
    reliable_columns,
    wrong_formula_findings,
)
from inventory_sym._audit.numbers.no_solution import judge_denial
from inventory_sym._audit.numbers.precision import units_in
from inventory_sym._audit.numbers.results import Results
from inventory_sym._audit.numbers.study import Setting, Study
from inventory_sym._audit.numbers.wording import number, rounded, row_named, rows_named
from inventory_sym._audit.result import Cell, Finding, Route, RowAudit, TableAudit
from inventory_sym._core.words import capital, listed
from inventory_sym._paper.statement import Row, Table

_HOPELESS = 6
"""So many rows running whose decisions no method gives show that the authors used none of them."""
_ROUND_CHANGES = (Fraction(1, 20), Fraction(1, 3))


@dataclass(frozen=True)
class TableOutcome:
    audit: TableAudit
    entries: tuple[Entry, ...] = ()
    findings: tuple[Finding, ...] = ()
    undecided: tuple[str, ...] = ()


def setting_of(row: Row, table: Table) -> Setting:
    assert row.setting.value is not None
    return Setting(row.parameter, row.setting.value, table.percent)


def unjudged_table(table: Table) -> TableOutcome:
    """For an example whose parameters are not all known."""
    rows = (
        RowAudit(
            position,
            row,
            None,
            tuple(
                Cell(c, p, "undecided" if p.text else "empty") for c, p in zip(table.columns, row.cells, strict=True)
            ),
        )
        for position, row in enumerate(table.rows, 1)
    )
    return TableOutcome(TableAudit(table, tuple(rows), summary="The table could not be recomputed."))


def audit_table(study: Study, table: Table, progress: Callable[[str], None]) -> TableOutcome:
    entries, failures = [], 0
    for position, row in enumerate(table.rows, 1):
        progress(f"{table.label}, row {position}")
        results, hopeless = Results(study.model, table.columns, row.cells), failures >= _HOPELESS
        recomputed = study.recompute(setting_of(row, table), results, hopeless=hopeless)
        for setting in _unrounded(study, row) if recomputed.missed and not (table.percent or hopeless) else ():
            if not (other := study.recompute(setting, results, hopeless=True)).missed and not other.failure:
                recomputed = other
                break
        if recomputed.fits:
            failures = 0 if any(fit.decides(recomputed.results) for fit in recomputed.fits.values()) else failures + 1
        doubt = row.doubt or table.doubt or study.example.doubt
        entries.append(Entry(recomputed, row_named(position, row, table, study.model), position, doubt))
    every = [entry.recomputed for entry in entries]
    route = best_route(every)
    cells = {entry.number: cells_of(entry.recomputed) for entry in entries}
    notes: dict[int, str] = {}
    findings = [*wrong_formula_findings(study, table.label, entries), *_explained(study, table, entries, route, notes)]
    changes = {
        i: judge_changes(study, table.label, entries, i) for i, c in enumerate(table.columns) if c.change and entries
    }
    for position, column in changes.items():
        findings += column.findings
        for row_number, cell in column.cells.items():
            cells[row_number][position] = cell
    findings += missed_changes(study, table.label, entries, list(changes.values()))
    findings += _denials(study, table, entries, cells, notes)
    rows = tuple(
        RowAudit(
            entry.number,
            row,
            rounded(study.parameters(entry.recomputed.setting)[row.parameter]),
            tuple(cells[entry.number]),
            best_route([entry.recomputed]),
            notes.get(
                entry.number,
                entry.recomputed.failure if any(c.match == "undecided" for c in cells[entry.number]) else "",
            ),
        )
        for entry, row in zip(entries, table.rows, strict=True)
    )
    left = [row for row in rows if any(cell.match == "undecided" for cell in row.cells)]
    cause = next((f": {row.note}" for row in left if row.note), "")
    undecided = (
        [f"{capital(rows_named(r.number for r in left))} of {table.label} could not be recomputed{cause}."]
        if left
        else []
    )
    total = sum(len(recomputed.results.numbers) for recomputed in every)
    audit = TableAudit(table, rows, route, reproduced(every), total, summary_of(study, every, "the table"))
    return TableOutcome(audit, tuple(entries), tuple(findings), tuple(undecided))


def _unrounded(study: Study, row: Row) -> Iterator[Setting]:
    """Round changes of the example's value that would be printed as the row's: 0.038 for three quarters of 0.05."""
    base, printed = study.parameters()[row.parameter], row.setting.value
    if base and printed and units_in(row.setting) >= 10:
        for step in _ROUND_CHANGES:
            value = base * step * round(printed / (base * step))
            if 0 < abs(value - printed) < row.setting.unit:
                yield Setting(row.parameter, value, percent=False)


def _explained(
    study: Study, table: Table, entries: Sequence[Entry], route: Route | None, notes: dict[int, str]
) -> list[Finding]:
    """Each row that does not come out goes to the first reason that explains it."""
    reliable = reliable_columns(entries, route)
    if not reliable and (usual := best_route([study.recomputed])) and not study.recomputed.missed:
        route, reliable = usual, [position for position, column in enumerate(table.columns) if not column.change]
    findings = []
    settings = true_settings(study, entries, route, reliable) if route and reliable else {}
    notes |= {row: f"fits {_named(study, setting)}" for row, setting in settings.items()}
    for group in by_doubt([entry for entry in entries if entry.number in settings]):
        message = f"The results in {place_of(group, table.label)} belong to another setting than the label says."
        lines = [f"{entry.name} {notes[entry.number]}." for entry in group]
        findings.append(grouped("mislabelled-row", table.label, study, message, group, lines))
    rest = [entry for entry in entries if entry.recomputed.missed and entry.number not in settings]
    strayed = [e for e in rest if route and len(in_wrong_case(study, e, route)) == len(e.recomputed.missed)]
    notes |= {entry.number: "uses the formulas of the example's case, though it lies in another" for entry in strayed}
    for group in by_doubt(strayed):
        message = (
            f"In {place_of(group, table.label)} the printed decisions lie in another case than those of "
            f"{study.example.label}, but the other results come from the formulas of the example's case."
        )
        findings.append(grouped("wrong-case", table.label, study, message, group))
    rest = [entry for entry in rest if entry.number not in notes]
    if not reliable:
        findings += _exchanged(study, table, entries, notes)
    return findings + mismatch_findings(study, table.label, rest, route, reliable)


def _exchanged(study: Study, table: Table, entries: Sequence[Entry], notes: dict[int, str]) -> list[Finding]:
    pairs = list(out_of_order(study, entries))
    if not pairs:
        return []
    for pair in pairs:
        for entry, other in (pair, pair[::-1]):
            notes[entry.number] = f"looks exchanged with row {other.number}"
    names = listed(f"{first.name} with {second.name}" for first, second in pairs)
    message = (
        f"Rows of {table.label} look exchanged: {names}. As printed, the decisions zigzag as the parameter rises; "
        "exchanged, each moves one way. This rests on the table alone, since no route reproduces these rows."
    )
    return [grouped("mislabelled-row", table.label, study, message, [entry for pair in pairs for entry in pair])]


def _named(study: Study, setting: Setting | None) -> str:
    if setting is None:
        return "the example itself"
    name = study.model.spellings[setting.parameter]
    sign = "+" if setting.amount > 0 else ""
    return f"{name} by {sign}{number(setting.amount)}%" if setting.percent else f"{name} = {number(setting.amount)}"


def _denials(
    study: Study, table: Table, entries: Sequence[Entry], cells: dict[int, list[Cell]], notes: dict[int, str]
) -> list[Finding]:
    refuted = []
    for entry in entries:
        if entry.recomputed.results.no_solution:
            denial = judge_denial(study, entry.recomputed.setting, entry.recomputed.results)
            cells[entry.number], notes[entry.number] = list(denial.cells), denial.reason
            if denial.match == "mismatch":
                refuted.append(entry)
    return [
        grouped(
            "false-infeasible",
            table.label,
            study,
            f"{capital(place_of(group, table.label))} {'is' if len(group) == 1 else 'are'} said to have no solution, "
            f"but {'it has' if len(group) == 1 else 'each has'} one.",
            group,
            [f"in {entry.name}, {notes[entry.number]}." for entry in group],
        )
        for group in by_doubt(refuted)
    ]

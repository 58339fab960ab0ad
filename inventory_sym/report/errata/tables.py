"""The paper's tables: each cell with the routes that reproduce it, and the same tables recomputed."""

from __future__ import annotations

from collections.abc import Iterator

from inventory_sym.audit.result import Cell, RowAudit, TableAudit
from inventory_sym.report.document import Block, Line, Raised, Words, heading, line, paragraph, section, table
from inventory_sym.report.errata.examples import ROUTES, column_title, printed_cell, route_name, route_phrase
from inventory_sym.report.errata.ledger import Ledger
from inventory_sym.report.wording import joined, number, sentences

_MARKS: dict[str, str] = {"printed": "p", "repaired": "r", "truncated": "t", "exact": "e"}


def checked_tables(ledger: Ledger) -> list[Block]:
    return [block for audit in ledger.audit.tables for block in _checked(ledger, audit)]


def recomputed_tables(ledger: Ledger) -> list[Block]:
    blocks = (block for audit in ledger.audit.tables for block in _recomputed(ledger, audit))
    return section(heading(1, "Appendix: the tables recomputed", anchor="recomputed"), blocks)


def _key_titles(audit: TableAudit) -> tuple[str, ...]:
    return ("Row", "Varies", "By %" if audit.table.percent else "To")


def _keys(ledger: Ledger, row: RowAudit) -> tuple[Words, ...]:
    return (str(row.number), ledger.prose.name(row.row.parameter), row.row.setting.text)


def _checked(ledger: Ledger, audit: TableAudit) -> Iterator[Block]:
    prose, printed = ledger.prose, audit.table
    yield heading(2, printed.label)
    yield from paragraph(
        sentences(f"It varies {printed.example}.", prose.sentence(audit.summary), prose.sentence(printed.note))
    )
    if printed.doubt:
        yield from paragraph("Doubtful text: ", prose.sentence(printed.doubt), aside=True)
    marks = joined(
        f"{_MARKS[route]} for {route_phrase(ledger, route)}" for route in ROUTES if route in audit.reproduced
    )
    yield from paragraph(
        ("The cells are as printed. Raised letters say what reproduces each: ", marks, ". ") if marks else "",
        "The sign ≈ means agreement but for rounding, and a question mark that nothing was decided. ",
        "Nothing reproduces a cell in bold. The ",
        ledger.link("appendix", "recomputed"),
        " has the recomputed values.",
        aside=True,
    )
    rows = (
        (
            *_keys(ledger, row),
            *(_cell(cell, doubtful=bool(printed.doubt or row.row.doubt)) for cell in row.cells),
            _remarks(ledger, row),
        )
        for row in audit.rows
    )
    titles = (column_title(ledger, column) for column in printed.columns)
    numeric = (0, *range(2, 3 + len(printed.columns)))
    yield from table((*_key_titles(audit), *titles, "Remarks"), rows, numeric=numeric, keys=3)


def _cell(cell: Cell, *, doubtful: bool) -> Line:
    marks = "".join(_MARKS[route] for route in cell.routes) + {"rounding": "≈", "undecided": "?"}.get(cell.match, "")
    return line(printed_cell(cell, doubtful=doubtful), Raised(marks) if marks else "")


def _remarks(ledger: Ledger, row: RowAudit) -> Line:
    notes = dict.fromkeys([row.note, *(cell.note for cell in row.cells)])
    return sentences(*map(ledger.prose.sentence, notes), "Doubtful text." * bool(row.row.doubt))


def _recomputed(ledger: Ledger, audit: TableAudit) -> Iterator[Block]:
    """For each column of results, what each route gives."""
    kept = [(i, column) for i, column in enumerate(audit.table.columns) if not column.change]
    routes = [route for route in ROUTES if any(route in cell.values for row in audit.rows for cell in row.cells)]
    shown = [(i, column, route) for route in routes if route != "printed" for i, column in kept]
    titles = ((column_title(ledger, column), f", {route_name(ledger, route)}") for _, column, route in shown)
    rows = (
        (*_keys(ledger, row), *(number(row.cells[i].values.get(route), 6) for i, _, route in shown))
        for row in audit.rows
    )
    if shown:
        yield heading(2, audit.table.label, ", recomputed")
        yield from table((*_key_titles(audit), *titles), rows, numeric=(0, *range(2, 3 + len(shown))), keys=3)

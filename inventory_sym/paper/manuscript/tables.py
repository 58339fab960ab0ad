"""The sensitivity tables of a manuscript, in which each row changes one parameter."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

from inventory_sym.paper.manuscript.blocks import Block, Grid, inline_maths, words_only
from inventory_sym.paper.manuscript.examples import number_in
from inventory_sym.paper.manuscript.reading import TODO
from inventory_sym.paper.manuscript.vocabulary import head_of

Row = tuple[str, ...]


@dataclass(frozen=True)
class ProposedTable:
    label: str
    columns: Row
    rows: tuple[Row, ...]


def read_tables(
    blocks: Iterable[Block], spellings: Mapping[str, str], parameters: Collection[str]
) -> tuple[list[ProposedTable], list[str]]:
    """The tables of numbers, and what could not be read of them. `spellings` holds the names of the draft."""
    tables, unread = [], []
    for number, grid in enumerate(_joined(block for block in blocks if isinstance(block, Grid)), 1):
        label = grid.label or f"Unnumbered table {number}"
        first = next((i for i, row in enumerate(grid.rows) if _is_data(row)), None)
        if first is None:
            continue
        heading = grid.rows[first - 1] if first else ()
        while heading and not any(row[len(heading) - 1 :] and row[len(heading) - 1] for row in grid.rows[first - 1 :]):
            heading = heading[:-1]
        filled = (row if any(row[len(heading) :]) else row[: len(heading)] for row in grid.rows[first:])
        body = [row for row in filled if any(row) and row != heading]
        if heading and _name(heading[0]) in parameters:
            heading, body = ("parameter", "value", *heading[1:]), [(heading[0], *row) for row in body]
        good = [row for row in body if len(row) == len(heading) > 2 and number_in(row[1])]
        if not good or not any(_name(row[0]) in parameters for row in good):
            unread.append(f"{label}: it is not laid out as a parameter, its setting, and results")
            continue
        unread += [f"{label}: the row {' | '.join(row)[:80]}" for row in body if row not in good]
        signed = all(re.match(r"[-+−0]", number_in(row[1]) or "") for row in good) and any(
            re.match(r"[-+−]", number_in(row[1]) or "") for row in good
        )
        percent = "%" in heading[1] or all("%" in row[1] for row in good)
        setting = "percent" if percent else TODO + '"percent" or "value"' if signed else "value"
        columns = ("parameter", setting, *(_column(cell, spellings) for cell in heading[2:]))
        names = _parameters(good, parameters)
        rows = tuple(
            (spellings[name] if name else TODO + "which parameter", *map(_cell, row[1:]))
            for name, row in zip(names, good, strict=True)
        )
        tables.append(ProposedTable(label, columns, rows))
    return tables, unread


def _joined(grids: Iterable[Grid]) -> list[Grid]:
    """A table that runs over a page comes as two, the second with the same label and width."""
    joined: list[Grid] = []
    for grid in grids:
        before = joined[-1] if joined else None
        if (
            before
            and before.rows
            and grid.rows
            and grid.label == before.label != ""
            and len(grid.rows[0]) == len(before.rows[-1])
        ):
            joined[-1] = Grid(before.label, before.rows + grid.rows)
        else:
            joined.append(grid)
    return joined


def _is_data(row: Row) -> bool:
    return sum(number_in(cell) is not None for cell in row) >= 2


def _name(cell: str) -> str | None:
    head = head_of(re.sub(r"\\text(?:bf|it)|\*\*", "", cell))
    return head.name if head else None


def _cell(text: str) -> str:
    words = words_only(re.sub(r"\\[lc]?dots", "...", text))
    return number_in(text) or (TODO + f"the number in {words}" if re.search("[0-9]", words) else words)


def _column(cell: str, spellings: Mapping[str, str]) -> str:
    names = [_name(cell), *(_name(maths[1]) for maths in inline_maths(cell))]
    name = next((name for name in names if name in spellings), None)
    change = "%" in cell or "change" in cell.lower()
    return "%" * change + spellings[name] if name else TODO + f"what {cell} is"


def _parameters(rows: list[Row], parameters: Collection[str]) -> list[str | None]:
    """A parameter's name stands once beside its rows: on the first, or anywhere if the settings repeat in blocks."""
    names = [name if (name := _name(row[0])) in parameters else None for row in rows]
    settings = [row[1] for row in rows]
    size = settings.index(settings[0], 1) if settings[0] in settings[1:] else 0
    if size and settings == settings[:size] * (len(rows) // size):
        blocks = [set(filter(None, names[start : start + size])) for start in range(0, len(rows), size)]
        return [min(block) if len(block) == 1 else None for block in blocks for _ in range(size)]
    if not rows[0][0]:
        return names
    for i in range(1, len(rows)):
        names[i] = names[i] if rows[i][0] else names[i - 1]
    return names

"""CSV as people save it, read as a stream.

`open_sheet` finds how a file was saved from its first lines; `Sheet.rows` then reads any number of rows.
"""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from pathlib import Path
from typing import IO

from inventory_sym._errors import InputError
from inventory_sym._files import LEGACY, detect_encoding, explained, refuse_guessed_letters
from inventory_sym.paper.numbers import DecimalMark, decimal_mark, read_number

_DELIMITERS = ",;\t|"
_SAMPLE_LINES = 2000
_HEADER_WITHIN = 50
_LINE_LENGTH = 1_000_000
_DECLARED_DELIMITER = re.compile(r'"?sep=(.)"?[,;\t ]*\s*', re.IGNORECASE)


@dataclass(frozen=True)
class Record:
    """A row, and the line of the file on which it ends."""

    line: int
    cells: list[str]


@dataclass(frozen=True)
class Sheet:
    """How a CSV file was saved."""

    path: Path
    encoding: str
    delimiter: str
    decimal: DecimalMark
    header: tuple[str, ...]
    """The headings, trimmed, without empty ones at the end."""
    header_line: int
    """The line on which the header ends, from 1. The rows follow it."""

    def open(self) -> IO[str]:
        """The file as text, from its start."""
        return _open(self.path, self.encoding)

    def rows(self) -> Iterator[Record]:
        """The rows below the header that are not empty. Cells are as saved; empty ones beyond the header are cut."""
        width = len(self.header)
        with explained(self.path, "read"), self.open() as file:
            lines = islice(file, self.header_line, None)
            for record in _records(lines, self.delimiter, self.path, self.header_line):
                if len(record.cells) > width and not "".join(record.cells[width:]).strip():
                    del record.cells[width:]
                yield record

    def number(self, cell: str, place: str) -> Fraction:
        """The value of a cell, by this file's decimal mark."""
        return read_number(cell, place, self.decimal)


def open_sheet(path: Path, known: Callable[[str], bool]) -> Sheet:
    """Find a file's encoding, delimiter, header and decimal mark.

    The header is the row with the most headings that are `known`, which tells it from a title above it.
    """
    encoding = detect_encoding(path)
    with explained(path, "read"), _open(path, encoding) as file:
        lines = list(islice(iter(lambda: file.readline(_LINE_LENGTH), ""), _SAMPLE_LINES))
    declared = _DECLARED_DELIMITER.fullmatch(lines[0]) if lines else None
    if declared:
        lines[0] = "\n"
    readings = {mark: _sample(lines, mark, path) for mark in (declared[1] if declared else _DELIMITERS)}
    candidates = [(mark, index) for mark, records in readings.items() for index in range(len(records[:_HEADER_WITHIN]))]
    if not candidates:
        raise InputError(f"{path}: the file holds no rows")

    def merit(candidate: tuple[str, int]) -> tuple[int, bool, int, int]:
        records, index = readings[candidate[0]], candidate[1]
        cells = records[index].cells
        widths = Counter(len(record.cells) for record in records[index : index + _HEADER_WITHIN])
        fits = widths.most_common(1)[0][0] == len(cells)
        return sum(known(cell.strip()) for cell in cells if cell.strip()), fits, len(cells), -index

    delimiter, index = max(candidates, key=merit)
    heading, *body = readings[delimiter][index:]
    header = [cell.strip() for cell in heading.cells]
    while not header[-1]:
        header.pop()
    if encoding == LEGACY:
        refuse_guessed_letters(" ".join(cell for cell in header if " " not in cell), f"{path}: line {heading.line}")
    if len(header) == 1 and not declared:  # one column has no delimiter, so its commas belong to its numbers
        delimiter = "\t"
        body = [record for record in readings[delimiter] if record.line > heading.line]
    numeric = [position for position, cell in enumerate(header) if cell and known(cell)]
    cells = (record.cells[position] for record in body for position in numeric if position < len(record.cells))
    mark = decimal_mark(cells, str(path), likely="," if delimiter == ";" else None)
    return Sheet(path, encoding, delimiter, mark, tuple(header), heading.line)


def _open(path: Path, encoding: str) -> IO[str]:
    return path.open(encoding=encoding, errors="replace" if encoding == LEGACY else "strict", newline="")


def _sample(lines: list[str], delimiter: str, path: Path) -> list[Record]:
    """The rows up to the first that cannot be read with this delimiter; the sample may end inside a quoted cell."""
    records: list[Record] = []
    try:
        records.extend(_records(lines, delimiter, path, 0))
    except InputError:
        return records
    return records


def _records(lines: Iterable[str], delimiter: str, path: Path, skipped: int) -> Iterator[Record]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != " ", strict=True)
    line = skipped
    try:
        for cells in reader:
            line = skipped + reader.line_num
            if "".join(cells).strip().strip("\x1a"):
                yield Record(line, cells)
    except csv.Error as error:
        raise InputError(f"{path}: line {line + 1}: cannot read the row; check its quotes ({error})") from None

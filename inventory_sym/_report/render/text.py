"""Plain text for a terminal. A formula is never broken, so that it can be pasted back into a paper file."""

from __future__ import annotations

import math
import re
import sys
import textwrap
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from inventory_sym._report.document import (
    Block,
    Bullets,
    Display,
    Document,
    Figure,
    Heading,
    Line,
    Maths,
    Paragraph,
    Tabular,
)
from inventory_sym._syntax.plain.printer import conditions_to_plain, to_plain

_BREAKS = re.compile(r"[ \t-\r\x85\u2028\u2029]+")
_UNSEEN = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def clean(text: str) -> str:
    """On one line, without the characters that steer a terminal or turn the direction of writing."""
    return _UNSEEN.sub("", _BREAKS.sub(" ", text))


def with_minus_signs(text: str) -> str:
    return re.sub(r"(?<![^ \xa0(\[])-(?=\d)", "−", text)


def plain(runs: Line) -> str:
    return "".join(
        plain_maths(run) if isinstance(run, Maths) else clean(run if isinstance(run, str) else run.text) for run in runs
    )


def as_string(runs: Line) -> str:
    """A line for the JSON or the Python interface: plain maths, and ordinary spaces."""
    return plain(runs).replace("\xa0", " ")


def plain_maths(maths: Maths) -> str:
    if isinstance(maths.formula, tuple):
        return conditions_to_plain(maths.formula, maths.spellings)
    return to_plain(maths.formula, maths.spellings)


def share(least: Sequence[float], wanted: Sequence[float], room: float) -> list[float]:
    """Widths of columns: each has its `least`, and the rest goes by the square root of what more it wants."""
    widths = list(least)
    weights = {i: math.sqrt(more) for i in range(len(least)) if (more := wanted[i] - least[i]) > 0}
    for i in sorted(weights, key=weights.__getitem__):
        fair = max(0, room - math.fsum(widths)) * weights[i] / math.fsum(weights.values())
        widths[i] = min(wanted[i], widths[i] + fair)
        del weights[i]
    return widths


def render_text(document: Document, width: int = 100) -> str:
    blocks = (Heading(0, (document.title,)), *document.blocks) if document.title else document.blocks
    return "\n\n".join("\n".join(_block(block, width)) for block in blocks).replace("\xa0", " ") + "\n"


def _wrap(runs: Line, width: int, first: str = "") -> list[str]:
    wrapper = textwrap.TextWrapper(max(width, 1), first, " " * len(first), break_long_words=False)
    wrapper.break_on_hyphens = False
    return wrapper.wrap(plain(runs)) or [""]


def _block(block: Block, width: int) -> Iterator[str]:
    match block:
        case Heading(level, text):
            yield from (lines := _wrap(text, width))
            if level < 2:
                yield "=-"[level] * max(map(len, lines))
        case Paragraph(text) | Figure(caption=text):
            yield from _wrap(text, width)
        case Bullets(items):
            for item in items:
                yield from _wrap(item.text, width, "- ")
                for detail in item.details:
                    yield from _wrap(detail, width, "    - ")
        case Display():
            yield from (f"  {text}" for text in display_lines(block))
        case Tabular():
            yield from _table(block, width)


def display_lines(display: Display, width: int = sys.maxsize) -> Iterator[str]:
    margin = max(len(formula.label) + 2 if formula.label else 0 for formula in display.formulas)
    for formula in display.formulas:
        yield from _wrap((formula.maths,), width, formula.label.ljust(margin))


def _table(table: Tabular, width: int) -> Iterator[str]:
    columns = [[plain(cell) for cell in column] for column in zip(table.head, *table.rows, strict=True)]
    least = [max(len(word) for cell in column for word in cell.split(" ")) for column in columns]
    wanted = [max(map(len, column)) for column in columns]
    widths = [int(size) for size in share(least, wanted, width - 2 * (len(columns) - 1))]
    for row in (table.head, tuple(("-" * size,) for size in widths), *table.rows):
        for parts in zip_longest(*map(_wrap, row, widths), fillvalue=""):
            cells = zip(parts, widths, table.numeric, strict=True)
            yield "  ".join(part.rjust(size) if right else part.ljust(size) for part, size, right in cells).rstrip()

"""A document in no particular format. A `str` in it is always text: only a renderer makes markup."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from inventory_sym._syntax.latex.typeset import Printable

Tone = Literal["plain", "wrong", "right"]


@dataclass(frozen=True)
class Maths:
    formula: Printable
    spellings: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Strong:
    text: str
    tone: Tone = "plain"


@dataclass(frozen=True)
class Raised:
    """A short mark of ours, above the line."""

    text: str


@dataclass(frozen=True)
class Link:
    text: str
    target: str
    """`#` and a heading's anchor, or a relative path."""


Run = str | Maths | Strong | Raised | Link
Line = tuple[Run, ...]
Words = Run | Iterable["Words"]


def line(*parts: Words) -> Line:
    """Runs, however nested, as one line. Neighbouring texts are joined, so that they are escaped as a whole."""
    runs: list[Run] = []
    for part in parts:
        for run in (part,) if isinstance(part, Run) else line(*part):
            if isinstance(run, str) and runs and isinstance(runs[-1], str):
                runs[-1] += run
            elif run:
                runs.append(run)
    return tuple(runs)


@dataclass(frozen=True)
class Heading:
    level: int
    """1 for a section; the document's title stands above that."""
    text: Line
    anchor: str = ""
    """Of ASCII letters, digits and hyphens, and never a user's text."""


@dataclass(frozen=True)
class Paragraph:
    text: Line
    aside: bool = False


@dataclass(frozen=True)
class ListItem:
    text: Line
    details: tuple[Line, ...] = ()


@dataclass(frozen=True)
class Bullets:
    items: tuple[ListItem, ...]


@dataclass(frozen=True, eq=False)
class DisplayedFormula:
    maths: Maths
    label: str = ""
    """One word of ours, such as "Printed"."""
    highlight: tuple[tuple[int, ...], ...] = ()
    tone: Tone = "plain"


@dataclass(frozen=True)
class Display:
    """Formulas set one under another, to be compared."""

    formulas: tuple[DisplayedFormula, ...]


@dataclass(frozen=True)
class Tabular:
    head: tuple[Line, ...]
    rows: tuple[tuple[Line, ...], ...]
    numeric: tuple[bool, ...]
    """For each column, whether it is set flush right."""
    keys: int = 1
    """How many columns name a row. They are repeated where a page is too narrow for the table."""


@dataclass(frozen=True)
class Figure:
    file: str
    """The name of the image beside the document. It is never a user's text."""
    png: bytes
    caption: Line


Block = Heading | Paragraph | Bullets | Display | Tabular | Figure


@dataclass(frozen=True)
class Document:
    title: str
    blocks: tuple[Block, ...]


def heading(level: int, *parts: Words, anchor: str = "") -> Heading:
    return Heading(level, line(*parts), anchor)


def paragraph(*parts: Words, aside: bool = False) -> list[Block]:
    """A paragraph, or nothing if it has no words."""
    return [Paragraph(text, aside)] if (text := line(*parts)) else []


def bullets(items: Iterable[Words | ListItem]) -> list[Block]:
    """A list of the items that have words, or nothing if none has."""
    made = (item if isinstance(item, ListItem) else ListItem(line(item)) for item in items)
    return [Bullets(kept)] if (kept := tuple(item for item in made if item.text)) else []


def table(
    head: Iterable[Words], rows: Iterable[Iterable[Words]], *, numeric: Iterable[int] = (), keys: int = 1
) -> list[Block]:
    """A table without its empty columns, or nothing if it has no rows. `numeric` holds positions of columns."""
    titles, body, flush = tuple(map(line, head)), [tuple(map(line, row)) for row in rows], set(numeric)
    kept = [i for i in range(len(titles)) if any(row[i] for row in body)]
    if not kept:
        return []
    cells = tuple(tuple(row[i] for i in kept) for row in body)
    return [
        Tabular(tuple(titles[i] for i in kept), cells, tuple(i in flush for i in kept), sum(i < keys for i in kept))
    ]


def section(title: Heading, blocks: Iterable[Block]) -> list[Block]:
    """The blocks under their heading, or nothing if there are none."""
    return [title, *body] if (body := list(blocks)) else []

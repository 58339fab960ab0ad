"""A short article in plain LaTeX, which its user will edit, and an estimate of its length."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache, partial

from markupsafe import Markup

from inventory_sym._report.document import Block, Bullets, Display, Document, Heading, Line, Paragraph, Tabular
from inventory_sym._report.render import latex
from inventory_sym._report.render.latex_text import escape
from inventory_sym._report.render.template import Template
from inventory_sym._report.render.text import plain
from inventory_sym._syntax.latex.typeset import to_latex_lines

LINES_ON_A_PAGE = 58
_LETTERS_ON_A_LINE = 100
_FORMULA_WIDTH, _TABLE_WIDTH, _GAP = 39.0, 46.0, 2.5
"""In ems."""
_FRAME = 21
"""The lines that the title and the reference take."""


@dataclass(frozen=True)
class Article(Document):
    """A display whose formula has a label is a numbered equation. In any other, short formulas share a row."""

    abstract: Line
    reference: str


@lru_cache(256)
def rows(display: Display) -> tuple[Markup, ...]:
    made, room = list[str](), 0.0
    for maths in (formula.maths for formula in display.formulas):
        size = latex.maths_width(maths) + _GAP
        lines = to_latex_lines(maths.formula, maths.spellings, width=_FORMULA_WIDTH)
        if size <= room:
            made[-1] += rf", \qquad {lines[0]}"
            room -= size
        else:
            made += lines
            room = _FORMULA_WIDTH + _GAP - size
    return tuple(map(Markup, made))


def pages(article: Article) -> float:
    return (_FRAME + 1.1 * _lines([article.abstract]) + math.fsum(map(_height, article.blocks))) / LINES_ON_A_PAGE


def _lines(texts: Iterable[Line]) -> float:
    return sum(math.ceil(len(plain(text)) / _LETTERS_ON_A_LINE) for text in texts)


def _height(block: Block) -> float:
    match block:
        case Heading():
            return 3.2
        case Paragraph(text):
            return _lines([text]) + 0.4
        case Bullets(items):
            return 1.5 + 1.1 * _lines(item.text for item in items) + 0.3 * len(items)
        case Display():
            return 1.4 + math.fsum(
                (2.3 if r"\frac" in row or r"\int" in row else 1.3) + 1.2 * row.count("\\\\") for row in rows(block)
            )
        case Tabular():
            return 4 + len(block.rows)
    return 0


_FILTERS: dict[str, Callable[..., object]] = {"rows": rows, "parts": partial(latex.parts, room=_TABLE_WIDTH)}
TEMPLATE = Template("comment.tex.j2", escape, {**latex.TEMPLATE.filters, **_FILTERS})

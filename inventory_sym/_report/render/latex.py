"""LaTeX for pdflatex. Formulas are broken and columns are measured here, so that nothing runs off the page."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from markupsafe import Markup

from inventory_sym._report.document import DisplayedFormula, Line, Link, Maths, Raised, Run, Strong, Tabular
from inventory_sym._report.render.latex_text import escape, least_width, width
from inventory_sym._report.render.template import Template, formula_lines
from inventory_sym._report.render.text import plain, share, with_minus_signs
from inventory_sym._syntax.latex.printer import Place, Printer, links_of
from inventory_sym._syntax.latex.typeset import to_latex_lines
from inventory_sym._syntax.tree import Comparison

_INLINE_WIDTH, _CELL_WIDTH = 20.0, 12.0
"""The ems in one piece of a formula: in a sentence, and in a table."""
_TABLE_WIDTH, _GUTTER = 51.5, 1.1
"""The width of the text and the room between columns, in ems of a table's type."""
_BOLD, _BOLD_MATHS, _RAISED = 1.17, 1.25, 0.9


@dataclass(frozen=True)
class _Column:
    position: int
    width: float


def _run(run: Run, room: float) -> str:
    match run:
        case Maths(formula, spellings):
            return " ".join(f"${latex}$" for latex in to_latex_lines(formula, spellings, width=room))
        case Strong(text, tone):
            bold = rf"\textbf{{{escape(text)}}}"
            return bold if tone == "plain" else rf"\textcolor{{{tone}}}{{{bold}}}"
        case Raised(text):
            return rf"\textsuperscript{{{escape(text)}}}"
        case Link(text, target):
            return rf"\hyperlink{{{target[1:]}}}{{{escape(text)}}}" if target.startswith("#") else escape(text)
    return escape(run)


def _line(runs: Line, room: float = _INLINE_WIDTH) -> Markup:
    return Markup("".join(_run(run, room) for run in runs))


def _lines(formula: DisplayedFormula) -> list[Markup]:
    return list(map(Markup, formula_lines(formula, rf"\edited{{{formula.tone}}}{{", "}")))


def maths_width(maths: Maths) -> float:
    printer, formula = Printer(maths.spellings, (), str), maths.formula
    if isinstance(formula, Comparison | tuple):
        return printer.conditions(links_of(formula if isinstance(formula, tuple) else (formula,))).width
    return printer.box(Place(formula)).width


def _measure(cell: Line, bold: bool) -> tuple[float, float]:
    """The least width of a cell, and its width on one line. Runs with no space between them cannot be parted."""
    least = joined = whole = 0.0
    for run in cell:
        if isinstance(run, Maths):
            size = maths_width(run) * (_BOLD_MATHS if bold else 1.0)
            pieces = [min(size, _CELL_WIDTH)]
        else:
            text, scale = (
                with_minus_signs(plain((run,))),
                _RAISED if isinstance(run, Raised) else _BOLD if bold or isinstance(run, Strong) else 1.0,
            )
            size, pieces = scale * width(text), [scale * least_width(word) for word in text.split(" ")]
        whole += size
        least = max(least, joined + pieces[0], *pieces)
        joined = pieces[-1] + (joined if len(pieces) == 1 else 0)
    return least, whole


def parts(table: Tabular, room: float = _TABLE_WIDTH) -> Iterator[list[_Column]]:
    """The columns and their widths, in as many tables as the page's width calls for."""
    least, wanted = [], []
    for title, *cells in zip(table.head, *table.rows, strict=True):
        sizes = [_measure(cell, False) for cell in cells]
        title_least, title_whole = _measure(title, True)
        least.append(max(title_least, *(size[0] for size in sizes)))
        wanted.append(max(least[-1], min(title_whole, 9.0), *(size[1] for size in sizes)))
    # A column of sentences needs more than its longest word.
    least = [max(low, min(high / 4, 10.0)) for low, high in zip(least, wanted, strict=True)]
    keys = list(range(table.keys))
    groups = [keys.copy()]
    for i in range(table.keys, len(least)):
        if groups[-1] != keys and math.fsum(least[j] + _GUTTER for j in (*groups[-1], i)) > room + _GUTTER:
            groups.append(keys.copy())
        groups[-1].append(i)
    for group in groups:
        widths = share([least[i] for i in group], [wanted[i] for i in group], room - _GUTTER * (len(group) - 1))
        yield [_Column(i, round(size + 0.005, 2)) for i, size in zip(group, widths, strict=True)]


def _tall(row: tuple[Line, ...]) -> bool:
    """Whether a row needs room under it, for a fraction or for text of several lines."""
    return any(r"\frac" in text or len(text) > 80 for text in map(_line, row))


def _bookmark(runs: Line) -> Markup:
    """PDF bookmarks take no maths and few commands."""
    return Markup(re.sub(r"[^A-Za-z0-9.,:;()/+=*-]+", " ", plain(runs)).strip())


TEMPLATE = Template(
    "document.tex.j2",
    escape,
    {
        "line": _line,
        "cell": partial(_line, room=_CELL_WIDTH),
        "lines": _lines,
        "parts": parts,
        "tall": _tall,
        "bookmark": _bookmark,
    },
)

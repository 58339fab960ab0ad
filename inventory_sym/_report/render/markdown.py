"""Markdown as GitHub renders it.

GitHub typesets only so much on a page: a formula costs one more than its opening braces, and once the page's allowance
is spent every later formula shows as an error. So braces are saved, and what would not fit is given as plain maths.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from urllib.parse import quote

from markupsafe import Markup

from inventory_sym._report.document import (
    Block,
    Bullets,
    Display,
    Document,
    Figure,
    Line,
    Link,
    Maths,
    Raised,
    Run,
    Strong,
    Tabular,
)
from inventory_sym._report.render.template import Template, formula_lines
from inventory_sym._report.render.text import clean, display_lines, plain_maths
from inventory_sym._syntax.latex.typeset import to_latex
from inventory_sym._syntax.names import GREEK

PAGE_ALLOWANCE, FORMULA_ALLOWANCE = 2000, 1000

_SPECIAL = re.compile(r"[\\`*\[\]|~#<>&$]|(?<![^\W_])_|_(?![^\W_])|!$|:(?=[\w+-]+:)")
# GitHub looks for maths after it has read the escapes, so only an element keeps two dollar signs apart.
_REPLACED = {"<": "&lt;", ">": "&gt;", "&": "&amp;", "$": "<span>$</span>"}
_LIST_MARK = re.compile(r"^(\d+(?=[.)](?: |$))|(?=[-+](?:[ -]|$)))")
_LETTERS = {f"\\{name}": letter for letter, name in GREEK.items()}
_TOKEN = rf"[0-9A-Za-z]|\\(?:{'|'.join(GREEK.values())})"
_LONE_SCRIPT = re.compile(rf"([_^])\{{({_TOKEN})\}}(?![A-Za-z])")
_LONE_NAME = re.compile(rf"({_TOKEN})(?:_({_TOKEN}))?")
_PLAIN_WIDTH = 100
_COLOURS = {"wrong": "red", "right": "teal"}


def escape(text: str) -> str:
    return _SPECIAL.sub(lambda found: _REPLACED.get(found[0], "\\" + found[0]), clean(text))


def _latex(latex: str) -> str:
    """With few braces, no bar, which would end a table's cell, and nothing that looks like an HTML tag."""
    latex = _LONE_SCRIPT.sub(r"\1\2", latex)
    return latex.replace("|", r"\vert ").replace("<", r"\lt ").replace(">", r"\gt ")


def _with_over(latex: str) -> str:
    """`\\frac{a}{b}` as `{a \\over b}`, which costs half as much."""
    pieces: list[str] = []
    closers: list[str] = []
    for piece in re.split(r"(\\frac\{|\}\{|[{}])", latex):
        if piece in ("{", r"\frac{"):
            closers.append(r" \over " if piece != "{" else "}{")
            pieces.append("{")
        elif piece == "}{":
            pieces.append(closers[-1])
            closers[-1] = "}{"
        else:
            pieces.append(piece)
            del closers[len(closers) - (piece == "}") :]
    return "".join(pieces)


def _cost(latex: str) -> int:
    return 1 + latex.count("{")


def _aligned(display: Display) -> str:
    labelled, rows = any(formula.label for formula in display.formulas), []
    for formula in display.formulas:
        lines = formula_lines(formula, rf"{{\color{{{_COLOURS.get(formula.tone)}}}\boxed{{", "}}")
        if len(display.formulas) == len(lines) == 1 and not labelled:
            return _latex(lines[0])
        for i, latex in enumerate(lines):
            label = rf"& \text{{{formula.label}}} &" if formula.label and not i else "& &" * labelled
            rows.append(f"{label}& " + (r"\quad " + latex.removeprefix("{} ") if i else latex))
    return "\\begin{aligned}\n" + _latex("\n\\\\ ".join(rows)) + "\n\\end{aligned}"


def _lines(block: Block) -> Iterator[Line]:
    match block:
        case Tabular(head, rows):
            yield from (cell for row in (head, *rows) for cell in row)
        case Bullets(items):
            yield from (text for item in items for text in (item.text, *item.details))
        case Figure(caption=caption):
            yield caption
        case _ if not isinstance(block, Display):
            yield block.text


class _Page:
    """Sets a document's maths within the allowance. Sentences are served first, then the displays in their order."""

    def __init__(self, document: Document) -> None:
        runs = (run for block in document.blocks for text in _lines(block) for run in text)
        inline = [_latex(to_latex(run.formula, run.spellings)) for run in runs if isinstance(run, Maths)]
        self._displays = {id(block): _aligned(block) for block in document.blocks if isinstance(block, Display)}
        self._thrifty = sum(map(_cost, (*inline, *self._displays.values()))) > PAGE_ALLOWANCE
        wanted = sum(
            _cost(self._spare(latex)) for latex in inline if not (self._thrifty and _LONE_NAME.fullmatch(latex))
        )
        self._for_sentences = min(wanted, PAGE_ALLOWANCE // 2) if self._thrifty else wanted
        self._for_displays = PAGE_ALLOWANCE - self._for_sentences
        self.has_plain_maths = False

    def line(self, runs: Line) -> Markup:
        return Markup("".join(map(self._run, runs)).strip())

    def opening(self, runs: Line) -> Markup:
        """A line that starts a block, where a number or a dash could start a list."""
        return Markup(_LIST_MARK.sub(r"\1\\", self.line(runs), count=1))

    def display(self, display: Display) -> Markup:
        latex = self._spare(self._displays[id(display)])
        if _cost(latex) <= min(self._for_displays, FORMULA_ALLOWANCE):
            self._for_displays -= _cost(latex)
            return Markup(f"```math\n{latex}\n```")
        self.has_plain_maths = True
        return Markup("```text\n" + "\n".join(display_lines(display, _PLAIN_WIDTH)) + "\n```")

    def _spare(self, latex: str) -> str:
        return _with_over(latex) if self._thrifty else latex

    def _run(self, run: Run) -> str:
        match run:
            case Maths():
                return self._maths(run)
            case Strong(text):
                return f"**{escape(text).strip()}**" if clean(text).strip() else ""
            case Raised(text):
                return f"<sup>{escape(text)}</sup>"
            case Link(text, target):
                return f"[{escape(text)}]({target if target.startswith('#') else quote(target)})"
        return escape(run)

    def _maths(self, maths: Maths) -> str:
        latex = self._spare(_latex(to_latex(maths.formula, maths.spellings)))
        if self._thrifty and (name := _LONE_NAME.fullmatch(latex)):
            stem, subscript = (_LETTERS.get(part, part) for part in name.groups(""))
            return (stem if stem.isdigit() else f"*{stem}*") + f"<sub>{subscript}</sub>" * bool(subscript)
        if _cost(latex) > min(self._for_sentences, FORMULA_ALLOWANCE):
            return f"`{plain_maths(maths)}`"
        self._for_sentences -= _cost(latex)
        return f"$`{latex}`$"


TEMPLATE = Template("document.md.j2", escape, {"page": _Page})

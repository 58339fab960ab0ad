"""A LaTeX manuscript to blocks, with equations and tables numbered as the standard classes number them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from inventory_sym._manuscript.blocks import (
    Block,
    Manuscript,
    MathBlock,
    ProseBlock,
    TableBlock,
    placed,
    with_numbers_as_tags,
    words_only,
)
from inventory_sym._manuscript.readers.macros import expand_macros
from inventory_sym._manuscript.readers.source_text import SourceText
from inventory_sym._manuscript.readers.tex_numbers import FORMAT, Numbering, with_formats_marked
from inventory_sym._manuscript.readers.tex_source import tex_source
from inventory_sym._manuscript.readers.tex_tables import cells_of
from inventory_sym._manuscript.scanning import Braces, cut
from inventory_sym._syntax.latex.tokens import ROW_BREAK

_ONE_NUMBER = ("equation", "multline", "displaymath", "dmath")
_NUMBER_PER_ROW = ("align", "alignat", "flalign", "gather", "eqnarray", "IEEEeqnarray", "numcases", "subnumcases")
_TAKE_AN_ARGUMENT = ("alignat", "IEEEeqnarray", "numcases", "subnumcases")
_TABULARS = ("tabular", "tabularx", "tabulary", "longtable")
_MARK = re.compile(
    rf"\\begin\s*\{{(?P<environment>(?:{'|'.join((*_ONE_NUMBER, *_NUMBER_PER_ROW, *_TABULARS))})\*?)\}}"
    r"|\\(?P<edge>begin|end)\s*\{(?P<scope>subequations|table|sidewaystable|example)\*?\}"
    r"|\\begin\s*\{(?P<other>[A-Za-z]{1,40}\*?)\}"
    r"|(?P<display>\\\[|\$\$)|\\(?P<heading>(?:sub)*section\*?|paragraph)(?![A-Za-z])"
    r"|\\(?P<change>set|addto)counter\s*\{(?P<counter>equation|section|table)\}\s*\{(?P<value>-?[0-9]{1,6})\}"
    r"|\\(?:ref)?stepcounter\s*\{(?P<step>equation)\}"
    rf"|(?P<format>\{FORMAT})|(?P<caption>\\(?:caption|tbl))(?![A-Za-z])"
    r"|(?P<appendix>\\appendi(?:x|ces))(?![A-Za-z])|\\.",
    re.DOTALL,
)
_OWN_NUMBER = re.compile(r"\\(?:(?:IEEE)?nonumber|notag|tag)(?![A-Za-z])")
_INTERTEXT = re.compile(r"\s*\\(?:short)?intertext")
_SUBNUMBER = re.compile(r"\\IEEE(?:yes|no)subnumber")
_IEEE_LAYOUT = re.compile(r"\\IEEE(?:yes|no)(?:sub)?number\*?|\\IEEEeqnarraymulticol\s*\{[0-9]+\}\s*\{\w+\}")
_PICTURES = ("tikzpicture", "picture", "axis", "algorithm", "algorithmic", "figure", "figure*")
_NOT_DISPLAYED = re.compile(r"\$[^$]*\$|\\\(.*?\\\)|\[[^\]]*\]|\\(?:text\w*|mbox|label)\s*\{[^{}]*\}|\\[A-Za-z]+")
_ENDS_TEXT = re.compile(r"\\(?:begin|end)\s*\{(?!cases|aligned|split|array)|\\\[|\$\$")
_LOOKAHEAD = 2000


def read_tex(path: Path, text: str) -> Manuscript:
    source, unread = tex_source(path, text)
    source, left = expand_macros(with_formats_marked(source))
    text = source.text
    title, braces = re.search(r"\\title(?![A-Za-z])", text, re.IGNORECASE), Braces(text)
    preamble, _, body = text.partition(r"\begin{document}")
    start, length = len(text) - len(body), len(body.partition(r"\end{document}")[0])
    reader = _TexReader(source.part(start, start + length) if length else source, Numbering(text))
    if body and FORMAT in preamble:
        reader.set_format(braces.argument(preamble.rindex(FORMAT) + len(FORMAT))[0])
    blocks = tuple(reader.blocks())
    heading = braces.argument(braces.option(title.end())[1])[0] if title else ""
    return Manuscript(words_only(heading), blocks, tuple(dict.fromkeys([*unread, *left, *reader.unread])))


def _prose(text: str) -> str:
    text = re.sub(r"(?<!\\)\\[()]", "$", text)
    text = re.sub(r"(?<!\n)\n(?![ \t]*\n)", " ", text)
    text = re.sub(r"\\item(?![A-Za-z])(?:\s*\[([^\]]{0,100})\])?", lambda m: f"\n- {m[1] + ' :' if m[1] else ''}", text)
    return re.sub(r"\\(?:begin|end)\{(?:itemize|enumerate|description)\}|\\(?:noindent|par)(?![A-Za-z])", "\n", text)


class _TexReader:
    def __init__(self, source: SourceText, numbering: Numbering) -> None:
        self.source, self.text, self.braces, self.numbering = source, source.text, Braces(source.text), numbering
        self.place = ""
        """Of the command or environment that is being read."""
        self.unread: list[str] = []
        self.in_table, self.caption = False, ""

    def blocks(self) -> Iterator[Block]:
        prose, prose_start, done, at = "", 0, 0, 0
        while found := _MARK.search(self.text, at):
            at, self.place = found.end(), self.source.place(found.start())
            if found["other"]:
                self._note_if_maths(found["other"], at)
            if found.lastgroup in (None, "other"):
                continue
            prose += _prose(self.text[done : found.start()])
            if name := found["environment"] or found["display"]:
                closing = {"$$": "$$", r"\[": r"\]"}.get(name, rf"\end{{{name}}}")
                end = self.text.find(closing, at)
                if end < 0:
                    self._not_read(f"everything after a {found[0]} that is never closed")
                    done = len(self.text)
                    break
                yield from [ProseBlock(prose, self.source.place(prose_start))] * bool(prose.strip())
                yield from self._environment(name, self.text[at:end])
                at = end + len(closing)
                prose, prose_start = "", at
            elif found["heading"] or found["format"] or found["caption"]:
                argument, at = self.braces.argument(self.braces.option(at)[1])
                if found["heading"]:
                    level = "#" * (1 + found["heading"].count("sub")) + " "
                    prose += f"\n{'' if found['heading'] == 'paragraph' else level}{_prose(argument)}\n"
                elif found["format"]:
                    self.set_format(argument)
                else:
                    self.caption = argument
            prose += self._count(found)
            done = at
        yield ProseBlock(prose + _prose(self.text[done:]), self.source.place(prose_start))

    def _not_read(self, what: str) -> None:
        self.unread.append(placed(what, self.place))

    def set_format(self, latex: str) -> None:
        if not self.numbering.set_format(latex):
            self._not_read("the manuscript's own \\theequation, so labels may differ from the printed numbers")

    def _note_if_maths(self, name: str, at: int) -> None:
        """An environment displays maths if it opens with a relation that is outside `$...$` and in no sentence."""
        text = _ENDS_TEXT.split(self.text[at : at + _LOOKAHEAD], maxsplit=1)[0]
        bare = _NOT_DISPLAYED.sub(" ", re.sub(r"\\(?:[lg]eq?|approx)(?![A-Za-z])", "=", text))
        opening, relation, _ = re.sub("[<>]", "=", bare).partition("=")
        if relation and name not in _PICTURES and not re.search(r"\b[A-Za-z][a-z]+ +[a-z]{2,}\b", opening):
            self._not_read(
                f"the environment {name}, which holds {' '.join(text.split())[:60]}; "
                "if it is numbered, the labels after it are too low"
            )

    def _count(self, found: re.Match[str]) -> str:
        """Follow what changes a counter, and return any words that LaTeX would print there."""
        numbering, counters, begins = self.numbering, self.numbering.counters, found["edge"] == "begin"
        if found["heading"] == "section":
            numbering.start_section()
        elif found["appendix"]:
            numbering.start_appendix()
        elif name := found["counter"]:
            counters[name] = int(found["value"]) + counters[name] * (found["change"] == "addto")
        elif found["step"]:
            counters["equation"] += 1
        elif found["scope"] == "subequations":
            numbering.subequations(begins)
        elif found["scope"] == "example":
            counters["example"] += begins
            return f"\nExample {counters['example']}. " if begins else "\n######\n"
        elif found["scope"]:
            self.in_table, self.caption = begins, ""
            counters["table"] += begins
        return ""

    def _environment(self, name: str, latex: str) -> Iterator[Block]:
        kind, counters = name.rstrip("*"), self.numbering.counters
        if kind not in _TABULARS:
            yield from self._displays(name, latex)
            return
        counters["table"] += kind == "longtable"
        label = f"Table {counters['table']}" * (self.in_table or kind == "longtable")
        cells = cells_of(latex, 1 + (name in ("tabularx", "tabulary", "tabular*")), _prose)
        yield TableBlock(label, cells, self.caption * self.in_table, self.place)

    def _displays(self, name: str, latex: str) -> Iterator[Block]:
        kind, argument = name.rstrip("*"), ""
        if kind in _TAKE_AN_ARGUMENT:
            braces = Braces(latex)
            argument, at = braces.argument(braces.option(0)[1])
            latex = latex[at:]
        lettered = kind == "subnumcases"
        for row in cut(latex, ROW_BREAK, layouts=True)[::2] if kind in _NUMBER_PER_ROW else [latex]:
            if aside := _INTERTEXT.match(row):
                words, at = Braces(row).argument(aside.end())
                yield ProseBlock(_prose(words), self.place)
                row = row[at:]
            if not lettered and _SUBNUMBER.search(row):
                self._not_read("\\IEEEyessubnumber, so labels from there on may differ from the printed numbers")
            numbered = name == kind != "displaymath" and kind in (*_NUMBER_PER_ROW, *_ONE_NUMBER)
            if lettered and not self.numbering.in_subequations:
                self.numbering.subequations(True)
            numbered = (numbered and not _OWN_NUMBER.search(row)) or r"\IEEEyesnumber" in row
            number = self.numbering.next() if numbered else ""
            row = _IEEE_LAYOUT.sub(" ", row)
            if row.strip():
                row = _row_of_cases(argument, row) if kind.endswith("numcases") else row
                yield MathBlock(rf"{row} \tag{{{number}}}" if number else with_numbers_as_tags(row), self.place)
        if lettered:
            self.numbering.subequations(False)


def _row_of_cases(left: str, row: str) -> str:
    """A row of `numcases` as an equation of its own. What follows its `&` is text, with any maths in `$...$`."""
    value, *rest = cut(row, "&")[::2]
    pieces = re.sub(r"\\label\s*\{[^{}]*\}|\\nonumber", "", _prose(" ".join(rest))).split("$")
    pieces[::2] = [rf"\text{{{words}}}" if re.search("[a-z]", words) else words for words in pieces[::2]]
    return f"{left} {value}" + rf" \text{{ if }} {' '.join(pieces)}" * bool("".join(pieces).strip())

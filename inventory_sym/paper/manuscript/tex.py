"""A LaTeX manuscript to blocks, with equations and tables numbered as the standard classes number them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from string import ascii_lowercase, ascii_uppercase

from inventory_sym.paper.manuscript.blocks import (
    Block,
    Display,
    Grid,
    Manuscript,
    Prose,
    with_numbers_as_tags,
    words_only,
)
from inventory_sym.paper.manuscript.macros import expand_macros
from inventory_sym.paper.manuscript.scanning import ROW_END, Braces, cut
from inventory_sym.paper.manuscript.tex_source import tex_source

_ONE_NUMBER = ("equation", "multline", "displaymath", "dmath")
_NUMBER_PER_ROW = ("align", "alignat", "flalign", "gather", "eqnarray")
_TABULARS = ("tabular", "tabularx", "longtable")
_MARK = re.compile(
    rf"\\begin\s*\{{(?P<environment>(?:{'|'.join((*_ONE_NUMBER, *_NUMBER_PER_ROW, *_TABULARS))})\*?)\}}"
    r"|\\(?P<edge>begin|end)\s*\{(?P<scope>subequations|table|sidewaystable|example)\*?\}"
    r"|(?P<display>\\\[|\$\$)|\\(?P<heading>(?:sub)*section\*?|paragraph)(?![A-Za-z])"
    r"|\\(?P<change>set|addto)counter\s*\{(?P<counter>equation|section|table)\}\s*\{(?P<value>-?[0-9]{1,6})\}"
    r"|(?P<appendix>\\appendix)(?![A-Za-z])|\\.",
    re.DOTALL,
)
_BY_SECTION = re.compile(r"\\(?:numberwithin|counterwithin)\s*\{equation\}\s*\{section\}")
_OWN_NUMBER = re.compile(r"\\(?:nonumber|notag|tag)(?![A-Za-z])")
_RULES = re.compile(
    r"\\(?:hline|(?:top|mid|bottom)rule|addlinespace|end(?:first)?head|end(?:last)?foot)(?![A-Za-z])(?:\[[^\]]{0,20}\])?"
    r"|\\(?:cline|cmidrule(?:\(\w*\))?|noalign)\s*\{[^{}]*\}"
)


def read_tex(path: Path, text: str) -> Manuscript:
    text, unread = tex_source(path, text)
    own_numbers = re.search(r"\\(?:renewcommand\s*\{?|def)\\theequation", text)
    text, endless = expand_macros(text)
    unread += [f"the macro {name}, which never finishes expanding" for name in endless]
    unread += ["the manuscript's own \\theequation, so labels may differ from the printed numbers"] * bool(own_numbers)
    title, braces = re.search(r"\\title(?![A-Za-z])", text), Braces(text)
    body = text.partition(r"\begin{document}")[2].partition(r"\end{document}")[0] or text
    blocks = tuple(_Reader(body, by_section=bool(_BY_SECTION.search(text))).blocks(unread))
    heading = braces.argument(braces.option(title.end())[1])[0] if title else ""
    return Manuscript(words_only(heading), blocks, tuple(unread))


def _prose(text: str) -> str:
    text = re.sub(r"(?<!\\)\\[()]", "$", text)
    text = re.sub(r"(?<!\n)\n(?![ \t]*\n)", " ", text)
    text = re.sub(r"\\item(?![A-Za-z])(?:\s*\[([^\]]{0,100})\])?", lambda m: f"\n- {m[1] + ' :' if m[1] else ''}", text)
    return re.sub(r"\\(?:begin|end)\{(?:itemize|enumerate|description)\}|\\(?:noindent|par)(?![A-Za-z])", "\n", text)


class _Reader:
    def __init__(self, text: str, *, by_section: bool) -> None:
        self.text, self.braces, self.by_section = text, Braces(text), by_section
        self.counters: Counter[str] = Counter()
        self.in_appendix = self.in_subequations = self.in_table = False

    def blocks(self, unread: list[str]) -> Iterator[Block]:
        prose, done, at = "", 0, 0
        while found := _MARK.search(self.text, at):
            at = found.end()
            if found.lastgroup is None:
                continue
            prose += _prose(self.text[done : found.start()])
            if name := found["environment"] or found["display"]:
                closing = {"$$": "$$", r"\[": r"\]"}.get(name, rf"\end{{{name}}}")
                end = self.text.find(closing, at)
                if end < 0:
                    unread.append(f"everything after a {found[0]} that is never closed")
                    done = len(self.text)
                    break
                yield from [Prose(prose)] * bool(prose.strip())
                yield from self._environment(name, self.text[at:end])
                prose, at = "", end + len(closing)
            elif found["heading"]:
                heading, at = self.braces.argument(self.braces.option(at)[1])
                prose += f"\n{'' if found['heading'] == 'paragraph' else '# '}{_prose(heading)}\n"
            prose += self._count(found)
            done = at
        yield Prose(prose + _prose(self.text[done:]))

    def _count(self, found: re.Match[str]) -> str:
        """Follow what changes a counter, and return any words that LaTeX would print there."""
        counters, begins = self.counters, found["edge"] == "begin"
        if found["heading"] == "section":
            counters["section"] += 1
            counters["equation"] *= not self.by_section
        elif found["appendix"]:
            self.in_appendix, counters["section"] = True, 0
        elif name := found["counter"]:
            counters[name] = int(found["value"]) + counters[name] * (found["change"] == "addto")
        elif found["scope"] == "subequations":
            self.in_subequations, counters["letter"] = begins, 0
            counters["equation"] += begins
        elif found["scope"] == "example":
            counters["example"] += begins
            return f"\nExample {counters['example']}. " if begins else "\n#\n"
        elif found["scope"]:
            self.in_table = begins
            counters["table"] += begins
        return ""

    def _next_number(self) -> str:
        counters = self.counters
        counters["letter" if self.in_subequations else "equation"] += 1
        section = ascii_uppercase[(counters["section"] - 1) % 26] if self.in_appendix else counters["section"]
        letter = ascii_lowercase[(counters["letter"] - 1) % 26] * self.in_subequations
        return f"{section}." * self.by_section + f"{counters['equation']}{letter}"

    def _environment(self, name: str, latex: str) -> Iterator[Block]:
        kind = name.rstrip("*")
        if kind in _TABULARS:
            self.counters["table"] += kind == "longtable"
            numbered = self.in_table or kind == "longtable"
            yield Grid(
                f"Table {self.counters['table']}" * numbered, _cells(latex, 1 + (name in ("tabularx", "tabular*")))
            )
            return
        latex = latex[Braces(latex).argument(0)[1] :] if kind == "alignat" else latex
        for row in cut(latex, ROW_END, layouts=True)[::2] if kind in _NUMBER_PER_ROW else [latex]:
            numbered = name in (*_NUMBER_PER_ROW, *_ONE_NUMBER) and name != "displaymath"
            number = self._next_number() if numbered and not _OWN_NUMBER.search(row) else ""
            if row.strip():
                yield Display(rf"{row} \tag{{{number}}}" if number else with_numbers_as_tags(row))


def _cells(latex: str, arguments: int) -> tuple[tuple[str, ...], ...]:
    braces = Braces(latex)
    at = braces.option(0)[1]
    for _ in range(arguments):
        at = braces.argument(at)[1]
    rows = cut(_RULES.sub("", latex[at:]), ROW_END + r"|\\tabularnewline")[::2]
    return tuple(tuple(part for cell in cut(row, "&")[::2] for part in _spanned(cell)) for row in rows if row.strip())


def _spanned(cell: str) -> list[str]:
    """A cell's text, and an empty cell for each further column that it spans."""
    cell = " ".join(_prose(cell).split())
    if found := re.fullmatch(r"\\multi(column|row)\s*\{?(-?[0-9]{1,2})\}?\s*(?:\{[^{}]*\}|\*)\s*\{(.*)\}", cell):
        return [found[3].strip(), *[""] * (int(found[2]) - 1) * (found[1] == "column")]
    return [cell]

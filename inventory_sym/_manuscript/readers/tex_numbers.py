"""LaTeX's counters, and the numbers that they give to equations."""

from __future__ import annotations

import re
from collections import Counter
from string import ascii_lowercase, ascii_uppercase

from inventory_sym._manuscript.readers.source_text import SourceText

FORMAT = r"\numberformat"
"""Stands for a redefinition of `\\theequation`, which holds from its place on."""
_REDEFINITION = re.compile(r"\\(?:renewcommand\*?\s*(?:\{\s*\\theequation\s*\}|\\theequation)|g?def\s*\\theequation)")
_BY_SECTION = re.compile(r"\\(?:numberwithin|counterwithin)\s*\{equation\}\s*\{section\}")
_RESET = re.compile(r"\\@addtoreset\s*\{equation\}\s*\{section\}")
_ELSEVIER = re.compile(r"\\documentclass\s*(?:\[[^\]]{0,200}\])?\s*\{(?:elsarticle|cas-[sd]c)\}")
_PART = re.compile(r"\\(arabic|Alph|alph)\s*\{(equation|section)\}|\\thesection(?![A-Za-z])")
_WITHIN = r"\thesection.\arabic{equation}"


def with_formats_marked(source: SourceText) -> SourceText:
    source = source.sub(_BY_SECTION, lambda _: rf"\@addtoreset{{equation}}{{section}}{FORMAT}{{{_WITHIN}}}")
    return source.sub(_REDEFINITION, lambda _: FORMAT)


class Numbering:
    def __init__(self, text: str) -> None:
        self.counters: Counter[str] = Counter()
        self.format = r"\arabic{equation}"
        self.by_section, self.lettered_appendix = bool(_RESET.search(text)), bool(_ELSEVIER.search(text))
        self.in_appendix = self.in_subequations = False

    def set_format(self, latex: str) -> bool:
        """Whether the format can be followed."""
        readable = re.fullmatch(r"[\w\s.{}-]*", _PART.sub("", latex)) is not None
        self.format = latex if readable else self.format
        return readable

    def start_section(self) -> None:
        self.counters["section"] += 1
        self.counters["equation"] *= not self.by_section

    def start_appendix(self) -> None:
        self.in_appendix, self.counters["section"] = True, 0
        if self.lettered_appendix:
            self.by_section, self.format = True, _WITHIN

    def subequations(self, begin: bool) -> None:
        self.in_subequations, self.counters["letter"] = begin, 0
        self.counters["equation"] += begin

    def next(self) -> str:
        self.counters["letter" if self.in_subequations else "equation"] += 1
        letter = ascii_lowercase[(self.counters["letter"] - 1) % 26] * self.in_subequations
        return re.sub(r"[\s{}]", "", _PART.sub(self._part, self.format)) + letter

    def _part(self, found: re.Match[str]) -> str:
        style, count = found[1] or ("Alph" if self.in_appendix else "arabic"), self.counters[found[2] or "section"]
        letters = ascii_uppercase if style == "Alph" else ascii_lowercase
        return str(count) if style == "arabic" else letters[(count - 1) % 26]

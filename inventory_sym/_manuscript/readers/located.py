"""A text that remembers where in the user's files each of its characters came from, however it is rewritten."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

_SPACES = str.maketrans(dict.fromkeys("\u00a0\u2002\u2003\u2009\u202f\u3000", " "))


@dataclass(frozen=True)
class Located:
    text: str
    places: list[str]
    """One for each character, such as "line 12" or "line 3 of costs.tex"."""

    @classmethod
    def of(cls, text: str, file: str = "") -> Located:
        """A file's text, with no-break and other special spaces made ordinary."""
        places: list[str] = []
        for number, line in enumerate(text.split("\n"), 1):
            places += [f"line {number}" + f" of {file}" * bool(file)] * (len(line) + 1)
        return cls(text.translate(_SPACES), places[:-1])

    def place(self, at: int) -> str:
        return self.places[min(at, len(self.places) - 1)] if self.places else ""

    def part(self, start: int, end: int | None = None) -> Located:
        return Located(self.text[start:end], self.places[start:end])

    def edited(self, edits: Iterable[Edit]) -> Located:
        """With each span replaced, in order. A plain string takes the place of what it replaces."""
        parts, done = [], 0
        for start, end, new in edits:
            located = Located(new, [self.place(start)] * len(new)) if isinstance(new, str) else new
            parts += [self.part(done, start), located]
            done = end
        parts.append(self.part(done))
        return Located("".join(part.text for part in parts), [place for part in parts for place in part.places])

    def sub(self, pattern: re.Pattern[str], new: Callable[[re.Match[str]], str | Located]) -> Located:
        return self.edited((*found.span(), new(found)) for found in pattern.finditer(self.text))


Edit = tuple[int, int, str | Located]
"""The start and end of a span, and what replaces it."""

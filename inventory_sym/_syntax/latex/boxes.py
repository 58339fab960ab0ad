"""Pieces of LaTeX that know how wide they will be set, and the LaTeX of a name.

Widths are in ems of Computer Modern, rounded up. They are added by `math.fsum`, as `sum` rounds differently from Python
3.12 on, which would move line breaks. Only commands that pdflatex with amsmath, GitHub and latex2mathml all accept are
used: GitHub, for one, forbids `\\operatorname`.
"""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass

from inventory_sym._syntax.names import ACCENTS, GREEK, VARIANTS, canonical, without_primes

_SCRIPT_SCALE = 0.83
_NO_COMMAND = "omicron Alpha Beta Epsilon Zeta Eta Iota Kappa Mu Nu Omicron Rho Tau Chi"
_COMMANDS = (set(GREEK.values()) | set(VARIANTS)) - set(_NO_COMMAND.split())
_WIDTHS = {**dict.fromkeys("ijltrcse.", 0.48), **dict.fromkeys("0123456789", 0.5), **dict.fromkeys("mw", 0.88)}
_WIDTHS |= dict.fromkeys("MW", 1.1) | dict.fromkeys("HKNXQ", 0.92)


@dataclass(frozen=True)
class Box:
    latex: str
    width: float
    tall: bool = False
    """Whether it holds a fraction or an integral, so that brackets around it must grow."""
    brackets: int = 0
    """How deep brackets nest in it."""


def row(*boxes: Box, gap: str = " ") -> Box:
    """Boxes side by side."""
    return Box(
        gap.join(box.latex for box in boxes if box.latex),
        math.fsum(box.width for box in boxes),
        any(box.tall for box in boxes),
        max((box.brackets for box in boxes), default=0),
    )


def letters(text: str, font: str = "") -> Box:
    """ASCII letters and digits."""
    width = math.fsum(_WIDTHS.get(character, 0.85 if character.isupper() else 0.6) for character in text)
    return Box(rf"\{font}{{{text}}}" if font else text, width)


def scripted(base: Box, mark: str, script: Box) -> Box:
    """`base` with a subscript (`_`) or a superscript (`^`)."""
    width = base.width + _SCRIPT_SCALE * script.width + 0.06
    return Box(f"{base.latex}{mark}{{{script.latex}}}", width, base.tall or script.tall, base.brackets)


def fraction(above: Box, below: Box) -> Box:
    return Box(rf"\frac{{{above.latex}}}{{{below.latex}}}", max(above.width, below.width) + 0.25, tall=True)


def bracketed(inner: Box, *, round_: bool = False) -> Box:
    """Round and square brackets alternate from the inside out, unless round ones are asked for."""
    left, right = "()" if round_ or inner.brackets % 2 == 0 else "[]"
    if inner.tall or inner.brackets:
        latex, extra = rf"\left{left} {inner.latex} \right{right}", 1.95 if inner.tall else 1.3
    else:
        latex, extra = left + inner.latex + right, 0.8
    return Box(latex, inner.width + extra, inner.tall, inner.brackets + 1)


def name_box(name: str, spellings: Mapping[str, str]) -> Box:
    """A name, with the subscript and accent of its spelling. Only letters and digits of a user's text get through."""
    spelling = spellings.get(name, name)
    bare, primes = without_primes(spelling)
    if primes and canonical(spelling) == name:
        box = name_box(canonical(bare), {canonical(bare): bare})
        return Box(box.latex + "'" * primes, box.width + 0.3 * primes)
    head, _, tail = (spelling if canonical(spelling) == name else name).partition("_")
    accent = re.match(rf"\$?\\({'|'.join(ACCENTS)})(?![A-Za-z])", head)
    stem, subscript = canonical(head), canonical(tail)
    if stem + subscript != name or (len(stem) > 1 and stem not in _COMMANDS and len(subscript) > 2):
        return letters(r"\_".join(_ascii(canonical(part)) for part in (head, tail) if part), "mathit")
    if not subscript and (parts := _implied_subscript(stem)):
        stem, subscript = parts
    if accent and stem.endswith(ending := ACCENTS[accent[1]]):
        inner = _word(stem.removesuffix(ending))
        box = Box(rf"\{ending}{{{inner.latex}}}", inner.width)
    else:
        box = _word(stem)
    return scripted(box, "_", _word(subscript)) if subscript else box


def _implied_subscript(name: str) -> tuple[str, str] | None:
    """Final digits are a subscript (`mu1`), as is one small letter after a capital or a Greek one (`Cb`, `chiv`)."""
    if digits := re.fullmatch(r"(.*[^0-9])([0-9]+)", name):
        return digits[1], digits[2]
    stem, last = name[:-1], name[-1:]
    lettered = (len(stem) == 1 and stem.isupper()) or (len(stem) > 2 and stem in _COMMANDS)
    return (stem, last) if lettered and last.islower() and name not in _COMMANDS else None


def _word(text: str) -> Box:
    if text in _COMMANDS:
        return Box("\\" + text, 0.85 if text[0].isupper() else 0.68)
    text = _ascii(text)
    return letters(text, "mathit" if len(text) > 1 and not text.isdigit() else "")


def _ascii(text: str) -> str:
    """pdflatex sets no other letters in maths: an accent is dropped, and any other letter becomes its code."""
    bare = (character for character in unicodedata.normalize("NFKD", text) if not unicodedata.combining(character))
    return "".join(c if c.isascii() and c.isalnum() else f"U{ord(c):04X}" for c in bare)

"""Any text as LaTeX that pdflatex sets in Computer Modern, the only fonts that every installation has."""

from __future__ import annotations

import math
import re
import unicodedata
from functools import cache

from inventory_sym._report.render.text import clean, with_minus_signs
from inventory_sym._syntax.latex.typeset import name_to_latex
from inventory_sym._syntax.names import GREEK

_LONGEST_WORD = 9.0
"""In ems. A longer word may break after any character."""
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327", "`'^~=u.\"rHvdc", strict=True)
)
_LETTERS = dict(zip("ßæÆœŒøØłŁı", ("ss", "ae", "AE", "oe", "OE", "o", "O", "l", "L", "i"), strict=True))
_SIGNS = {"\\": "backslash", "{": "{", "}": "}", "|": "vert", "≤": "le", "≥": "ge", "≠": "ne", "≈": "approx"}
_SIGNS |= {"×": "times", "±": "pm", "·": "cdot", "→": "to", "∞": "infty", "∂": "partial", "•": "bullet", "…": "ldots"}
_SET = {
    **{character: "\\" + character for character in "#%&_"},
    **{character: f"{{{character}}}" for character in "[]*"},  # these would be arguments after \item or a row's end
    **{character: f"{{\\{name}}}" for character, name in _LETTERS.items()},
    **{character: f"$\\{name}$" for character, name in _SIGNS.items()},
    **{"$": r"{\char36}", "^": r"\^{}", "~": r"\~{}", "`": r"\`{}", "<": "$<$", ">": "$>$", "−": "$-$"},
    **{'"': "''", "“": "{``}", "”": "''", "‘": "{`}", "’": "'", "–": "{--}", "—": "{---}", "\xa0": "~"},
    **{"°": r"$^\circ$", "²": "$^2$", "³": "$^3$", "′": "$'$"},
}


def escape(text: str) -> str:
    text = re.sub(r'(?<![^ (])"(?=\S)', "“", unicodedata.normalize("NFC", clean(text)))
    text = with_minus_signs(text)
    words = (
        (r"\allowbreak{}" if width(word) > _LONGEST_WORD else "").join(map(_character, word))
        for word in text.split(" ")
    )
    # A full stop after "Eq" ends no sentence, and two hyphens are not a dash.
    return re.sub(r"(?<![{-])-{2,}", lambda found: "{}".join(found[0]), " ".join(words)).replace("Eq. ", r"Eq.\ ")


def width(text: str) -> float:
    """An upper estimate, in ems."""
    return math.fsum(map(_width, text))


def least_width(text: str) -> float:
    """Of the widest part that cannot be broken."""
    return min(max(map(width, clean(text).split(" "))), _LONGEST_WORD)


@cache
def _character(character: str) -> str:
    if character in _SET or character.isascii():
        return _SET.get(character, character)
    if character in GREEK:
        return f"${name_to_latex(GREEK[character])}$"
    base, *marks = list(unicodedata.normalize("NFKD", character))
    if base.isascii() and base.isalpha() and all(mark in _ACCENTS for mark in marks):
        for mark in marks:
            base = f"\\{_ACCENTS[mark]}{{{base}}}"
        return base
    if (alike := unicodedata.normalize("NFKC", character)) != character:
        return "".join(map(_character, alike))
    return f"{{[}}U+{ord(character):04X}{{]}}"


@cache
def _width(character: str) -> float:
    if not character.isascii():
        return 5.5 * _character(character).count("U+") or 1.1 * len(unicodedata.normalize("NFKC", character))
    if character in " .,:;'!ijl()[]-ftrI":
        return 0.4 if character in "()ftrI" else 0.34
    if character in "mwMW%@&#+=<>":
        return 1.08 if character in "MW" else 0.86
    return 0.8 if character.isupper() else 0.52 if character.isdigit() else 0.57

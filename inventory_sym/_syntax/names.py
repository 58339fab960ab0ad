"""Names. Subscript marks and the way a Greek letter is typed do not matter: `\\mu_{1}`, `mu_1` and `μ₁` are `mu1`."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

_LOWER = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma tau upsilon "
    "phi chi psi omega"
)
_SMALL_LETTERS = dict(zip("αβγδεζηθικλμνξοπρστυφχψω", _LOWER.split(), strict=True))
GREEK = {**_SMALL_LETTERS, **{letter.upper(): name.capitalize() for letter, name in _SMALL_LETTERS.items()}}
"""Each Greek letter and its name."""
VARIANTS = {f"var{name}": name for name in ("epsilon", "theta", "phi", "rho", "sigma", "pi")}
"""LaTeX's second shapes. One stands for the plain letter, unless the file declares it as a name of its own."""
ACCENTS = {"bar": "bar", "overline": "bar", "hat": "hat", "widehat": "hat", "tilde": "tilde", "widetilde": "tilde"}
"""LaTeX's accents, and the ending that each gives a name: `\\bar{T}` is `Tbar`."""
FONTS = ("mathrm", "mathit", "mathbf", "mathsf", "mathcal", "boldsymbol", "text", "textit", "textrm", "operatorname")
KEYWORDS = frozenset({"and", "otherwise", "piecewise"})

_LETTER = r"[^\W\d_¹²³¼-¾⁰-ⁿ⅐-⅟]"
NAME_PATTERN = rf"\\?(?![₀-₉]){_LETTER}(?:{_LETTER}|[0-9]|_\{{(?:\\?{_LETTER}|[0-9])+\}}|_\\?(?={_LETTER}|[0-9]))*"
"""A name as plain text may spell it."""

PRIME = "prime"
"""The ending that each prime gives a name: `c'_1` is `c1prime`."""

_PRIME_MARK = re.compile(r"\^\s*\{(?:\s*(?:\\prime|'))+\s*\}|\^\s*\\prime|['′’″]")
_FONT = re.compile(rf"\\(?:{'|'.join(FONTS)})(?![A-Za-z])")
_ACCENT = re.compile(rf"\\({'|'.join(ACCENTS)})(?![A-Za-z])\s*(\{{[^{{}}]*\}}|\\?\w+?\b|\w)")
_SPELLING = str.maketrans({**GREEK, **dict.fromkeys("\\{}_$")})


def without_primes(text: str) -> tuple[str, int]:
    """A spelling without its primes, and how many it has."""
    marks = "".join(_PRIME_MARK.findall(text)).replace("″", "''")
    return _PRIME_MARK.sub("", text), len(re.findall(r"prime|['′’]", marks))


@lru_cache(4096)
def canonical(text: str) -> str:
    """The one form of a name under all its spellings. Text that is no name (see `is_name`) passes through."""
    stem, primes = without_primes(text)
    if primes and re.fullmatch(r"\$?[^'′’″]+['′’″]*(?:_[^'′’″]+)?\$?", text.strip()) and is_name(stem):
        return canonical(stem) + PRIME * primes
    text = _FONT.sub("", unicodedata.normalize("NFKC", text.strip()))
    text = _ACCENT.sub(lambda accent: accent[2] + ACCENTS[accent[1]], text)
    return text.translate(_SPELLING)


@lru_cache(4096)
def is_name(text: str) -> bool:
    """Whether a file may declare `text`: a letter, then letters, digits and subscripts."""
    name = canonical(text)
    return (
        re.fullmatch(NAME_PATTERN, name) is not None
        and name not in KEYWORDS
        and not text.lstrip().startswith("_")
        and re.search("[¹²³⁰-ⁿ]", text) is None
    )

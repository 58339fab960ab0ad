"""TOML as people type and paste it."""

from __future__ import annotations

import re
import tomllib
from decimal import Decimal
from typing import Any

from inventory_sym._core.errors import InputError

_TOKEN = re.compile(
    r'''(?P<kept>\#[^\n]*|"""(?:\\.|[^\\])*?"{3,5}|\'\'\'.*?'{3,5}|"(?:\\.|[^"\\\n])*"|'[^'\n]*')'''
    r"|[“„](?P<curly>[^“”\"\n]*)[”“]"
    r"|(?P<word>[\w-]+)(?P<key>(?=\s*=))?"
    r"|.",
    re.DOTALL,
)
_PASTED = str.maketrans(
    dict.fromkeys("−–‑", "-") | dict.fromkeys("\u00a0\u2009\u202f\u3000", " ") | dict.fromkeys("\u200b\ufeff", "")
)
_LONG_DOTTED_KEY = re.compile(r"""^[ \t\[]*+(?:[\w"' -]++\.){100}""", re.MULTILINE)
BACKSLASH_ADVICE = "between double quotes a backslash is an escape, so put LaTeX in single quotes: '$\\theta t$'"


def read_toml(text: str, place: str) -> dict[str, Any]:
    """The tables of a TOML text, with floats as exact decimals."""
    try:
        if _LONG_DOTTED_KEY.search(text):  # the parser takes quadratic time on these
            raise RecursionError
        try:
            return tomllib.loads(text, parse_float=Decimal)
        except tomllib.TOMLDecodeError:
            return tomllib.loads(_TOKEN.sub(_mend, text), parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{place}: not valid TOML: {_explain(str(error), text)}") from None
    except RecursionError:
        raise InputError(f"{place}: lists or tables are nested too deeply") from None
    except (ValueError, ArithmeticError):
        raise InputError(f"{place}: a number is too large") from None


def _mend(token: re.Match[str]) -> str:
    """Outside strings TOML takes only ASCII; give Greek keys, curly quotes and pasted signs their one meaning."""
    if token["kept"] is not None:
        return token[0]
    if token["curly"] is not None:
        return f'"{token["curly"]}"'
    if token["key"] is not None and not token[0].isascii():
        return f'"{token[0]}"'
    return token[0].translate(_PASTED)


def _explain(message: str, text: str) -> str:
    found = re.search(r"at line (\d+)", message)
    if not found:
        return message
    line = text.split("\n")[int(found[1]) - 1].strip()
    shown = "".join(filter(str.isprintable, line[:200]))
    if "\\" in line and re.search("escape|hex value", message, re.IGNORECASE):
        return f"{message}; {BACKSLASH_ADVICE}\n    {shown}"
    if re.search(r"=\s*[-+]?\d+,\d", line):
        return f"{message}; write decimals with a point, and no thousands mark\n    {shown}"
    if re.match(r"\w+\([^)]*\)\s*=", line):
        return f'{message}; put the name of a function in quotes: "D(t)" = ...\n    {shown}'
    return f"{message}\n    {shown}"

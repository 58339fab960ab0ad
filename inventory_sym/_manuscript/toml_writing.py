"""Writing TOML in which a manuscript's text can only ever be text."""

from __future__ import annotations

import json
import re
import textwrap
from collections.abc import Mapping, Sequence

Value = str | bool | int | Sequence["Value"] | Mapping[str, "Value"]
WIDTH = 110


class Digits(str):
    """A number, which is written without quotes if TOML reads it with the same digits."""


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def comment(text: str) -> str:
    return "\n".join(textwrap.wrap(_printable(text), WIDTH, initial_indent="# ", subsequent_indent="#   "))


def written(value: Value) -> str:
    if isinstance(value, bool | int):
        return str(value).lower()
    if isinstance(value, Digits) and re.fullmatch(r"-?(?:0|[1-9][0-9]{0,15})(?:\.[0-9]+)?", value):
        return value
    if isinstance(value, str):
        text = _printable(value)
        return f"'{text}'" if re.search(r'[\\"]', text) and "'" not in text else json.dumps(text, ensure_ascii=False)
    if isinstance(value, Mapping):
        return (
            "{ " + ", ".join(f"{_key(key)} = {written(part)}" for key, part in value.items()) + " }" if value else "{}"
        )
    return "[" + ", ".join(map(written, value)) + "]"


def _key(key: str) -> str:
    return key if re.fullmatch("[A-Za-z0-9_]+", key) else written(key)


def entry(key: str, value: Value) -> str:
    """`key = value`, over several lines if it is a long formula or a list of rows."""
    text = written(value)
    if isinstance(value, list | tuple) and any(not isinstance(part, str) for part in value):
        text = "[\n" + "".join(f"  {written(part)},\n" for part in value) + "]"
    elif len(text) > WIDTH and text.startswith("'$"):
        text = "'''" + textwrap.fill(text[1:-1], WIDTH - 14, break_long_words=False, break_on_hyphens=False) + "'''"
    return f"{_key(key)} = {text}"


def section(heading: str, entries: Mapping[str, Value | None], remarks: Sequence[str] = ()) -> str:
    """A table, without the entries whose value is `None`."""
    lines = [entry(key, value) for key, value in entries.items() if value is not None]
    return "\n".join(filter(None, [heading, *lines, *map(comment, remarks)]))

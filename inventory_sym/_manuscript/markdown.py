"""A Markdown manuscript to blocks. Texts extracted from PDFs put an equation's number in many places."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import groupby

from inventory_sym._manuscript.blocks import (
    NUMBER,
    Block,
    Display,
    Grid,
    Manuscript,
    Prose,
    inline_maths,
    with_numbers_as_tags,
    words_only,
)
from inventory_sym._manuscript.macros import expand_macros

_DISPLAY = re.compile(
    r"\$\$(.*?)(?:\$\$|\Z)|^```math\n(.*?)(?:^```|\Z)|^\\\[(.*?)(?:\\\]|\Z)|\\.", re.DOTALL | re.MULTILINE
)
_NUMBER_AFTER_DISPLAY = re.compile(rf"[\s.,]*+{NUMBER}[ \t]*$", re.MULTILINE)
_NUMBER_AFTER_INLINE = re.compile(rf"[ \t.,]*+{NUMBER}[ \t]*$", re.MULTILINE)
_TABLE_LABEL = re.compile(r"^[^\w\n]{0,20}Table\W{1,5}([0-9]+)(.*)", re.MULTILINE)


def read_markdown(text: str) -> Manuscript:
    text, left = expand_macros(re.sub(r"<!--.*?(?:-->|\Z)", "", text, flags=re.DOTALL))
    title = re.search(r"^(?:title:|#) +(.+)|^#", text, re.MULTILINE)
    blocks: list[Block] = []
    done = 0
    for found in _DISPLAY.finditer(text):
        if found.lastindex is None:
            continue
        blocks += _between(text[done : found.start()])
        latex = with_numbers_as_tags(found[found.lastindex])
        after = _NUMBER_AFTER_DISPLAY.match(text, found.end())
        blocks.append(Display(rf"{latex} \tag{{{after[1]}}}" if after else latex))
        done = (after or found).end()
    blocks += _between(text[done:])
    return Manuscript(words_only(title[1]).strip('"') if title and title[1] else "", tuple(blocks), tuple(left))


def _between(text: str) -> Iterator[Block]:
    """The prose and tables between two displays. A table with no caption of its own continues the one before."""
    label = caption = ""
    for tabular, group in groupby(text.split("\n"), _is_row):
        lines = list(group)
        if tabular:
            rows = tuple(_cells(line) for line in lines if not re.fullmatch(r"[\s|:]*+-[-\s|:]*+", line))
            yield Grid(label, rows, caption)
        elif (prose := "\n".join(lines)).strip():
            captions = _TABLE_LABEL.findall(prose)
            label, caption = (f"Table {captions[-1][0]}", captions[-1][1]) if captions else ("", "")
            yield from _with_numbered_inlines(prose)


def _is_row(line: str) -> bool:
    return line.lstrip().startswith("|") or line.strip().count("\t") >= 3


def _cells(line: str) -> tuple[str, ...]:
    piped = line.lstrip().startswith("|")
    cells = re.split(r"(?<!\\)\|", line.strip().removeprefix("|").removesuffix("|")) if piped else line.split("\t")
    return tuple(cell.strip() for cell in cells)


def _with_numbered_inlines(prose: str) -> Iterator[Block]:
    done = 0
    for maths in inline_maths(prose):
        if "=" in maths[1] and (number := _NUMBER_AFTER_INLINE.match(prose, maths.end())):
            yield Prose(prose[done : maths.start()])
            yield Display(rf"{maths[1]} \tag{{{number[1]}}}")
            done = number.end()
    yield Prose(prose[done:])

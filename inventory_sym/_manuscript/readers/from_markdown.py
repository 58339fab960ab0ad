"""A Markdown manuscript to blocks. Texts extracted from PDFs put an equation's number in many places."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import groupby

from inventory_sym._manuscript.blocks import (
    NUMBER,
    Block,
    Manuscript,
    MathBlock,
    ProseBlock,
    TableBlock,
    inline_maths,
    with_numbers_as_tags,
    words_only,
)
from inventory_sym._manuscript.readers.macros import expand_macros
from inventory_sym._manuscript.readers.source_text import SourceText

_COMMENT = re.compile(r"<!--.*?(?:-->|\Z)", re.DOTALL)
_DISPLAY = re.compile(
    r"\$\$(.*?)(?:\$\$|\Z)|^```math\n(.*?)(?:^```|\Z)|^\\\[(.*?)(?:\\\]|\Z)|\\.", re.DOTALL | re.MULTILINE
)
_NUMBER_AFTER_DISPLAY = re.compile(rf"[\s.,]*+{NUMBER}[ \t]*$", re.MULTILINE)
_NUMBER_AFTER_INLINE = re.compile(rf"[ \t.,]*+{NUMBER}[ \t]*$", re.MULTILINE)
_TABLE_LABEL = re.compile(r"^[^\w\n]{0,20}Table\W{1,5}([0-9]+)(.*)", re.MULTILINE)


def read_markdown(text: str) -> Manuscript:
    source, left = expand_macros(SourceText.of(text).sub(_COMMENT, lambda _: ""))
    text = source.text
    title = re.search(r"^(?:title:|#) +(.+)|^#", text, re.MULTILINE)
    blocks: list[Block] = []
    done = 0
    for found in _DISPLAY.finditer(text):
        if found.lastindex is None:
            continue
        blocks += _between(source.part(done, found.start()))
        latex = with_numbers_as_tags(found[found.lastindex])
        after = _NUMBER_AFTER_DISPLAY.match(text, found.end())
        blocks.append(MathBlock(rf"{latex} \tag{{{after[1]}}}" if after else latex, source.place(found.start())))
        done = (after or found).end()
    blocks += _between(source.part(done))
    return Manuscript(words_only(title[1]).strip('"') if title and title[1] else "", tuple(blocks), tuple(left))


def _between(source: SourceText) -> Iterator[Block]:
    """The prose and tables between two displays. A table with no caption of its own continues the one before."""
    label = caption = ""
    end = -1
    for tabular, group in groupby(source.text.split("\n"), _is_row):
        lines = list(group)
        start, end = end + 1, end + sum(len(line) + 1 for line in lines)
        if tabular:
            rows = tuple(_cells(line) for line in lines if not re.fullmatch(r"[\s|:]*+-[-\s|:]*+", line))
            yield TableBlock(label, rows, caption, source.place(start))
        elif (prose := source.part(start, end)).text.strip():
            captions = _TABLE_LABEL.findall(prose.text)
            label, caption = (f"Table {captions[-1][0]}", captions[-1][1]) if captions else ("", "")
            yield from _with_numbered_inlines(prose)


def _is_row(line: str) -> bool:
    return line.lstrip().startswith("|") or line.strip().count("\t") >= 3


def _cells(line: str) -> tuple[str, ...]:
    piped = line.lstrip().startswith("|")
    cells = re.split(r"(?<!\\)\|", line.strip().removeprefix("|").removesuffix("|")) if piped else line.split("\t")
    return tuple(cell.strip() for cell in cells)


def _with_numbered_inlines(prose: SourceText) -> Iterator[Block]:
    """An inline equation with a number after it counts as displayed."""
    done = 0
    for maths in inline_maths(prose.text):
        if "=" in maths[1] and (number := _NUMBER_AFTER_INLINE.match(prose.text, maths.end())):
            yield ProseBlock(prose.text[done : maths.start()], prose.place(done))
            yield MathBlock(rf"{maths[1]} \tag{{{number[1]}}}", prose.place(maths.start()))
            done = number.end()
    yield ProseBlock(prose.text[done:], prose.place(done))

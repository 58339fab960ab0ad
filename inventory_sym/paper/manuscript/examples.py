"""The numerical examples of a manuscript: each `name = number` under a heading such as "Example 1"."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass

from inventory_sym._errors import InputError
from inventory_sym.paper.manuscript.blocks import Block, Display, Prose
from inventory_sym.paper.manuscript.statements import inline_statements
from inventory_sym.paper.manuscript.vocabulary import Head, head_of
from inventory_sym.paper.numbers import read_printed

_BOUNDARY = re.compile(
    r"^[^\w\n]{0,20}(?:\\text(?:bf|it)\W{0,5})?Example[ ~-]*(?P<number>[0-9]+(?:\.[0-9]+)?)"
    r"|^(?:#|\W{0,3}[0-9]+\. (?=[A-Z][^.\n]{3,60}$))(?P<heading>.*)",
    re.MULTILINE,
)
_RATIO = re.compile(r"([0-9]+) ?/ ?([0-9]+)|\\d?frac\{([0-9]+)\}\{([0-9]+)\}")
_DRESSING = re.compile(
    r"\\\$|Rs\.?(?:\s*\\cdot)?|\\(?:text\w*|mbox|mathrm)\s*\{[^{}0-9]*\}|\\(?:mathbf|textbf)|\\[ ,;!]|[~$*]|\\pounds"
)


@dataclass(frozen=True)
class Value:
    head: Head
    number: str


@dataclass(frozen=True)
class ProposedExample:
    label: str
    values: tuple[Value, ...]


def number_in(text: str) -> str | None:
    """The digits of a printed number, without its currency and unit; `None` if the text is anything else."""
    bare = _DRESSING.sub("", text).replace("{,}", ",").strip()
    bare = bare[1:-1] if bare.startswith("{") and bare.endswith("}") else bare
    for mark in (".", ","):
        try:
            return bare if read_printed(bare, "", "." if mark == "." else ",").value is not None else None
        except InputError:
            continue
    return None


def read_examples(blocks: Iterable[Block]) -> list[ProposedExample]:
    text = "\n".join(
        block.text if isinstance(block, Prose) else f"${_on_one_line(block.latex)}$"
        for block in blocks
        if isinstance(block, Prose | Display)
    )
    boundaries = list(_BOUNDARY.finditer(text))
    examples: dict[str, ProposedExample] = {}
    for found, end in zip(boundaries, [*(later.start() for later in boundaries[1:]), len(text)], strict=False):
        if found["number"] or re.search("example|illustration", found["heading"], re.IGNORECASE):
            values = _values(text[found.end() : end])
            label = f"Example {found['number'] or len(examples) + 1}"
            if len(values) > 1:
                examples.setdefault(label, ProposedExample(label, values))
    return list(examples.values())


def _on_one_line(latex: str) -> str:
    return " ".join(re.sub(r"\\\\|\\tag\{[^{}]*\}|\\(?:begin|end)\{\w*\*?\}", ",", latex).split())


def _values(text: str) -> tuple[Value, ...]:
    values = []
    for statement in inline_statements(text):
        ratio = _RATIO.fullmatch(statement.members[-1])
        number = "/".join(filter(None, ratio.groups())) if ratio else number_in(statement.members[-1])
        heads = [head_of(member) for member in statement.members[:-1]]
        values += [Value(head, number) for head in heads if head and number and head.name != "t"]
    return tuple(values)

"""The cells of a LaTeX table, with those that span rows or columns spread out."""

from __future__ import annotations

import re
from collections.abc import Callable

from inventory_sym._manuscript.blocks import RULED_OFF, SPANNED
from inventory_sym._manuscript.scanning import Braces, cut
from inventory_sym._syntax.latex.tokens import BRACED, ROW_BREAK

_RULES = re.compile(
    r"\\(?:hline|(?:top|mid|bot(?:tom)?|col)rule|addlinespace|end(?:first)?head|end(?:last)?foot)(?![A-Za-z])"
    r"(?:\[[^\]]{0,20}\])?|\\(?:cline|cmidrule(?:\(\w*\))?|(?:row|cell)color(?:\[\w*\])?)\s*\{[^{}]*\}"
    rf"|\\noalign\s*{BRACED}"
)
_FULL_RULE = re.compile(r"\\(?:hline|midrule|addlinespace|c(?:line|midrule)[^{]{0,8}\{1-)")
_SPAN = re.compile(rf"\\multi(column|row)\s*(?:\[[tcb]\])?\{{?(-?[0-9]{{1,2}})\}}?\s*(?:{BRACED}|[*=lcr])\s*\{{(.*)\}}")


def cells_of(latex: str, arguments: int, as_prose: Callable[[str], str]) -> tuple[tuple[str, ...], ...]:
    """A `\\multirow` stands in each of its rows, and `SPANNED` in the further columns of a `\\multicolumn`."""
    braces = Braces(latex)
    at = braces.option(0)[1]
    for _ in range(arguments):
        at = braces.argument(at)[1]
    rows: list[list[str]] = []
    tall: list[tuple[int, int, int]] = []
    ruled = []
    for line in cut(latex[at:], ROW_BREAK + r"|\\tabularnewline")[::2]:
        if not (cells := _RULES.sub("", line)).strip():
            continue
        rows.append([])
        ruled.append(bool(_FULL_RULE.search(line)))
        for cell in cut(cells, "&")[::2]:
            text, spans = " ".join(as_prose(cell).split()), {"column": 1, "row": 1}
            for _ in spans.copy():
                if found := _SPAN.fullmatch(text):
                    spans[found[1]], text = int(found[2]), found[3].strip()
            tall.append((len(rows) - 1, len(rows[-1]), spans["row"]))
            rows[-1] += [text, *[SPANNED] * (spans["column"] - 1)]
    for start, column, count in tall:
        step = 1 if count > 0 else -1
        for i in range(start + step, start + count, step):
            if not 0 <= i < len(rows) or rows[i][column : column + 1] != [""]:
                break
            rows[i][column] = rows[start][column]
    unnamed = [(row, rule) for row, rule in zip(rows, ruled, strict=True) if not row[0]]
    if not all(rule for _, rule in unnamed):  # a rule under every row groups nothing
        for row, rule in unnamed:
            row[0] = RULED_OFF * rule
    return tuple(map(tuple, rows))

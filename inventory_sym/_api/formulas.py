"""Derived formulas: SymPy for programs, and maths for people."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, overload

import sympy

from inventory_sym._paper.suggest import unknown
from inventory_sym._report.listing import as_latex, as_markdown, as_text
from inventory_sym._symbolic.output.listing import Listing
from inventory_sym._syntax.plain.printer import to_plain

_RELATIONS = {"<": sympy.Lt, "<=": sympy.Le, "=": sympy.Eq}
_FORMATS = {"text": as_text, "latex": as_latex, "markdown": as_markdown}


@dataclass(frozen=True)
class Formula:
    """`of` equals `expression` wherever `condition` and the model's assumptions hold."""

    of: str
    """Such as `cost` or `I(t)`; `0` for a tie between the decisions."""
    case: int
    """The number of its case, from 1."""
    expression: sympy.Expr
    condition: sympy.Basic

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {sympy.latex(self.expression)}$"


class Formulas(Sequence[Formula]):
    """What `Model.derive` returns: a sequence of `Formula` that prints, and displays in Jupyter, case by case."""

    def __init__(self, listing: Listing) -> None:
        self._listing = listing

    def format(self, style: Literal["text", "latex", "markdown"] = "text") -> str:
        """Plain maths that a paper file accepts back, LaTeX for amsmath, or Markdown for GitHub."""
        if style not in _FORMATS:
            raise unknown("format", "style", style, _FORMATS)
        return _FORMATS[style](self._listing)

    @cached_property
    def _items(self) -> tuple[Formula, ...]:
        items = []
        for number, section in enumerate(self._listing.sections, 1):
            rows = [(to_plain(row.left, self._listing.model.spellings), row.value, row.during) for row in section.lines]
            for of, value, during in (*rows, *(("0", tie, ()) for tie in section.ties)):
                links = [
                    _RELATIONS[bound.link.operator](bound.lesser.expr, bound.greater.expr, evaluate=False)
                    for bound in (*section.conditions, *during)
                ]
                items.append(Formula(of, number, value.expr, sympy.And(*links)))
        return tuple(items)

    @overload
    def __getitem__(self, index: int) -> Formula: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Formula]: ...
    def __getitem__(self, index: int | slice) -> Formula | Sequence[Formula]:
        return self._items[index]

    def __len__(self) -> int:
        return len(self._items)

    def __repr__(self) -> str:
        return self.format().rstrip()

    def _repr_markdown_(self) -> str:
        return as_markdown(self._listing, fenced=False)

    def _repr_latex_(self) -> str:
        return as_latex(self._listing)

"""Likely explanations of printed results that nothing reproduces, as values."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from inventory_sym._audit.remarks import Basis
from inventory_sym._audit.verdict import Edit
from inventory_sym._paper.statement import Column, Printed
from inventory_sym._syntax.tree import Node


@dataclass(frozen=True)
class TermEdit:
    """An edit, with the term that it lies in, before and after. `None` if the term is dropped."""

    edit: Edit
    before: Node
    after: Node | None


@dataclass(frozen=True)
class OtherFormula:
    """A printed equation as the authors seem to have computed with it."""

    label: str
    formula: Node
    edits: tuple[TermEdit, ...] = ()
    reread: bool = False
    """Whether it starts from another of the equation's `readings`."""
    condition: bool = False
    """Whether it is a first-order condition, which the printed decisions meet."""
    has_rivals: bool = False
    """Whether edits that make another formula fit as well."""


@dataclass(frozen=True)
class OtherValues:
    """The values that the authors seem to have computed with: of each name, the one used and the one stated."""

    basis: Basis
    values: tuple[tuple[str, Fraction, Fraction], ...]


@dataclass(frozen=True)
class Explanation:
    """What gives most of one column of a table, or one result of an example, at the printed decisions."""

    column: Column
    cause: OtherFormula | OtherValues
    rows: tuple[int, ...]
    """Those that it gives. An example is row 0."""
    left: tuple[tuple[int, Printed, float | None, str], ...]
    """The others, each with what is printed, what it gives, and the slip of the pen between those if there is one."""
    within: float
    """The largest gap in `rows`."""
    to_rounding: bool
    """Whether the rounding of the printed numbers accounts for that."""


@dataclass(frozen=True)
class Likely:
    explanations: tuple[Explanation, ...] = ()
    relabelled: tuple[int, ...] = ()
    """The rows that seem mislabelled, and so were taken at the setting that they seem to have."""
    unfinished: bool = False
    """Whether the time limit or a fault cut the search short."""


NO_EXPLANATION = Likely()

"""The printed results of one example or one table row, and what they say of the decisions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from inventory_sym._paper.statement import Column, Model, Printed
from inventory_sym._syntax.tree import Name, Node


@dataclass(frozen=True)
class Results:
    model: Model
    columns: Sequence[Column]
    cells: Sequence[Printed]

    @cached_property
    def numbers(self) -> dict[int, Printed]:
        """By position, the cells that hold a number and are not a change."""
        pairs = enumerate(zip(self.columns, self.cells, strict=True))
        return {i: cell for i, (column, cell) in pairs if cell.value is not None and not column.change}

    def decision_in(self, position: int) -> str | None:
        of = self.columns[position].of
        return of.name if isinstance(of, Name) and of.name in self.model.decisions else None

    def printed_for(self, node: Node) -> Printed | None:
        return next((cell for i, cell in self.numbers.items() if self.columns[i].of == node), None)

    @cached_property
    def decision_cells(self) -> dict[str, Printed]:
        return {name: cell for name in self.model.decisions if (cell := self.printed_for(Name(name)))}

    @cached_property
    def rounded_cells(self) -> dict[str, Printed]:
        """Those of the decisions that are not whole numbers."""
        return {name: cell for name, cell in self.decision_cells.items() if not cell.exact}

    @cached_property
    def decisions(self) -> dict[str, float]:
        return {name: float(cell.value or 0) for name, cell in self.decision_cells.items()}

    @property
    def complete(self) -> bool:
        """Whether every decision is printed."""
        return len(self.decisions) == len(self.model.decisions)

    @property
    def no_solution(self) -> bool:
        """Whether the authors say, in words, that there is none."""
        worded = any(cell.text and not column.change for column, cell in zip(self.columns, self.cells, strict=True))
        return worded and not self.numbers

    def shifted(self, units: float) -> Iterator[dict[str, float]]:
        """The printed decisions, each in turn moved by so many units of its last digit."""
        for name, cell in self.rounded_cells.items():
            yield self.decisions | {name: self.decisions[name] + units * float(cell.unit)}

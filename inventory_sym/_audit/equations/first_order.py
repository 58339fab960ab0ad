"""What holds at an interior optimum: the first-order conditions, or the formulas that a paper prints for it."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace

from inventory_sym._paper.statement import Equation
from inventory_sym._symbolic.cases.as_printed import fits
from inventory_sym._symbolic.cases.case import Piece
from inventory_sym._symbolic.derivation import Derivation
from inventory_sym._symbolic.signs.region import Region
from inventory_sym._symbolic.ties import stationarity
from inventory_sym._syntax.tree import Comparison, Derivative, Name, Node, Sum


class FirstOrderConditions:
    def __init__(self, derivation: Derivation, printed: Sequence[Equation], given: Collection[str] = ()) -> None:
        """Each `printed` formula for the optimum takes the place of one condition. The latest come first.

        The `given` decisions have no condition.
        """
        model = derivation.model
        self._decisions = tuple(x for x in derivation.decisions if x.name not in given)
        self._formulas = [e for e in reversed(printed) if e.optimum and fits(replace(e, optimum=False), model)]
        self._formulas = [e for e in self._formulas if e.of not in [*map(Name, given)]]
        self.nodes: list[Node] = [Derivative(model.objective, x.name) for x in self._decisions]
        """To be read last on each piece."""
        for formula in self._formulas:
            assert formula.of and formula.printed
            self.nodes += [Sum((formula.of, formula.printed), (1, -1)), *map(_slack, formula.when)]

    def imposed(self, piece: Piece, used: set[str]) -> Piece:
        """The piece with the conditions as further ties. The labels of the formulas among them are added to `used`."""
        if not self._decisions:
            return replace(piece, values=piece.values[: len(piece.values) - len(self.nodes)])
        values = iter(piece.values[-len(self.nodes) :])
        conditions = stationarity([next(values) for _ in self._decisions], piece.ties, self._decisions)
        names = [Name(x.name) for x in self._decisions]
        free, taken, region = list(range(len(conditions))), set(), Region(piece.constraints)
        for formula in self._formulas:
            gap, signs = next(values), [region.sign(next(values)) for _ in formula.when]
            own = names.index(formula.of) if formula.of in names and not piece.ties else None
            if free and formula.of not in taken and -1 not in signs and own in (None, *free):
                position = free[-1] if own is None else own
                conditions[position] = gap
                free.remove(position)
                taken.add(formula.of)
                used.add(formula.label)
        return replace(piece, values=piece.values[: -len(self.nodes)], ties=(*piece.ties, *conditions))


def _slack(link: Comparison) -> Node:
    return Sum((link.left, link.right), (1, -1) if link.operator in (">", ">=") else (-1, 1))

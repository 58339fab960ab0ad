"""What is asked of a sweep, and its answer for one row by the careful solver."""

from __future__ import annotations

import threading
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from inventory_sym._errors import InputError, InventorySymError
from inventory_sym.derive.derivation import Derivation, derivation_of
from inventory_sym.numeric.arithmetic import Array
from inventory_sym.numeric.solution import Solution, Within
from inventory_sym.paper.statement import Model, Order

ENGINE = threading.RLock()
"""The careful solver sets a global precision, so threads take turns in it."""


@dataclass(frozen=True)
class Question:
    model: Model
    order: Order
    fixed: Mapping[str, Fraction]
    """The parameters that are the same in every row."""
    varied: tuple[str, ...]
    """The others. An array of rows has a line for each of them, and a column for each row."""
    within: Within

    @property
    def derivation(self) -> Derivation:
        return derivation_of(self.model)

    @property
    def outputs(self) -> tuple[str, ...]:
        return (*self.model.decisions, *self.model.quantities)

    def point(self, row: Array) -> dict[str, Fraction]:
        """A float counts as the decimal that it prints as."""
        return {**self.fixed, **{name: Fraction(repr(x)) for name, x in zip(self.varied, row.tolist(), strict=True)}}


@dataclass(frozen=True)
class Answers:
    """The last axis of each array runs over the rows."""

    status: Array
    reason: Array
    values: Array
    """The question's outputs, and then the objective; nan where there is none."""
    compiled: Array
    """Whether a kernel found the optimum."""

    @staticmethod
    def blank(question: Question, count: int) -> Answers:
        values = np.full((len(question.outputs) + 1, count), np.nan)
        return Answers(np.full(count, "invalid", object), np.full(count, "", object), values, np.zeros(count, bool))


def answer_carefully(question: Question, rows: Array, position: int, answers: Answers) -> Solution | None:
    """Fill in one row. If it has no solution, its status is `invalid` or `undecided`."""
    from inventory_sym.numeric.optimise import optimise

    try:
        with ENGINE:
            point = question.point(rows[:, position])
            found = optimise(question.derivation, point, order=question.order, within=question.within)
    except (InventorySymError, ArithmeticError, ValueError) as error:
        answers.status[position] = "invalid" if isinstance(error, InputError) else "undecided"
        answers.reason[position] = str(error).removeprefix(f"{question.model.place}: ")
        return None
    answers.status[position], answers.reason[position] = found.status, found.message
    answers.values[:, position] = [*map(found.values.get, question.outputs), found.objective]
    return found

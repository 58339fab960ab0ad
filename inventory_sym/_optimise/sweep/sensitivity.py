"""One-at-a-time sensitivity: a sweep in which each parameter in turn is changed by some percentages."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from inventory_sym._core.errors import InputError
from inventory_sym._numeric.floats import to_float
from inventory_sym._optimise.sweep.arrays import answer_rows, question_of
from inventory_sym._optimise.sweep.careful import Answers, Question
from inventory_sym._paper.arguments import Values, Within, by_name
from inventory_sym._paper.instance import Instance
from inventory_sym._paper.models import parameters_of
from inventory_sym._paper.numbers import read_number
from inventory_sym._paper.statement import Model, Order


def checked_changes(
    model: Model, parameters: Iterable[str] | None, percents: Iterable[float | str]
) -> list[tuple[str, Fraction]]:
    """Each of the `parameters`, by default all, with each of the `percents`."""
    asked = [parameters] if isinstance(parameters, str) else parameters or parameters_of(model)
    varied = by_name(model, dict.fromkeys(asked), parameters_of(model), "parameter")
    shares = dict.fromkeys(read_number(str(percent).strip().removesuffix("%"), "percent") for percent in percents)
    if not shares or not varied:
        raise InputError(f"{model.place}: a sensitivity table needs a parameter and a percentage")
    return [(name, share) for name in varied for share in shares]


def sweep_changes(
    instance: Instance, changes: list[tuple[str, Fraction]], values: Values | None, order: Order, within: Within | None
) -> tuple[Question, Answers, list[float]]:
    """The answer for each change, and the value that it gives its parameter."""
    base = question_of(instance, (), values, order, within).fixed
    varied = tuple(dict(changes))
    changed = [to_float(base[name] * (1 + percent / 100)) for name, percent in changes]
    rows = [[x if name == k else float(base[k]) for (name, _), x in zip(changes, changed, strict=True)] for k in varied]
    question = question_of(instance, varied, values, order, within)
    return question, answer_rows(question, np.array(rows), jobs=1), changed

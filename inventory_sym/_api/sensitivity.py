"""How an optimum moves as each parameter in turn is changed by some percentages."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any

from inventory_sym._api.arguments import Values, by_name
from inventory_sym._api.solution import Solution
from inventory_sym._core.errors import InputError
from inventory_sym._core.files import write_file
from inventory_sym._paper.models import parameters_of
from inventory_sym._paper.numbers import read_number
from inventory_sym._paper.statement import Order
from inventory_sym._paper.suggest import unknown

if TYPE_CHECKING:
    from inventory_sym._api.model import Model


@dataclass(frozen=True, kw_only=True)
class Change:
    """One row of a sensitivity table."""

    parameter: str
    percent: float
    value: float
    """Of the parameter."""
    status: str
    """As in a sweep."""
    values: Mapping[str, float]
    objective: float | None
    reason: str


@dataclass(frozen=True, kw_only=True)
class Sensitivity:
    """What `Model.sensitivity` returns."""

    base: Solution
    """The optimum before any change."""
    rows: tuple[Change, ...]
    _decisions: tuple[str, ...] = field(repr=False)
    _objective: str = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """What `sensitivity --json` prints."""
        return {"base": self.base.to_dict(), "rows": [{**vars(row), "values": dict(row.values)} for row in self.rows]}

    def plot(self, path: str | os.PathLike[str], *, of: str | None = None, force: bool = False) -> None:
        """Write a tornado plot of the objective, or `of` a decision or a quantity, as a PNG file."""
        if Path(path).suffix.lower() != ".png":
            raise InputError(f"{path}: the plot is a PNG image, so its name should end in .png")
        write_file(path, self._tornado(of), force=force)

    def __str__(self) -> str:
        head = ["parameter", "change", "value", "status", *self._decisions, self._objective, "change"]
        lines = [head, ["(base)", "", "", *self._results(self.base), ""]]
        for row in self.rows:
            change = _percent_change(row.objective, self.base.objective)
            shown = "" if change is None else f"{change:+.4g}%"
            lines.append([row.parameter, f"{row.percent:+g}%", f"{row.value:.10g}", *self._results(row), shown])
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        table = [
            "  ".join(f"{cell:{'<' if k in (0, 3) else '>'}{widths[k]}}" for k, cell in enumerate(line)).rstrip()
            for line in lines
        ]
        failed = (row for row in self.rows if row.status in ("invalid", "undecided"))
        notes = [f"{row.parameter} {row.percent:+g}%: {row.reason}" for row in failed]
        if self._has_local_optima:
            notes.append("An unbounded row shows its best local optimum.")
        return "\n".join([*table, *([""] if notes else []), *notes])

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    @property
    def _all(self) -> tuple[Change | Solution, ...]:
        return (self.base, *self.rows)

    @property
    def _has_local_optima(self) -> bool:
        return any(row.status == "unbounded" and row.values for row in self._all)

    def _results(self, row: Change | Solution) -> list[str]:
        numbers = (*map(row.values.get, self._decisions), row.objective)
        return [row.status, *("" if number is None else f"{number:.8g}" for number in numbers)]

    def _tornado(self, of: str | None) -> bytes:
        from inventory_sym._report.figures.tornado import draw_tornado
        from inventory_sym._syntax.names import canonical

        names = {canonical(name): name for name in self.base.values}
        if of is not None and names and canonical(of) not in names:
            raise unknown("the plot", "decision or quantity", of, names.values())
        name = names.get(canonical(of), of) if of else None
        base, *others = (row.values.get(name) if name else row.objective for row in self._all)
        if not base:
            raise InputError(
                f"the plot shows changes in percent, but {name or self._objective} is zero or has no value"
            )
        changes: dict[str, dict[float, float | None]] = {}
        for row, value in zip(self.rows, others, strict=True):
            changes.setdefault(row.parameter, {})[row.percent] = _percent_change(value, base)
        return draw_tornado(
            changes, f"{name or self._objective} at the {'best local ' * self._has_local_optima}optimum"
        )


def sensitivity_of(
    model: Model,
    values: Values | None,
    parameters: Iterable[str] | None,
    percents: Iterable[float | str],
    order: Order,
    within: Mapping[str, tuple[float, float]] | None,
) -> Sensitivity:
    import numpy as np

    from inventory_sym._api.sweep import answer_rows, objective_name, question_of
    from inventory_sym._numeric.floats import to_float

    stated = model._stated
    asked = [parameters] if isinstance(parameters, str) else parameters or model.parameters
    varied = tuple(by_name(stated, dict.fromkeys(asked), parameters_of(stated), "parameter"))
    shares = dict.fromkeys(read_number(str(percent).strip().removesuffix("%"), "percent") for percent in percents)
    if not shares or not varied:
        raise InputError(f"{stated.place}: a sensitivity table needs a parameter and a percentage")
    base = model.solve(values, order=order, within=within)
    point = question_of(model, (), values, order, within).fixed
    changes = [
        (name, share, to_float(point[name] * (1 + share / Fraction(100)))) for name in varied for share in shares
    ]
    rows = np.array([[value if name == k else float(point[k]) for name, _, value in changes] for k in varied])
    question = question_of(model, varied, values, order, within)
    answers, names = answer_rows(question, rows, jobs=1), list(map(model._spelled, question.outputs))
    table = tuple(
        Change(
            parameter=model._spelled(name),
            percent=float(share),
            value=value,
            status=status,
            values={name: x for name, x in zip(names, outputs, strict=True) if not math.isnan(x)},
            objective=None if math.isnan(objective) else objective,
            reason=reason,
        )
        for (name, share, value), status, reason, (*outputs, objective) in zip(
            changes, answers.status, answers.reason, answers.values.T.tolist(), strict=True
        )
    )
    return Sensitivity(
        base=base, rows=table, _decisions=model.decisions, _objective=objective_name(model) or "objective"
    )


def _percent_change(value: float | None, base: float | None) -> float | None:
    return None if value is None or not base else 100 * (value - base) / abs(base)

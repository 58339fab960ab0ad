"""An optimum for each row of parameters: from arrays, or from one CSV file to another."""

from __future__ import annotations

import logging
import os
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from inventory_sym._api.arguments import Values, by_name, checked_order
from inventory_sym._core.errors import InputError
from inventory_sym._core.files import check_writable, writing
from inventory_sym._core.parallel import in_parallel
from inventory_sym._numeric.arithmetic import Array
from inventory_sym._optimise.sweep.careful import Answers, Question
from inventory_sym._optimise.sweep.parameter_file import Block, ParameterFile, ends_with
from inventory_sym._optimise.sweep.pilot import SAMPLE, sweeper_for
from inventory_sym._optimise.sweep.sweeper import Sweeper
from inventory_sym._paper.models import parameters_of
from inventory_sym._paper.spreadsheet import open_sheet
from inventory_sym._paper.statement import Order
from inventory_sym._paper.suggest import quoted
from inventory_sym._syntax.names import canonical
from inventory_sym._syntax.tree import Name

if TYPE_CHECKING:
    from inventory_sym._api.model import Model

Bounds = Mapping[str, tuple[float, float]]

_log = logging.getLogger("inventory_sym")
_TOTAL = re.compile(rb"(?:^|[,;\t|]) *((?:grand )?totals?|sum):? *[,;\t|]", re.IGNORECASE)


@dataclass(frozen=True, kw_only=True, eq=False)
class Sweep:
    """What `Model.sweep` returns. Each array has the shape to which the inputs broadcast."""

    status: Array
    """As from `solve`; or `invalid` where the model refuses the parameters, or `undecided` where the search failed."""
    values: Mapping[str, Array]
    """The decisions and quantities; nan where there is none."""
    objective: Array
    reason: Array
    """Why the status is not `optimal`."""


def sweep_arrays(
    model: Model,
    values: Mapping[str, Any],
    order: Order,
    within: Bounds | None,
    jobs: int | None,
    scheduler: str | None,
) -> Sweep:
    stated = model._stated
    named = by_name(stated, values, stated.symbols, "symbol")
    try:
        columns = {name: _floats(value) for name, value in named.items() if np.ndim(value)}
        shape = np.broadcast_shapes(*(column.shape for column in columns.values()))
    except (TypeError, ValueError) as error:
        raise InputError(f"{stated.place}: expected numbers, or arrays that broadcast: {error}") from None
    if decided := [model._spelled(name) for name in columns if name in stated.decisions]:
        raise InputError(f"{stated.place}: {decided[0]} is a decision, so it can have one value but not an array")
    if not columns:
        raise InputError(f"{stated.place}: a sweep needs an array of values for some parameter")
    question = question_of(model, tuple(columns), {k: v for k, v in named.items() if k not in columns}, order, within)
    rows = np.array([np.broadcast_to(column, shape).ravel() for column in columns.values()])
    answers = answer_rows(question, rows, jobs, scheduler)
    for name, line in zip(columns, rows, strict=True):
        answers.reason[~np.isfinite(line)] = f"{model._spelled(name)}: the value is masked, or not a finite number"
    *outputs, objective = (line.reshape(shape) for line in answers.values)
    return Sweep(
        status=answers.status.astype(str).reshape(shape),
        values=dict(zip(map(model._spelled, question.outputs), outputs, strict=True)),
        objective=objective,
        reason=answers.reason.reshape(shape),
    )


def _floats(values: Any) -> Array:
    """A masked value is nan."""
    given = np.ma.asarray(values) if np.ma.isMaskedArray(values) or np.ndim(values) > 1 else np.asarray(values)
    if np.iscomplexobj(given):
        raise TypeError("a complex number is no value of a parameter")
    return np.ma.filled(given.astype(float), np.nan)


def question_of(
    model: Model, varied: tuple[str, ...], values: Values | None, order: Order, within: Bounds | None
) -> Question:
    """What `solve` would make of these arguments, with the `varied` parameters left open."""
    stated = model._stated
    if not stated.decisions:
        raise InputError(f"{stated.place}: the model has no decision to optimise")
    point, box = model._problem(values, within, varied)
    return Question(stated, checked_order(order), {k: v for k, v in point.items() if k not in varied}, varied, box)


def answer_rows(question: Question, rows: Array, jobs: int | None = None, scheduler: str | None = None) -> Answers:
    sweeper = sweeper_for(question, rows)
    size, answers = sweeper.chunk, Answers.blank(question, rows.shape[1])
    starts = range(0, rows.shape[1], size)
    chunks = (rows[:, start : start + size] for start in starts)
    with closing(in_parallel(sweeper, chunks, jobs=jobs, scheduler=scheduler, local="threading")) as parts:
        for part, start in zip(parts, starts, strict=True):
            for name, array in vars(part).items():
                getattr(answers, name)[..., start : start + size] = array
    return answers


def sweep_file(
    model: Model,
    source: Path,
    out: Path,
    values: Values | None = None,
    *,
    order: Order = "exact",
    within: Bounds | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    force: bool = False,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Counter[str]:
    """Write `out`, and return how many rows have each status. `progress` gets the rows done, and about how many are."""
    if source.exists() and not source.is_file():
        raise InputError(f"{source}: cannot read: this is a folder or a stream, and not a file")
    if out.exists() and source.exists() and os.path.samefile(source, out):
        raise InputError(f"{out}: the output cannot replace the input; choose another name")
    outputs = output_headings(model)
    ours = partial(ends_with, headings((), outputs))  # CSV has no room for a marker
    check_writable(out, force=force, ours=ours)
    table, varied = _open_table(model, source)
    question = question_of(model, varied, values, order, within)
    sweeper = sweeper_for(question, table.sample(SAMPLE))
    work = partial(_answer_block, table, sweeper, len(outputs))
    statuses: Counter[str] = Counter()
    last = b""
    parts = in_parallel(work, table.blocks(sweeper.chunk), jobs=jobs, scheduler=scheduler, local="threading")
    with writing(out, force=force, ours=ours, encoding=None) as file, closing(parts):
        file.write(table.heading(headings(table.sheet.header, outputs)))
        for text, counts in parts:
            file.write(text)
            statuses, last = statuses + counts, text or last
            progress(statuses.total(), table.lines)
    if total := _TOTAL.search(last[last.rfind(b"\n", 0, -1) + 1 :]):
        _log.warning("the last row is called %s, but was taken for an item like the others", quoted(total[1].decode()))
    return statuses


def output_headings(model: Model) -> list[str]:
    """The decisions and quantities, and then the objective if it is none of them."""
    return [*model.decisions, *model.quantities, *([] if objective_name(model) else ["objective"])]


def objective_name(model: Model) -> str | None:
    stated = model._stated
    return next((model._spelled(name) for name in stated.quantities if stated.objective == Name(name)), None)


def headings(given: Sequence[str], outputs: Sequence[str]) -> list[str]:
    """`status` and `reason` keep their names, and so do the outputs before the user's own columns."""
    ours = ["status", *_renamed(outputs, ["status", "reason"], "{}_"), "reason"]
    return [*_renamed(given, ours, "input_{}"), *ours]


def _renamed(names: Sequence[str], taken: Iterable[str], pattern: str) -> list[str]:
    result, taken = list(names), set(taken)
    for position, name in enumerate(names):
        if name in taken:
            while name in taken or name in result:
                name = pattern.format(name)
            result[position] = name
    return result


def _open_table(model: Model, source: Path) -> tuple[ParameterFile, tuple[str, ...]]:
    """The file, and the parameters that its columns give."""
    stated = model._stated
    used = parameters_of(stated)
    sheet = open_sheet(source, lambda heading: canonical(heading) in used)
    columns: dict[str, int] = {}
    for position, name in enumerate(map(canonical, sheet.header)):
        if name in columns:
            first, second = quoted(sheet.header[columns[name]]), quoted(sheet.header[position])
            raise InputError(f"{source}: line {sheet.header_line}: the columns {first} and {second} give one parameter")
        if name in used:
            columns[name] = position
    if not columns:
        raise InputError(f"{source}: no column is headed by a parameter of the model: {', '.join(model.parameters)}")
    if others := [heading for k, heading in enumerate(sheet.header) if heading and k not in columns.values()]:
        _log.warning("these columns name no parameter, and are only copied: %s", ", ".join(map(quoted, others[:20])))
    unset = {name.casefold(): name for name in used if name not in columns}
    for heading in others:
        if meant := unset.get(canonical(heading).casefold()):
            _log.warning("the column %s sets nothing; did you mean %s?", quoted(heading), quoted(model._spelled(meant)))
    return ParameterFile(sheet, tuple(columns.values()), _count_lines(source) - sheet.header_line), tuple(columns)


def _answer_block(table: ParameterFile, sweeper: Sweeper, outputs: int, block: Block) -> tuple[bytes, Counter[str]]:
    lines, rows, faults = table.read(block)
    answers = sweeper(rows)
    answers.reason[list(faults)] = list(faults.values())
    return table.write(lines, answers, outputs), Counter(answers.status.tolist())


def _count_lines(path: Path) -> int:
    with path.open("rb") as file:
        blocks = (np.frombuffer(block, np.uint8) for block in iter(lambda: file.read(1 << 20), b""))
        return sum(
            int(np.count_nonzero(block == ord("\n")) or np.count_nonzero(block == ord("\r"))) for block in blocks
        )

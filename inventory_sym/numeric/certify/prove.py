"""Proving the global optimum of a model. The optimiser only supplies a hint; nothing in the proof rests on it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

import numpy as np
from flint import ctx

from inventory_sym._errors import ComputationError
from inventory_sym.derive.deadline import TimeLimitError, check_deadline, time_limit
from inventory_sym.derive.derivation import Derivation
from inventory_sym.numeric.ball import PRECISION_LOCK
from inventory_sym.numeric.certify.branching import MOST_BOXES, NEGLIGIBLE, Ending, Search
from inventory_sym.numeric.certify.certificate import Certificate
from inventory_sym.numeric.certify.chart import charts_of
from inventory_sym.numeric.certify.formula import BITS
from inventory_sym.numeric.certify.primitive import DEGREE
from inventory_sym.numeric.certify.wording import reason_for, region_in_words
from inventory_sym.numeric.evaluate import bind, case_values
from inventory_sym.numeric.optimise import local_optimum, optimise
from inventory_sym.numeric.solution import Point, Solution, Within
from inventory_sym.paper.statement import Order

WIDTH = 1e-6
SECONDS = 55.0
"""Of processor time."""
_BOXES_BEFORE_BOUNDING = 3_000
_REACHES = (100, 10, 2)
"""How many times its optimum a decision may be, in the boxes that `certify_widely` tries."""
_SAME = 1e-9


def certify(
    derivation: Derivation,
    parameters: Point,
    *,
    order: Order = "exact",
    within: Within | None = None,
    hint: Solution | None = None,
    width: float = WIDTH,
    seconds: float = SECONDS,
    most_boxes: int = MOST_BOXES,
) -> Certificate:
    """Bound the best objective over the feasible points `within` some bounds, to a relative `width`.

    `hint` is what `optimise` gives for the same arguments. A wrong one costs time, and is replaced in the result.
    """
    model, within = derivation.model, dict(within or {})
    hint = hint or _hint(derivation, parameters, order, within)
    blank = Certificate(False, "", (-math.inf, math.inf), {}, within, region_in_words(model, within), hint)
    start = [hint.values[name] for name in model.decisions] if hint.values else None
    given = bind(derivation, {name: value for name, value in parameters.items() if name not in model.decisions})
    with _arithmetic():
        try:
            with time_limit(seconds):
                charts = charts_of(derivation, given, order, within)
        except ComputationError as error:
            check_deadline()
            return replace(blank, reason=str(error), box=dict.fromkeys(model.decisions, (-math.inf, math.inf)))
        search = Search(charts, start or [1.0] * len(model.decisions))
        ending: Ending = "time"
        with suppress(TimeLimitError), time_limit(seconds):
            for chart in charts if start else ():
                search.offer(chart, chart.place_of(start or ()))
            ending = search.run(width, most_boxes)
        check_deadline()
        certified = search.is_within(width)
        found = replace(
            blank,
            certified=certified,
            reason="" if certified else reason_for(ending, search, model, hint),
            bounds=(0.0 - search.upper, 0.0 - search.lower) if model.maximize else (search.lower, search.upper),
            box=dict(zip(model.decisions, _hull(search), strict=False)),
            boxes=search.examined,
        )
        best = search.best and [x.middle() for x in search.best.chart.decisions_in(search.best.box)]
    if search.best is None or _stands(hint, found) or (hint.status == "unbounded" and not certified):
        return found
    point = dict(zip(model.decisions, best or (), strict=True))
    with suppress(ComputationError):
        polished = local_optimum(derivation, parameters, point, order=order, within=within)
        if polished and _stands(polished, found):
            return replace(found, solution=polished, improved=True)
    values = case_values(derivation, search.best.chart.case, given | bind(derivation, point, outside=True), order)
    objective = -search.upper if model.maximize else search.upper
    return replace(found, solution=Solution("optimal", values, objective, search.best.chart.case), improved=True)


def certify_widely(
    derivation: Derivation,
    parameters: Point,
    *,
    order: Order = "exact",
    hint: Solution | None = None,
    seconds: float = SECONDS,
) -> Certificate:
    """Over the whole feasible region if that can be proved, and otherwise over a wide box with round ends.

    If the objective is unbounded, the box is one in which the best local optimum is the optimum.
    """
    hint = hint or _hint(derivation, parameters, order, {})
    attempts = 1 + len(_REACHES)
    most = 0 if hint.status == "unbounded" else _BOXES_BEFORE_BOUNDING
    whole = certify(derivation, parameters, order=order, hint=hint, seconds=seconds / attempts, most_boxes=most)
    endless = [name for name, ends in whole.box.items() if not all(map(math.isfinite, ends))]
    if whole.certified or not endless or not whole.solution.values:
        return whole
    local = whole.solution
    local = replace(local, status="boundary" if local.active else "optimal", message="") if most == 0 else local
    for reach in _REACHES:
        within = {name: _around(local.values[name], reach, whole.box[name]) for name in endless}
        found = certify(derivation, parameters, order=order, within=within, hint=local, seconds=seconds / attempts)
        if found.certified and not (found.improved and _touches(found)):
            return found
    return whole


def _around(value: float, reach: float, proved: tuple[float, float]) -> tuple[float, float]:
    """Bounds for the sides on which a decision is not bounded already: 1, 2 or 5 times a power of ten."""
    least = reach * (abs(value) or 1)
    power = math.floor(math.log10(least))
    end = next(end for digit in (1, 2, 5, 10) if (end := float(f"{digit}e{power}")) >= least)
    return -end if math.isinf(proved[0]) else -math.inf, end if math.isinf(proved[1]) else math.inf


def _touches(found: Certificate) -> bool:
    """Whether the optimum may lie on the bounds that were added."""
    return any(found.box[name][0] <= low or found.box[name][1] >= high for name, (low, high) in found.within.items())


def _hint(derivation: Derivation, parameters: Point, order: Order, within: Within) -> Solution:
    try:
        return optimise(derivation, parameters, order=order, within=within)
    except ComputationError:
        check_deadline()
        return Solution("infeasible", message="no optimum was found")


@contextmanager
def _arithmetic() -> Iterator[None]:
    with PRECISION_LOCK, ctx.workprec(BITS), np.errstate(all="ignore"):
        terms, ctx.cap = ctx.cap, DEGREE + 2
        try:
            yield
        finally:
            ctx.cap = terms


def _hull(search: Search) -> list[tuple[float, float]]:
    spans = [cell.chart.decisions_in(cell.box) for cell in search.cells if cell.least <= search.upper]
    columns = ([span.floats() for span in column] for column in zip(*spans, strict=True))
    return [(min(low for low, _ in column), max(high for _, high in column)) for column in columns]


def _stands(solution: Solution, found: Certificate) -> bool:
    """Whether a solution agrees with what was proved, apart from rounding."""
    if solution.objective is None or solution.status not in ("optimal", "boundary"):
        return False
    spans = [
        (solution.objective, found.bounds, _SAME),
        *((solution.values[n], ends, WIDTH) for n, ends in found.box.items()),
    ]
    return all(
        low - (slack := share * max(abs(value), NEGLIGIBLE)) <= value <= high + slack
        for value, (low, high), share in spans
    )

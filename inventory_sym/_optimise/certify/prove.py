"""Proving the global optimum of a model. The optimiser only supplies a hint; nothing in the proof rests on it."""

from __future__ import annotations

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from functools import partial

from inventory_sym._core.deadline import check_deadline, time_limit
from inventory_sym._core.errors import ComputationError
from inventory_sym._numeric.evaluate import bind, case_values
from inventory_sym._numeric.intervals.extension import working_precision
from inventory_sym._optimise.certify.branching import NEGLIGIBLE, BranchAndBound
from inventory_sym._optimise.certify.chart import charts_of
from inventory_sym._optimise.certify.proof import Proof
from inventory_sym._optimise.certify.reasons import reason_for, region_in_words
from inventory_sym._optimise.optimise import local_optimum, optimise
from inventory_sym._optimise.problem import Problem
from inventory_sym._optimise.status import OptimiseResult
from inventory_sym._optimise.whole import problems_covering
from inventory_sym._paper.statement import Model

WIDTH = 1e-6
SECONDS = 55.0
"""Of processor time."""
MOST_BOXES = 20_000
MOST_STEPS = 10_000_000
"""Of formulas: a limit on work that, unlike time, is the same on every machine."""
_STEPS_FOR_EACH_REGION = 1_500_000
_BOXES_BEFORE_BOUNDING = 3_000
_REACHES = (100, 10, 2)
"""How many times its optimum a decision may be, in the boxes that `certify_widely` tries."""
_SAME_OBJECTIVE = 1e-9
_SAME_DECISION = 1e-6
_NO_HINT = OptimiseResult("infeasible")

Span = tuple[float, float]


def certify(
    problem: Problem,
    *,
    hint: OptimiseResult | None = None,
    seconds: float = SECONDS,
    most_boxes: int = MOST_BOXES,
    most_steps: int = MOST_STEPS,
) -> Proof:
    """Bound the best objective over the problem's feasible points, to a relative `WIDTH`.

    `hint` is what `optimise` gives for the same problem. A wrong one costs time, and is replaced in the result.
    Without one, the optimiser is run here, and its `ComputationError` is raised if the proof fails as well.
    """
    derivation, model, within = problem.derivation, problem.model, dict(problem.within)
    if hint is None:
        try:
            hint = optimise(problem)
        except ComputationError:
            check_deadline()
            if model.whole:  # without the search's parts, no point with whole numbers is in hand
                raise
            found = certify(problem, hint=_NO_HINT, seconds=seconds)
            if not found.certified:
                raise
            return found
    given = problem.given
    start = [hint.values[name] for name in model.decisions] if hint.values else None
    found = Proof(False, "", (-math.inf, math.inf), {}, within, region_in_words(model, within), hint)
    parts = problems_covering(problem, hint) if model.whole else [problem]
    search, termination = None, None
    with working_precision():
        try:
            with time_limit(seconds):
                search = BranchAndBound([c for part in parts for c in charts_of(part)], start, WIDTH / 2)
                termination = search.run(most_boxes, most_steps)
            reason = "" if search.is_finished else reason_for(termination, search, model, hint)
        except ComputationError as error:
            check_deadline()
            reason = "" if search and search.is_finished else str(error)
        if search is None:
            return replace(found, reason=reason, box=dict.fromkeys(model.decisions, found.bounds))
        found = replace(
            found,
            certified=not reason,
            reason=reason,
            bounds=(0.0 - search.upper, 0.0 - search.lower) if model.maximize else (search.lower, search.upper),
            box=dict(zip(model.decisions, search.hull(), strict=False)),
            boxes=search.examined,
        )
        best = search.best
        point = dict(zip(model.decisions, best.decisions(), strict=True)) if best else {}
        active = best.active(best.chart.scales(list(point.values()))) if best else ""
    attained = found.certified and all(math.isfinite(end) for ends in found.box.values() for end in ends)
    if best is None or _stands(hint, found) or (hint.status == "unbounded" and not attained):
        return _rounded(found)
    polished = None
    with suppress(ComputationError):
        polished = local_optimum(problem, point)
    if polished and _stands(polished, found):
        solution = polished
    elif termination in ("unbounded", "stuck") and search.lower == -math.inf:
        message = "better points than the best local optimum are proved to exist, and no optimum was found among them"
        solution = replace(hint, status="unbounded", message=message)
    else:
        values = case_values(derivation, best.chart.case, given | bind(derivation, point, outside=True), problem.order)
        objective = -best.value if model.maximize else best.value
        solution = OptimiseResult(
            "boundary" if active else "optimal", values, objective, best.chart.case, message=active
        )
    return _rounded(replace(found, solution=solution, improved=True))


def certify_widely(problem: Problem, *, hint: OptimiseResult | None = None) -> Proof:
    """Over the whole feasible region if that can be proved, and otherwise over a wide box with round ends.

    If the objective is unbounded, the box is one whose optimum is a local optimum, not a point on the box's edge.
    """
    model = problem.model
    hint = hint or optimise(problem)
    attempt = partial(certify, seconds=SECONDS / (1 + len(_REACHES)), most_steps=_STEPS_FOR_EACH_REGION)
    most = 0 if hint.status == "unbounded" else _BOXES_BEFORE_BOUNDING
    whole = attempt(problem, hint=hint, most_boxes=most)
    unbounded = {name: ends for name, ends in whole.box.items() if not all(map(math.isfinite, ends))}
    if whole.certified or not unbounded or not whole.solution.values:
        return whole
    local = whole.solution
    if local.status == "unbounded":
        local = replace(local, status="boundary" if local.active else "optimal", message="")
    for reach in _REACHES:
        far = {name: _round_number(reach * (abs(local.values[name]) or 1)) for name in unbounded}
        within = {name: _bounds_on(model, name, far[name], ends) for name, ends in unbounded.items()}
        found = attempt(replace(problem, within={**problem.within, **within}), hint=local)
        if hint.status == "unbounded" and found.improved:
            continue  # the box holds a better point, and so says nothing of the local optimum
        if found.certified and all(max(map(abs, found.box[name])) < far[name] for name in unbounded):
            return found
    return whole


def _round_number(least: float) -> float:
    """The first that is 1, 2 or 5 times a power of ten."""
    power = math.floor(math.log10(least))
    return next(number for digit in (1, 2, 5, 10, 20) if (number := float(f"{digit}e{power}")) >= least)


def _bounds_on(model: Model, name: str, far: float, proved: Span) -> Span:
    """A side on which the decision is bounded already keeps its declared range."""
    declared = model.symbols[name]
    low = -math.inf if declared.low is None else float(declared.low)
    high = math.inf if declared.high is None else float(declared.high)
    return -far if math.isinf(proved[0]) and math.isinf(low) else low, far if math.isinf(proved[1]) else high


def _stands(solution: OptimiseResult, found: Proof) -> bool:
    """Whether a solution agrees with what was proved, apart from rounding."""
    if solution.objective is None or solution.status not in ("optimal", "boundary"):
        return False
    return _is_near(solution.objective, found.bounds, _SAME_OBJECTIVE) and all(
        _is_near(solution.values[name], ends, _SAME_DECISION) for name, ends in found.box.items()
    )


def _is_near(value: float, ends: Span, share: float) -> bool:
    slack = share * max(abs(value), NEGLIGIBLE)
    return ends[0] - slack <= value <= ends[1] + slack


def _rounded(found: Proof) -> Proof:
    """Widened to short decimals that are the same on every machine, and that hold the solution as floats give it."""
    digits = 2 + math.ceil(-math.log10(WIDTH) - 1e-9)
    solution = found.solution if _stands(found.solution, found) else _NO_HINT

    def outwards(numbers: Iterable[float | None]) -> Span:
        known = [number for number in numbers if number is not None]
        low = Context(digits, ROUND_FLOOR).create_decimal_from_float(min(known))
        return float(low), float(Context(digits, ROUND_CEILING).create_decimal_from_float(max(known)))

    box = {name: outwards((*ends, solution.values.get(name))) for name, ends in found.box.items()}
    for name, (low, high) in found.within.items() if box else ():
        box[name] = max(box[name][0], low), min(box[name][1], high)
    return replace(found, bounds=outwards((*found.bounds, solution.objective)), box=box)

"""Optima that only the truncated model has.

A Taylor polynomial is valid only near its centre. Far from it a truncated tie gains roots that the exact one lacks,
and a truncated stock can turn negative, and so earn a holding cost that beats every real policy.
"""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace

from inventory_sym._core.errors import ComputationError
from inventory_sym._numeric.careful import values_of
from inventory_sym._numeric.evaluate import bind, float_form, standing
from inventory_sym._numeric.point import Point
from inventory_sym._optimise.messages import place
from inventory_sym._optimise.problem import Problem
from inventory_sym._optimise.status import OptimiseResult
from inventory_sym._symbolic.expressions import substitute

FAR_OFF = 0.25
"""A truncated value is far from the exact one if they differ by this share."""
FALSE_ROOT = "these values are an artefact: they meet the truncated conditions, but are far from the exact ones"
_NEGATIVE_STOCK = "these values are an artefact: the truncated stock is negative there, and the exact one is not"


def is_false_root(problem: Problem, case: int, decisions: Point) -> bool:
    """Whether decisions that meet the truncated ties of a case are far from meeting the exact ones."""
    if problem.order != "exact" and problem.derivation.cases[case].ties:
        with suppress(ComputationError):
            exact = standing(problem.derivation, {**problem.parameters, **decisions})
            return any(abs(gap) > FAR_OFF * size for gap, size in zip(exact.ties, exact.tie_sizes, strict=True))
    return False


def why_impossible(problem: Problem, found: OptimiseResult) -> str:
    """Why the exact model has no policy like this one; empty if it has."""
    assert found.case is not None
    derivation, decisions = problem.derivation, _decisions(problem, found)
    if is_false_root(problem, found.case, decisions):
        return FALSE_ROOT
    point = bind(derivation, {**problem.parameters, **decisions}, outside=True)
    for segments in derivation.cases[found.case].stocks.values():
        levels = [
            substitute(segment.level, {derivation.time: time})
            for segment in segments
            for time in (segment.start, (segment.start + segment.end) / 2, segment.end)
        ]
        exact, cut = (values_of([float_form(e, order) for e in levels], point) for order in ("exact", problem.order))
        floor = -FAR_OFF * max((abs(level) for level in cut if not math.isnan(level)), default=0.0)
        if any(low < floor and true >= 0 for true, low in zip(exact, cut, strict=True)):
            return _NEGATIVE_STOCK
    return ""


def why_far_off(problem: Problem, found: OptimiseResult) -> str:
    """What the exact objective is at the point, if that is far from the truncated one; empty otherwise."""
    assert found.case is not None and found.objective is not None
    point = bind(problem.derivation, {**problem.parameters, **_decisions(problem, found)}, outside=True)
    [true] = values_of([float_form(problem.derivation.cases[found.case].objective, "exact")], point)
    if math.isclose(true, found.objective, rel_tol=FAR_OFF):
        return ""
    there = "has no value there" if math.isnan(true) else f"is {true:.6g} there"
    return f"these values are an artefact of the truncation: the exact objective {there}"


def flagged(
    problem: Problem, found: OptimiseResult, why: str, other: OptimiseResult | None, which: str
) -> OptimiseResult:
    """`found`, saying `why` it is an artefact, and offering the `other` optimum, which the words `which` describe."""
    if other:
        which = (
            f"{which} gives {other.objective:.10g}, at {place(problem.model, _decisions(problem, other).values(), 8)}"
        )
    before = found.message.partition(FALSE_ROOT)[0].removesuffix("; ")
    return replace(found, message="; ".join(filter(None, (before, f"{why}. {which}"))), continuing=other)


def _decisions(problem: Problem, found: OptimiseResult) -> dict[str, float]:
    return {name: found.values[name] for name in problem.model.decisions}

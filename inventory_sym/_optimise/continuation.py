"""The optimum of a truncated model that continues the exact one, where its best point is an artefact.

A Taylor polynomial is only valid near its centre. Far from it the truncated stock can turn negative, and earn a holding
cost that beats every real policy. What the user then wants is the local optimum into which the exact one has moved.
"""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace

from inventory_sym._core.deadline import check_deadline, time_limit
from inventory_sym._core.errors import InventorySymError
from inventory_sym._numeric.careful import values_of
from inventory_sym._numeric.describe import spelt
from inventory_sym._numeric.evaluate import bind, float_form
from inventory_sym._numeric.solution import Point, Solution, Within
from inventory_sym._optimise.certify.proof import Proof
from inventory_sym._optimise.optimise import local_optimum, optimise
from inventory_sym._optimise.search.artefacts import ARTEFACT, FAR_OFF, misses_exact_ties
from inventory_sym._paper.statement import Order
from inventory_sym._symbolic.derivation import Derivation
from inventory_sym._symbolic.expressions import substitute

_SAME = 1e-7
"""Objectives that differ by less than this share are those of one optimum."""
_REACHES = (10, 2)
"""How many times its optimum a decision may be, in the boxes that are tried for a certificate."""
_SECONDS_FOR_EACH_BOX = 15.0


def with_continuing(
    derivation: Derivation, parameters: Point, found: Solution, order: Order, within: Within, seconds: float
) -> Solution:
    """If `found` is an artefact, it says so, and its `genuine` is the continuing optimum. Otherwise it has none."""
    if order == "exact" or not derivation.small or found.objective is None:
        return found
    impossible = far_off = ""
    reached = None
    with suppress(InventorySymError), time_limit(seconds):
        impossible = _impossible(derivation, parameters, found, order)
        far_off = impossible or _far_off(derivation, parameters, found)
        start = optimise(derivation, parameters, within=within).values if far_off else None
        end = local_optimum(derivation, parameters, start, order=order, within=within) if start else None
        reached = end if end and not _impossible(derivation, parameters, end, order) else None
    check_deadline()
    if (
        reached
        and reached.objective is not None
        and not math.isclose(reached.objective, found.objective, rel_tol=_SAME)
    ):
        model = derivation.model
        place = ", ".join(f"{spelt(name, model)} = {reached.values[name]:.8g}" for name in model.decisions)
        remark = f"{far_off}. The optimum that continues the exact one gives {reached.objective:.10g}, at {place}"
    elif impossible or (far_off and not reached):
        reached, remark = None, f"{far_off}. No optimum was found that continues the exact one"
    else:
        return replace(found, genuine=None)  # the truncation is sound here, or no worse than crude
    before = found.message.partition(ARTEFACT)[0].removesuffix("; ")
    return replace(found, message="; ".join(filter(None, (before, remark))), genuine=reached)


def _place(derivation: Derivation, parameters: Point, found: Solution) -> Point:
    return {**parameters, **{name: found.values[name] for name in derivation.model.decisions}}


def _impossible(derivation: Derivation, parameters: Point, found: Solution, order: Order) -> str:
    """Why the exact model has no policy like this one; empty if it has."""
    assert found.case is not None
    case, named = derivation.cases[found.case], _place(derivation, parameters, found)
    if case.ties and misses_exact_ties(derivation, named):
        return ARTEFACT
    point = bind(derivation, named, outside=True)
    for segments in case.stocks.values():
        levels = [
            substitute(segment.level, {derivation.time: time})
            for segment in segments
            for time in (segment.start, (segment.start + segment.end) / 2, segment.end)
        ]
        exact, cut = (values_of([float_form(level, kept) for level in levels], point) for kept in ("exact", order))
        floor = -FAR_OFF * max((abs(level) for level in cut if not math.isnan(level)), default=0.0)
        if any(low < floor and true >= 0 for true, low in zip(exact, cut, strict=True)):
            return "these values are an artefact: the truncated stock is negative there, and the exact one is not"
    return ""


def _far_off(derivation: Derivation, parameters: Point, found: Solution) -> str:
    """What the exact objective is at the point, if that is far from the truncated one."""
    assert found.case is not None and found.objective is not None
    point = bind(derivation, _place(derivation, parameters, found), outside=True)
    [true] = values_of([float_form(derivation.cases[found.case].objective, "exact")], point)
    if not math.isclose(true, found.objective, rel_tol=FAR_OFF):
        there = "has no value there" if math.isnan(true) else f"is {true:.6g} there"
        return f"these values are an artefact of the truncation: the exact objective {there}"
    return ""


def certify_nearby(derivation: Derivation, parameters: Point, local: Solution, order: Order, within: Within) -> Proof:
    """A proof that a local optimum is the best in a box round it. The box has round ends, and lies `within` bounds."""
    from inventory_sym._optimise.certify.prove import certify

    model = derivation.model
    largest = max(abs(local.values[name]) for name in model.decisions) or 1.0
    reason = "no box was found that leaves out the artefact"
    for reach in _REACHES:
        box = {}
        for name in model.decisions:
            far, declared = float(f"{reach * (abs(local.values[name]) or largest):.1g}"), model.symbols[name]
            low, high = within.get(name, (-math.inf, math.inf))
            low = max(low, -far, -math.inf if declared.low is None else float(declared.low))
            box[name] = (low, min(high, far, math.inf if declared.high is None else float(declared.high)))
        with suppress(InventorySymError):
            proof = certify(derivation, parameters, order=order, within=box, hint=local, seconds=_SECONDS_FOR_EACH_BOX)
            if proof.certified and not proof.improved:
                return proof
            reason = reason if proof.improved else proof.reason
        check_deadline()
    whole = (-math.inf, math.inf)
    return Proof(False, reason, whole, dict.fromkeys(box, whole), box, "a box round this optimum", local)

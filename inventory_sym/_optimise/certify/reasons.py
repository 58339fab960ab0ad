"""What a certificate covers, or why there is none, for people."""

from __future__ import annotations

import math

from inventory_sym._core.words import listed
from inventory_sym._optimise.certify.branching import BranchAndBound, Termination
from inventory_sym._optimise.certify.chart import box_at
from inventory_sym._optimise.certify.contraction import centre_of
from inventory_sym._optimise.problem import Bounds
from inventory_sym._optimise.status import OptimiseResult
from inventory_sym._paper.statement import Model


def region_in_words(model: Model, within: Bounds) -> str:
    bounds = []
    for name, (low, high) in within.items():
        if low == high:
            bounds.append(f"{model.spelled(name)} = {low:.15g}")
        elif math.isfinite(low) or math.isfinite(high):
            before, after = f"{low:.15g} <= " * math.isfinite(low), f" <= {high:.15g}" * math.isfinite(high)
            bounds.append(before + model.spelled(name) + after)
    return f"the feasible points with {listed(bounds)}" if bounds else "the whole feasible region"


def reason_for(termination: Termination, search: BranchAndBound, model: Model, hint: OptimiseResult) -> str:
    if termination == "done":
        return "the region is proved to hold no feasible point"
    node = search.queue[0]
    names = [model.spelled(name) for name in model.decisions]
    unbounded = [name for name, ends in zip(names, search.hull(), strict=True) if not all(map(math.isfinite, ends))]
    advice = f"bound {listed(unbounded)} with --within"
    if hint.status == "unbounded":
        return f"{hint.message}; {advice}" if unbounded else hint.message
    centre = node.chart.decisions_in(box_at(centre_of(node.box)))
    place = ", ".join(f"{name} = {x.middle():.6g}" for name, x in zip(names, centre, strict=True))
    reason = {
        "unbounded": "the region is unbounded, and its far part could not be ruled out",
        "undefined": f"the objective is not a real number, or cannot be enclosed, near {place}",
        "stuck": f"the bounds do not close near {place}, where the objective may have a pole or no value",
        "boxes": f"the bounds were still too wide after {search.examined} boxes",
    }[termination]
    if search.best is None:
        reason += ", and no point was proved feasible"
    return f"{reason}; {advice}" if unbounded and termination in ("unbounded", "boxes") else reason

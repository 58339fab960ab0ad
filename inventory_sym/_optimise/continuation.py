"""Where the best point of a truncated model is an artefact: the local optimum into which the exact one has moved."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace

from inventory_sym._core.deadline import check_deadline, time_limit
from inventory_sym._core.errors import InventorySymError
from inventory_sym._optimise import tolerances as tol
from inventory_sym._optimise.artefacts import flagged, why_far_off, why_impossible
from inventory_sym._optimise.optimise import local_optimum, optimise
from inventory_sym._optimise.problem import Problem
from inventory_sym._optimise.status import OptimiseResult


def with_continuing(problem: Problem, found: OptimiseResult, seconds: float) -> OptimiseResult:
    """If `found` is an artefact, it says so, and holds the optimum that a descent from the exact one reaches."""
    if problem.order == "exact" or not problem.derivation.small or found.objective is None:
        return found
    impossible = why = ""
    reached = None
    with suppress(InventorySymError), time_limit(seconds):
        impossible = why_impossible(problem, found)
        why = impossible or why_far_off(problem, found)
        start = optimise(replace(problem, order="exact")).values if why else None
        end = local_optimum(problem, start) if start else None
        reached = end if end and not why_impossible(problem, end) else None
    check_deadline()
    if reached and not math.isclose(reached.objective or 0.0, found.objective, rel_tol=tol.SAME_OPTIMUM):
        return flagged(problem, found, why, reached, "The optimum that continues the exact one")
    if impossible or (why and not reached):
        return flagged(problem, found, why, None, "No optimum was found that continues the exact one")
    return replace(found, continuing=None)  # the truncation is sound here, or no worse than crude

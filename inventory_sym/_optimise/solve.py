"""From a problem to an optimum that may be reported: search, continuing optimum, certificate and cross-check."""

from __future__ import annotations

import math
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, replace

from inventory_sym._core.deadline import check_deadline, time_limit
from inventory_sym._core.errors import InventorySymError
from inventory_sym._direct.optima import check_optimum
from inventory_sym._direct.veto import second_opinion
from inventory_sym._optimise import tolerances as tol
from inventory_sym._optimise.artefacts import flagged, why_far_off, why_impossible
from inventory_sym._optimise.certify import prove
from inventory_sym._optimise.certify.proof import Proof
from inventory_sym._optimise.optimise import local_optimum, optimise
from inventory_sym._optimise.problem import Problem
from inventory_sym._optimise.status import OptimiseResult

_REACHES = (10, 2)
"""How many times its optimum a decision may be, in the boxes that are tried round a continuing optimum."""
_SECONDS_FOR_EACH_BOX = 15.0
_NO_BOX = "no box was found that leaves out the artefact"
_WHOLE_LINE = (-math.inf, math.inf)


@dataclass(frozen=True)
class Solved:
    """An optimum that the direct evaluator has been asked about. If that contradicts it, it is `undecided`."""

    result: OptimiseResult
    certificate: Proof | None = None
    continuing: Solved | None = None
    """Where `result` is an artefact of the truncation, the optimum that continues the exact one."""


def solve(problem: Problem, *, certify: bool, seconds: float, limit: AbstractContextManager[None]) -> Solved:
    """The search runs inside `limit`. Looking for a continuing optimum may take `seconds`; proofs have their own."""
    proof = None
    if certify:
        with limit:
            problem.derivation.cases  # noqa: B018  (derive them within the limit)
        proof = prove.certify(problem)
        found = proof.solution
    else:
        with limit:
            found = optimise(problem)
    found = _with_continuing(problem, found, seconds)
    solved = _cross_checked(problem, found, proof)
    if not (other := found.continuing):
        return solved
    nearby = _certified_nearby(problem, other) if certify else None
    continuing = _cross_checked(problem, nearby.solution if nearby else other, nearby, local=not nearby)
    return replace(solved, continuing=continuing)


def verify(problem: Problem, found: OptimiseResult, *, certify: bool, cross_check: bool = True) -> Solved:
    """The last steps of `solve`, for an optimum that is in hand. One with a `continuing` is known to be only local.

    The certificate is about the widest region for which one is found. If it is `improved`, the result is the better
    optimum that the proof came upon.
    """
    proof = _certified_widely(problem, found) if certify and found.values else None
    if proof and proof.improved:
        found = proof.solution
    return _cross_checked(problem, found, proof, local=bool(found.continuing)) if cross_check else Solved(found, proof)


def _with_continuing(problem: Problem, found: OptimiseResult, seconds: float) -> OptimiseResult:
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


def _cross_checked(problem: Problem, found: OptimiseResult, proof: Proof | None, local: bool = False) -> Solved:
    """A certificate stands or falls with its optimum, on the region that it is about.

    That there is no optimum cannot be confirmed at a point, but the local optimum that comes with it can be refuted.
    """
    model, objective, bounded = problem.model, found.objective, found.status != "unbounded"
    found = replace(found, continuing=None)
    if objective is None:
        return Solved(found, proof)
    given = {name: float(value) for name, value in problem.parameters.items() if name not in model.decisions}
    within = proof.within if proof else problem.within
    opinion = second_opinion(
        lambda: check_optimum(model, given, found.values, objective, problem.order, within, local=local or not bounded)
    )
    if opinion.outcome != "contradicts":
        return Solved(replace(found, cross_checked=bounded and opinion.outcome == "confirms"), proof)
    message = f"direct evaluation contradicts the optimum that was found: {opinion.reason}"
    if proof:
        box = dict.fromkeys(proof.box, _WHOLE_LINE)
        proof = replace(proof, certified=False, reason=message, bounds=_WHOLE_LINE, box=box)
    return Solved(replace(found, status="undecided", message=message), proof)


def _certified_widely(problem: Problem, found: OptimiseResult) -> Proof:
    try:
        proof = prove.certify_widely(problem, hint=replace(found, status="unbounded") if found.continuing else found)
    except InventorySymError as error:
        reason = str(error).removeprefix(f"{problem.model.place}: ").partition(". ")[0].rstrip(".")
        return Proof(False, reason, _WHOLE_LINE, {}, {}, "", found)
    if found.continuing and not math.isclose(proof.solution.objective or 0.0, found.objective or 0.0, rel_tol=1e-5):
        return Proof(False, _NO_BOX, _WHOLE_LINE, {}, {}, "", found)
    return replace(proof, improved=proof.improved and found.status != "unbounded")


def _certified_nearby(problem: Problem, local: OptimiseResult) -> Proof:
    """A proof that a local optimum is the best in a box round it. The box has round ends, and keeps the bounds."""
    model = problem.model
    largest = max(abs(local.values[name]) for name in model.decisions) or 1.0
    reason = _NO_BOX
    for reach in _REACHES:
        box = {}
        for name in model.decisions:
            far, declared = float(f"{reach * (abs(local.values[name]) or largest):.1g}"), model.symbols[name]
            low, high = problem.within.get(name, _WHOLE_LINE)
            low = max(low, -far, -math.inf if declared.low is None else float(declared.low))
            box[name] = (low, min(high, far, math.inf if declared.high is None else float(declared.high)))
        with suppress(InventorySymError):
            proof = prove.certify(replace(problem, within=box), hint=local, seconds=_SECONDS_FOR_EACH_BOX)
            if proof.certified and not proof.improved:
                return proof
            reason = reason if proof.improved else proof.reason
        check_deadline()
    whole = dict.fromkeys(box, _WHOLE_LINE)
    return Proof(False, reason, _WHOLE_LINE, whole, box, "a box round this optimum", local)

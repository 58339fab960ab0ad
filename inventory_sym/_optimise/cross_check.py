"""An optimum and its certificate, held against the direct evaluator."""

from __future__ import annotations

import math
from dataclasses import replace

from inventory_sym._direct.optima import check_optimum
from inventory_sym._direct.veto import second_opinion
from inventory_sym._numeric.solution import Point, Solution, Within
from inventory_sym._optimise.certify.proof import Proof
from inventory_sym._paper.statement import Model, Order


def cross_checked(
    model: Model, parameters: Point, found: Solution, order: Order, within: Within, *, local: bool = False
) -> Solution:
    """The solution as confirmed or not, or undecided if it is contradicted.

    That there is no optimum cannot be confirmed at a point, but the local optimum that comes with it can be refuted.
    """
    if found.genuine:
        found = replace(found, genuine=cross_checked(model, parameters, found.genuine, order, within, local=True))
    if (objective := found.objective) is None:
        return found
    given = {name: float(value) for name, value in parameters.items() if name not in model.decisions}
    bounded = found.status != "unbounded"
    opinion = second_opinion(
        lambda: check_optimum(model, given, found.values, objective, order, within, local=local or not bounded)
    )
    if opinion.outcome != "contradicts":
        return replace(found, cross_checked=bounded and opinion.outcome == "confirms")
    message = f"direct evaluation contradicts the optimum that was found: {opinion.reason}"
    return replace(found, status="undecided", message=message)


def cross_checked_proof(model: Model, parameters: Point, proof: Proof, order: Order) -> Proof:
    """A certificate stands or falls with its optimum, on the region that it is about."""
    solution = cross_checked(model, parameters, proof.solution, order, proof.within)
    if solution.status != "undecided":
        return replace(proof, solution=solution)
    whole = (-math.inf, math.inf)
    box = dict.fromkeys(proof.box, whole)
    return replace(proof, solution=solution, certified=False, reason=solution.message, bounds=whole, box=box)

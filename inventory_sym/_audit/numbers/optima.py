"""The true optima at an example, with their certificates if those are asked for."""

from __future__ import annotations

import math
from dataclasses import replace

from inventory_sym._audit.numbers.routes import Parameters, Solver, failure
from inventory_sym._audit.numbers.wording import rounded
from inventory_sym._audit.result import CertificateSummary, Optimum
from inventory_sym._core.errors import InventorySymError
from inventory_sym._numeric.solution import Solution, Within
from inventory_sym._optimise.cross_check import cross_checked
from inventory_sym._paper.approximations import in_words


def optimum_of(solver: Solver, parameters: Parameters, *, certify: bool) -> Optimum:
    name = solver.model.name
    stated = in_words(solver.model.approximation, solver.model) if solver.route == "truncated" else ""
    try:
        solution = solver.optimum(parameters)
    except InventorySymError as error:
        return Optimum(name, solver.order, "undecided", message=failure(error, solver.model), approximation=stated)
    certificate = None
    within: Within = {}
    if certify and solution.values:
        certificate, solution, within = _certified(solver, parameters, solution)
    if not stated:  # the direct evaluator reads the model as it is, and knows no approximation but the order
        found = replace(solution, genuine=None)
        solution = cross_checked(solver.model, parameters, found, solver.order, within, local=bool(solution.genuine))
    if solution.status == "undecided":
        solver.refuted(parameters, solution.message)
        return Optimum(name, solver.order, "undecided", message=solution.message)
    scale = max(map(abs, solution.values.values()), default=0.0)
    values = {key: 0.0 if abs(value) < 1e-13 * scale else rounded(value, 8) for key, value in solution.values.items()}
    objective = None if solution.objective is None else rounded(solution.objective, 10)
    return Optimum(
        name,
        solver.order,
        solution.status,
        values,
        objective,
        solution.message,
        certificate,
        cross_checked=solution.cross_checked,
        approximation=stated,
    )


def _certified(
    solver: Solver, parameters: Parameters, solution: Solution
) -> tuple[CertificateSummary, Solution, Within]:
    """A better optimum that the proof comes upon replaces the search's, here and in all that follows.

    The last value is the box that the certificate is about.
    """
    from inventory_sym._optimise.certify.prove import certify_widely

    hint = replace(solution, status="unbounded") if solution.genuine else solution  # known to be only local
    try:
        proof = certify_widely(solver.derivation, parameters, order=solver.order, hint=hint)
    except InventorySymError as error:
        return CertificateSummary(False, None, "", failure(error, solver.model)), solution, {}
    if solution.genuine and not math.isclose(proof.solution.objective or 0.0, solution.objective or 0.0, rel_tol=1e-5):
        return CertificateSummary(False, None, "", "no box was found that leaves out the artefact"), solution, {}
    if proof.improved and solution.status != "unbounded":
        solution = solver.corrected(parameters, proof.solution)
    low, high = proof.bounds
    bounds = proof.bounds if math.isfinite(high - low) else None
    return CertificateSummary(proof.certified, bounds, proof.region, proof.reason), solution, proof.within

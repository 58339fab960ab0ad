"""Whether a model has an optimum, and whether the printed one is it and keeps the model's own rules."""

from __future__ import annotations

import math
from collections.abc import Sequence

from inventory_sym._audit.numbers.mismatches import Entry, by_doubt
from inventory_sym._audit.numbers.policy import Policy
from inventory_sym._audit.numbers.routes import Decisions, formula_models
from inventory_sym._audit.numbers.study import Recomputed, Study
from inventory_sym._audit.numbers.wording import assigned, blame_for, number, percent, rows_named, shown
from inventory_sym._audit.soundness.fault import Fault, Located, Outcome, Passed, Unchecked
from inventory_sym._core.errors import InputError
from inventory_sym._numeric.describe import describe
from inventory_sym._numeric.point import Point
from inventory_sym._optimise.optimise import local_optimum
from inventory_sym._optimise.problem import Problem
from inventory_sym._symbolic.cases.conditions import plan
from inventory_sym._symbolic.expressions import symbols_in
from inventory_sym._syntax.plain.printer import to_plain
from inventory_sym._syntax.tree import Derivative

_WORSE = 1e-3
"""The share by which the printed optimum must fall short of the true one."""


def boundedness(study: Study) -> Outcome:
    model = study.model
    try:
        solution = study.exact.optimum(study.parameters())
    except InputError:
        return Unchecked("The example's parameters break the model's assumptions.")
    if solution.status == "infeasible":
        return Fault("infeasible-model", "The model's constraints leave no policy.", solution.message)
    if solution.status != "unbounded":
        return Passed()
    evidence = solution.message
    if solution.objective is not None:
        evidence += f"; {shown(model.objective, model)} = {number(solution.objective)} is only a local optimum"
    lacks = "the profit has no maximum" if model.maximize else "the cost has no minimum"
    return Fault("unbounded", f"The model is unbounded: {lacks}.", evidence)


def broken_assumptions(study: Study, recomputed: Recomputed) -> list[Fault]:
    point: Point = {**study.parameters(recomputed.setting), **recomputed.results.decisions}
    faults = []
    for constraint in recomputed.breaches.constraints:
        names = sorted(symbol.name for symbol in symbols_in(constraint.slack))
        rule = {"range": "range", "phase": "order of the phases,"}.get(constraint.source, "assumption")
        subject = "printed optimum breaks" if set(names) & set(study.model.decisions) else "parameters break"
        headline = f"The {subject} the {rule} {describe(constraint, study.model)}."
        faults.append(Fault("broken-assumption", headline, assigned({n: point[n] for n in names}, study.model, 8)))
    return faults


def broken_ties(study: Study, recomputed: Recomputed) -> list[Fault]:
    """Ties were ignored if the paper sets the slope in every decision to zero, or if doing so gives its numbers."""
    if not recomputed.breaches.ties:
        return []
    model = study.model
    links = [*plan(model)[1], *(link for link in model.assume if link.operator == "=")]
    named = len(links) == max(len(case.ties) for case in study.exact.derivation.cases)
    position, gap = recomputed.breaches.ties[0]
    evidence = f"{to_plain(links[position], model.spellings) if named else 'a tie'} is off by {number(gap, 4)}"
    posed = {model.name, *(other.name for other in formula_models(study.paper, model))}
    conditions = {e.of for e in study.paper.equations if e.model in posed and (e.up_to_factor or e.unreadable)}
    decided = [position for position in recomputed.results.numbers if recomputed.results.decision_in(position)]
    by_root = any(
        f.attempt and f.attempt.method == "stationary" and all(map(f.has, decided)) for f in recomputed.fits.values()
    )
    if by_root or all(Derivative(model.objective, name) in conditions for name in model.decisions):
        headline = (
            "The model's conditions tie the decisions together, but the paper optimises each as if it were free, "
            "and the printed optimum breaks the ties."
        )
        return [Fault("ties-ignored", headline, evidence)]
    return [Fault("broken-tie", "The printed optimum breaks a condition that ties the decisions together.", evidence)]


def in_rows(study: Study, label: str, entries: Sequence[Entry]) -> list[Located]:
    """The assumptions and ties that the rows of a table break, a fault for each."""
    groups: dict[str, list[tuple[Entry, Fault]]] = {}
    for entry in entries:
        for fault in (*broken_assumptions(study, entry.recomputed), *broken_ties(study, entry.recomputed)):
            groups.setdefault(fault.headline, []).append((entry, fault))
    solved = sum(bool(entry.recomputed.results.numbers) for entry in entries)
    located = []
    for pairs in groups.values():
        faults = {entry.number: fault for entry, fault in pairs}
        for group in by_doubt([entry for entry, _ in pairs]):
            first, fault = group[0], faults[group[0].number]
            rows = "every row" if len(group) == solved > 1 else rows_named(entry.number for entry in group)
            evidence = f"such as {first.name}, {fault.evidence}" if len(group) > 1 else fault.evidence
            located.append(
                Located(
                    Fault(fault.kind, fault.headline, evidence),
                    f"{rows} of {label}",
                    blame_for(first.doubt, study.supplied),
                    first.doubt,
                )
            )
    return located


def optimality(study: Study, policy: Policy | None) -> Outcome:
    """A policy that the truncation misplaces is no fault. One in another valley, or on a saddle, is."""
    recomputed, model, parameters = study.recomputed, study.model, study.parameters()
    decided = [position for position in recomputed.results.numbers if recomputed.results.decision_in(position)]
    fits = [
        (s, recomputed.fits[s.route])
        for s in study.derived
        if decided and all(map(recomputed.fits[s.route].has, decided))
    ]
    if not (fits and policy and not recomputed.breaches):
        return Unchecked("This is checked only where the right model gives the printed decisions.")
    if any(fit.attempt and fit.attempt.method == "optimum" for _, fit in fits):
        return Passed()
    best, (solver, fit) = study.exact.optimum(parameters), fits[0]
    if best.objective is None or best.status == "unbounded":
        return Unchecked("The model has no optimum.")
    own = policy.objective
    sort = "a point where the slopes vanish, but no optimum"
    assert fit.attempt
    reached = solver.attempts("local", parameters, fit.attempt.decisions)
    if any(_same(attempt.decisions, fit.attempt.decisions) for attempt in reached):
        nearby = local_optimum(Problem(study.exact.derivation, parameters), policy.decisions)
        own, sort = (nearby.objective or 0.0) if nearby else best.objective, "only a local optimum"
    if abs(own - best.objective) <= _WORSE * abs(best.objective):
        return Passed()
    evidence = (
        f"it gives {shown(model.objective, model)} = {number(policy.objective)}, which is "
        f"{percent(abs(policy.objective / best.objective - 1)) if best.objective else 'far'} worse than "
        f"{number(best.objective)} at {assigned(solver.decisions_of(best) or {}, model)}"
    )
    return Fault("not-optimal", f"The printed optimum is {sort}.", evidence)


def _same(first: Decisions, second: Decisions) -> bool:
    return all(math.isclose(value, second[name], rel_tol=1e-5) for name, value in first.items())

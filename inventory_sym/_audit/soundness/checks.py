"""Every check of soundness at one example."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from inventory_sym._audit.numbers.policy import Policy
from inventory_sym._audit.numbers.routes import Decisions, failure, formula_models
from inventory_sym._audit.numbers.study import Study
from inventory_sym._audit.numbers.wording import blame_for
from inventory_sym._audit.result import Check
from inventory_sym._audit.soundness.fault import Fault, Located, Outcome, Passed, Unchecked
from inventory_sym._audit.soundness.optimum import boundedness, broken_assumptions, broken_ties, optimality
from inventory_sym._audit.soundness.rates import decay_sign, demand_jumps, demand_sign
from inventory_sym._audit.soundness.timeline import Timeline
from inventory_sym._audit.soundness.units import conservation, spoilage_sign
from inventory_sym._core.deadline import time_limit
from inventory_sym._core.errors import InputError, InventorySymError
from inventory_sym._core.words import capital
from inventory_sym._numeric.limits import NoValueError


@dataclass(frozen=True)
class Soundness:
    checks: tuple[Check, ...]
    faults: tuple[Located, ...]


def check_example(study: Study, policy: Policy | None) -> Soundness:
    """Rates and spoilage are taken at the printed optimum, or at the true one if the paper prints none."""
    followed = policy.decisions if policy and not policy.waived else study.exact.best(study.parameters())
    printed = (
        study.results.decisions if study.results.complete and (study.recomputed.breaches or not policy) else followed
    )
    jumps = partial(demand_jumps, posed_in=formula_models(study.paper, study.model))
    plan: dict[str, Callable[[], Outcome]] = {
        "Demand is not negative": lambda: _along(study, printed, demand_sign),
        "Demand has no jump that the formulas rule out": lambda: _along(study, printed, jumps),
        "The decay rate is real and not negative": lambda: _decay(study, printed),
        "Spoilage is not negative": lambda: _along(study, printed, spoilage_sign),
        "Units are conserved": lambda: _along(study, followed, conservation),
        "The model has an optimum": lambda: boundedness(study),
        "The printed optimum keeps the assumptions": lambda: _first(study, broken_assumptions(study, study.recomputed)),
        "The printed optimum keeps the ties": lambda: _first(study, broken_ties(study, study.recomputed)),
        "The printed optimum is the best of the stationary points": lambda: optimality(study, policy),
    }
    checks, faults = [], broken_assumptions(study, study.recomputed)[1:]
    for name, run in plan.items():
        try:
            with time_limit(study.seconds):
                outcome = run()
        except InventorySymError as error:
            checks.append(Check(name, "undecided", f"{capital(failure(error, study.model))}."))
            continue
        match outcome:
            case Passed(remark):
                checks.append(Check(name, "passed", remark))
            case Unchecked(reason):
                checks.append(Check(name, "not checked", reason))
            case Fault():
                checks.append(Check(name, "failed", f"{outcome.headline} Here {outcome.evidence}."))
                faults.append(outcome)
    return Soundness(tuple(checks), tuple(_located(study, fault) for fault in faults))


def _located(study: Study, fault: Fault) -> Located:
    """A fault of the authors' model for all parameters is theirs, whoever chose the example."""
    example = study.example
    if fault.general:
        return Located(fault, example.label, blame_for("", study.model.supplied))
    return Located(fault, example.label, blame_for(example.doubt, study.supplied), example.doubt)


def _first(study: Study, faults: list[Fault]) -> Outcome:
    return faults[0] if faults else Passed() if study.results.decisions else Unchecked("No optimum is printed.")


def _decay(study: Study, decisions: Decisions | None) -> Outcome:
    """A rate that is not real leaves no optimum at which to look, and then any decisions will show it."""
    if decisions is None:
        try:
            with suppress(InputError):
                study.exact.optimum(study.parameters())
        except NoValueError:
            outcome = _along(study, dict.fromkeys(study.model.decisions, 1.0), decay_sign)
            if isinstance(outcome, Fault) and outcome.kind == "complex-decay":
                return outcome
    return _along(study, decisions, decay_sign)


def _along(study: Study, decisions: Decisions | None, check: Callable[[Timeline], Outcome]) -> Outcome:
    """A fault counts only if it stays when the printed decisions move by their rounding."""
    parameters, derivation = study.parameters(), study.exact.derivation
    if decisions is None:
        return Unchecked("There is no optimum at which to check this.")
    name = "the printed optimum" if decisions == study.results.decisions else "the optimum"
    outcome = check(Timeline(derivation, {**parameters, **decisions}, name))
    if isinstance(outcome, Fault) and decisions == study.results.decisions and check is not conservation:
        for shifted in (*study.results.shifted(-1.5), *study.results.shifted(1.5)):
            if not isinstance(check(Timeline(derivation, {**parameters, **shifted})), Fault):
                return Passed("It holds within the rounding of the printed decisions.")
    return outcome

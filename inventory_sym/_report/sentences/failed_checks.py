"""The wording of each rule that checks the model at an example."""

from __future__ import annotations

import re
from functools import singledispatch

from inventory_sym._audit.findings import Fault
from inventory_sym._audit.rules.broken_assumption import BrokenAssumption
from inventory_sym._audit.rules.broken_tie import BrokenTie
from inventory_sym._audit.rules.complex_decay import ComplexDecay
from inventory_sym._audit.rules.demand_jump import DemandJump
from inventory_sym._audit.rules.infeasible_model import InfeasibleModel
from inventory_sym._audit.rules.negative_decay import NegativeDecay
from inventory_sym._audit.rules.negative_demand import NegativeDemand
from inventory_sym._audit.rules.negative_spoilage import NegativeSpoilage
from inventory_sym._audit.rules.not_conserved import NotConserved
from inventory_sym._audit.rules.not_optimal import NotOptimal
from inventory_sym._audit.rules.ties_ignored import TiesIgnored
from inventory_sym._audit.rules.unbounded import Unbounded
from inventory_sym._report.document import Line, Words, line
from inventory_sym._report.prose import Prose
from inventory_sym._report.sentences.names import apart, rough_percent
from inventory_sym._report.sentences.remarks import demand_step, remark
from inventory_sym._report.wording import joined
from inventory_sym._syntax.names import canonical
from inventory_sym._syntax.tree import TIME

FailedCheck = tuple[Words, Words]
"""A sentence that the faults of one group share, and a clause of evidence that can follow "In Example 1, "."""


@singledispatch
def failed(fault: Fault, prose: Prose) -> FailedCheck:
    raise NotImplementedError(f"the rule {fault.kind} has no wording")


@failed.register
def _(fault: NegativeDemand, prose: Prose) -> FailedCheck:
    subject = "the outflow in the ODE" if fault.from_ode else "it"
    always = prose.say(", whatever the parameters: it is {} there", fault.rate) if fault.rate else ()
    return (
        ("Demand is negative on a part of the cycle", always, "."),
        prose.say("{} is {:4} at {:4}", subject, fault.value, {TIME: fault.time}),
    )


@failed.register
def _(fault: DemandJump, prose: Prose) -> FailedCheck:
    fixed = joined(map(prose.maths, fault.fixed), " and ")
    headline = prose.say("Demand jumps, but the printed formulas take it to be continuous, with {}.", fixed)
    return headline, demand_step(prose, fault.step)


@failed.register
def _(fault: NegativeDecay, prose: Prose) -> FailedCheck:
    where = "whatever the parameters" if fault.proved else "at the optimum"
    extent = "all the time that stock is held" if fault.throughout else "a part of the cycle"
    return (
        f"The decay rate is negative {where}, so that stock grows where it should spoil.",
        prose.say("it is below zero for {}, and is {:4} at {:4}", extent, fault.value, {TIME: fault.time}),
    )


@failed.register
def _(fault: ComplexDecay, prose: Prose) -> FailedCheck:
    headline = "The decay rate is not a real number on a part of the cycle."
    return headline, prose.say("it has no real value at {:4}", {TIME: fault.time})


@failed.register
def _(fault: NegativeSpoilage, prose: Prose) -> FailedCheck:
    where = "the printed optimum" if fault.at_printed else "the optimum"
    return "The count of deteriorated units is negative.", prose.say("spoilage is {:4} units at {}", fault.units, where)


@failed.register
def _(fault: NotConserved, prose: Prose) -> FailedCheck:
    where = "the printed optimum" if fault.at_printed else "the optimum"
    count, decayed = apart(fault.counted, fault.decayed, 4)
    return (
        "Units are not conserved: what is counted as spoiled is not what decays.",
        f"the model counts {count} spoiled units at {where}, where {decayed} decay",
    )


@failed.register
def _(fault: Unbounded, prose: Prose) -> FailedCheck:
    lacks = "the profit has no maximum" if fault.maximize else "the cost has no minimum"
    local = () if fault.local is None else prose.say("; {} = {} is only a local optimum", fault.objective, fault.local)
    return f"The model is unbounded: {lacks}.", (remark(prose, fault.escape), local)


@failed.register
def _(fault: InfeasibleModel, prose: Prose) -> FailedCheck:
    return "The model's constraints leave no policy.", remark(prose, fault.cause)


@failed.register
def _(fault: BrokenAssumption, prose: Prose) -> FailedCheck:
    subject = "printed optimum breaks" if fault.by_decisions else "parameters break"
    noun = {"range": "range", "phase": "order of the phases,"}.get(fault.source, "assumption")
    return (f"The {subject} the {noun} ", prose(fault.constraint), "."), _shortfall(fault, prose)


def _shortfall(fault: BrokenAssumption, prose: Prose) -> Line:
    """Such as "t1 = 3.9 is less than mu = 12"; only the values, where a side is a formula."""

    def side(text: str) -> Line:
        if (name := canonical(text)) in fault.values:
            return prose.say("{:8}", {name: fault.values[name]})
        return line(text) if re.fullmatch(r"-?[\d.]+", text) else ()

    lesser, _, greater = fault.constraint.partition(" <= ")
    if not (side(lesser) and side(greater)):
        return prose.say("{:8}", fault.values)
    if canonical(greater) in fault.values:
        return line(side(greater), " is less than ", side(lesser))
    return line(side(lesser), " is more than ", side(greater))


@failed.register
def _(fault: BrokenTie, prose: Prose) -> FailedCheck:
    return "The printed optimum does not meet a condition that links the decisions.", _residual(fault, prose)


@failed.register
def _(fault: TiesIgnored, prose: Prose) -> FailedCheck:
    headline = (
        "The model's conditions link the decisions, but the paper optimises each as if it were free, "
        "and the printed optimum does not meet those conditions."
    )
    return headline, _residual(fault, prose)


def _residual(fault: BrokenTie, prose: Prose) -> Line:
    return prose.say("{} is off by {:4}", fault.tie or "one condition", fault.residual)


@failed.register
def _(fault: NotOptimal, prose: Prose) -> FailedCheck:
    sort = "only a local optimum" if fault.local else "a point where the slopes vanish, but no optimum"
    worse = rough_percent(100 * abs(fault.value / fault.best - 1)) if fault.best else "far"
    text = "it gives {} = {}, which is {} worse than {} at {}"
    return (
        f"The printed optimum is {sort}.",
        prose.say(text, fault.objective, fault.value, worse, fault.best, fault.best_at),
    )

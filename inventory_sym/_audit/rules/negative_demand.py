"""Demand falls below zero within the cycle.

Where the file names no demand, the ODE's outflow stands in for it. Production and sales that depend on the stock look
the same there, so a sign that could mean one of those is left unchecked.
"""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from inventory_sym._audit.numbers.timeline import Timeline, lowest_below_zero, snapped
from inventory_sym._audit.rules.rule import CheckedExample, CheckOutcome, FindingRule, Passed, Unchecked
from inventory_sym._symbolic.expressions import standard_sympy
from inventory_sym._symbolic.output.from_sympy import to_tree
from inventory_sym._syntax.tree import Node


@dataclass(frozen=True)
class NegativeDemand(FindingRule):
    kind = "negative-demand"
    topic = "soundness"
    title = "demand is negative"
    check = "Demand is not negative"

    time: float
    value: float
    proved: bool = False
    from_ode: bool = False
    rate: Node | None = None
    """The formula that is negative, if that is proved."""

    @property
    def group(self) -> Hashable:
        return self.proved

    @property
    def general(self) -> bool:
        return self.proved

    @classmethod
    def at_example(cls, example: CheckedExample) -> CheckOutcome:
        return example.along_cycle(_demand_sign)


def _demand_sign(timeline: Timeline) -> CheckOutcome:
    demand, times = timeline.derivation.model.demand, timeline.times()
    if demand is None:
        return _outflow_sign(timeline)
    if (found := lowest_below_zero(times, timeline.along(demand, times))) is None:
        return Passed()
    time, value = found
    if not timeline.always_negative(demand, time):
        return [NegativeDemand(snapped(time, times), value)]
    rate = standard_sympy(timeline.piece(demand, time).values[0])
    spellings = timeline.derivation.model.spellings
    return [NegativeDemand(snapped(time, times), value, proved=True, rate=to_tree(rate, declared=spellings))]


def _outflow_sign(timeline: Timeline) -> CheckOutcome:
    outflows = [(s, s.times(), -timeline.formula_along(s.segment.inflow, s.times())) for s in timeline.stretches]
    negative = [(stretch, found) for stretch, times, values in outflows if (found := lowest_below_zero(times, values))]
    if not negative:
        return Passed("no-inflow")
    stretch, (time, value) = negative[0]
    opening = next(values for other, _, values in outflows if other.segment.phase == stretch.segment.phase)
    net = timeline.formula_along(stretch.segment.rate * stretch.segment.level, np.array([time]))[0] + value
    turns_by_itself = next(values for other, _, values in outflows if other is stretch)[0] > 0
    if (
        timeline.tied
        or len(timeline.derivation.model.stocks) > 1
        or not (opening[0] > 0 and turns_by_itself and net < 0)
    ):
        return Unchecked("maybe-production")
    return [NegativeDemand(snapped(time, timeline.times()), value, from_ode=True)]

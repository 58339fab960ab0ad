"""Demand and the decay rate along the cycle.

Where the file does not name them, the ODE's terms stand in for them. Production, growth and sales that depend on the
stock look the same there, so a sign that could mean one of those is left unchecked.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from inventory_sym._audit.numbers.wording import number
from inventory_sym._audit.soundness.fault import Fault, Outcome, Passed, Unchecked
from inventory_sym._audit.soundness.timeline import EDGE, Stretch, Timeline
from inventory_sym._numeric.arithmetic import Array
from inventory_sym._paper.statement import Model
from inventory_sym._symbolic.derivation import derivation_of
from inventory_sym._symbolic.signs.region import Region
from inventory_sym._syntax.plain.printer import to_plain
from inventory_sym._syntax.tree import TIME, Node

_NOISE = 1e-9
_JUMP = 1e-4
"""The least share of its size by which demand must change at a break point."""


def _lowest(times: Array, values: Array) -> tuple[float, float] | None:
    """The time and value of the first lowest sample, if that is below zero."""
    finite = np.where(np.isfinite(values), values, 0)
    if not len(finite) or finite.min() >= -_NOISE * abs(finite).max():
        return None
    position = int(np.argmax(finite <= finite.min() * (1 - _NOISE)))
    return float(times[position]), float(values[position])


def _at(time: float, times: Array) -> str:
    return f"{TIME} = {number(time if abs(time) > 10 * EDGE * abs(times).max() else 0, 4)}"


def _always_negative(timeline: Timeline, node: Node, time: float) -> bool:
    """Whether the formula that holds at `time` is negative on all its piece, whatever the parameters."""
    piece = timeline.piece(node, time)
    return Region(piece.constraints).sign(piece.values[0]) == -1


def demand_sign(timeline: Timeline) -> Outcome:
    demand, times = timeline.derivation.model.demand, timeline.times()
    if demand is None:
        return _outflow_sign(timeline)
    if (found := _lowest(times, timeline.along(demand, times))) is None:
        return Passed()
    general = _always_negative(timeline, demand, found[0])
    headline = "Demand is negative on a part of the cycle" + (", whatever the parameters." if general else ".")
    return Fault("negative-demand", headline, f"it is {number(found[1], 4)} at {_at(found[0], times)}", general)


def _outflow_sign(timeline: Timeline) -> Outcome:
    outflows = [(s, s.times(), -timeline.formula_along(s.segment.inflow, s.times())) for s in timeline.stretches]
    negative = [(stretch, found) for stretch, times, values in outflows if (found := _lowest(times, values))]
    if not negative:
        return Passed("The file names no demand; no phase has a net inflow.")
    stretch, (time, value) = negative[0]
    opening = next(values for other, _, values in outflows if other.segment.phase == stretch.segment.phase)
    net = timeline.formula_along(stretch.segment.rate * stretch.segment.level, np.array([time]))[0] + value
    turns_by_itself = next(values for other, _, values in outflows if other is stretch)[0] > 0
    if (
        timeline.tied
        or len(timeline.derivation.model.stocks) > 1
        or not (opening[0] > 0 and turns_by_itself and net < 0)
    ):
        return Unchecked("The file names no `demand`, and it cannot be told apart from production.")
    evidence = f"the outflow in the ODE is {number(value, 4)} at {_at(time, timeline.times())}"
    return Fault("negative-demand", "Demand is negative on a part of the cycle.", evidence)


def demand_jumps(timeline: Timeline, posed_in: Sequence[Model]) -> Outcome:
    """A step in demand is a fault only if the formulas are posed in a model that differs by ruling it out."""
    model = timeline.derivation.model
    if model.demand is None:
        return Unchecked("The file names no `demand`.")
    steps = []
    for left, right in pairwise(timeline.stretches):
        if left.stock == right.stock and (step := _step(timeline, model, left, right)):
            clause = f"demand jumps from {number(step[0], 5)} to {number(step[1], 5)} at {TIME} = {number(left.end)}"
            for other in posed_in:
                if (fixed := _fixed_symbols(model, other)) and not _step(timeline, other, left, right):
                    headline = f"Demand jumps, but the printed formulas take it to be continuous, with {fixed}."
                    return Fault("demand-jump", headline, clause)
            steps.append(clause)
    return Passed(f"As stated, {steps[0]}; the formulas allow for that." if steps else "")


def _step(timeline: Timeline, model: Model, left: Stretch, right: Stretch) -> tuple[float, float] | None:
    assert model.demand is not None
    times = np.array([left.times()[-1], right.times()[0]])
    before, after = map(float, timeline.along(model.demand, times, derivation_of(model)))
    return (before, after) if abs(after - before) > _JUMP * max(abs(before), abs(after)) else None


def _fixed_symbols(model: Model, other: Model) -> str:
    """The definitions by which `other` fixes symbols of `model`, if it differs in no other definition."""
    changed = [d for name, d in other.definitions.items() if model.definitions.get(name) != d]
    if other.demand != model.demand or not all(d.name in model.symbols and not d.arguments for d in changed):
        return ""
    return " and ".join(f"{model.spellings[d.name]} = {to_plain(d.body, model.spellings)}" for d in changed)


def decay_sign(timeline: Timeline) -> Outcome:
    decay = timeline.derivation.model.decay
    decaying = [stretch for stretch in timeline.stretches if stretch.segment.rate != 0]
    if not decaying:
        return Passed("Nothing decays in this cycle.")
    times = np.concatenate([stretch.times() for stretch in decaying])
    in_ode = np.concatenate([timeline.formula_along(s.segment.rate, s.times()) for s in decaying])
    rates = in_ode if decay is None else timeline.along(decay, times)
    if (unreal := np.isnan(rates) & np.isnan(in_ode)).sum() > 1:
        evidence = f"it has no real value at {_at(float(np.median(times[unreal])), times)}"
        return Fault("complex-decay", "The decay rate is not a real number on a part of the cycle.", evidence)
    if (found := _lowest(times, rates)) is None:
        return Passed(
            "" if decay else "The file names no decay rate; the stock's coefficient in the ODE is taken for it."
        )
    if decay is None:
        return Unchecked(
            "The file names no `decay`. The stock's coefficient in the ODE is negative, which may be growth."
        )
    general = _always_negative(timeline, decay, found[0])
    headline = "The decay rate is negative" + (" whatever the parameters" if general else " at the optimum")
    extent = "all the time that stock is held" if (rates < 0).all() else "a part of the cycle"
    evidence = f"it is below zero for {extent}, and is {number(found[1], 4)} at {_at(found[0], times)}"
    return Fault("negative-decay", f"{headline}, so that stock grows where it should spoil.", evidence, general)

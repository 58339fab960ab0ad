"""Demand jumps, but the printed formulas are posed in a model that differs only by making it continuous.

Any other step in demand is no fault.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from inventory_sym._audit.numbers.routes import formula_models
from inventory_sym._audit.numbers.timeline import Stretch, Timeline
from inventory_sym._audit.remarks import DemandStep
from inventory_sym._audit.rules.rule import CheckedExample, CheckOutcome, FindingRule, Passed, Unchecked
from inventory_sym._paper.statement import Model
from inventory_sym._symbolic.derivation import derivation_of
from inventory_sym._syntax.tree import Comparison, Name

_JUMP = 1e-4
"""The least share of its size by which demand must change at a break point."""


@dataclass(frozen=True)
class DemandJump(FindingRule):
    kind = "demand-jump"
    topic = "soundness"
    title = "demand jumps"
    check = "Demand has no jump that the formulas rule out"

    step: DemandStep
    fixed: tuple[Comparison, ...]
    """The definitions that make it continuous."""

    @property
    def group(self) -> Hashable:
        return self.fixed

    @classmethod
    def at_example(cls, example: CheckedExample) -> CheckOutcome:
        return example.along_cycle(partial(_jumps, formula_models(example.study.paper, example.study.model)))


def _jumps(posed_in: Sequence[Model], timeline: Timeline) -> CheckOutcome:
    model = timeline.derivation.model
    if model.demand is None:
        return Unchecked("no-demand")
    steps = []
    for left, right in pairwise(timeline.stretches):
        if left.stock == right.stock and (step := _step(timeline, model, left, right)):
            for other in posed_in:
                if (fixed := _fixed_symbols(model, other)) and not _step(timeline, other, left, right):
                    return [DemandJump(step, fixed)]
            steps.append(step)
    return Passed(steps[0] if steps else None)


def _step(timeline: Timeline, model: Model, left: Stretch, right: Stretch) -> DemandStep | None:
    assert model.demand is not None
    times = np.array([left.times()[-1], right.times()[0]])
    before, after = map(float, timeline.along(model.demand, times, derivation_of(model)))
    return DemandStep(left.end, before, after) if abs(after - before) > _JUMP * max(abs(before), abs(after)) else None


def _fixed_symbols(model: Model, other: Model) -> tuple[Comparison, ...]:
    """The definitions by which `other` fixes symbols of `model`, if it differs in no other definition."""
    changed = [d for name, d in other.definitions.items() if model.definitions.get(name) != d]
    if other.demand != model.demand or not all(d.name in model.symbols and not d.arguments for d in changed):
        return ()
    return tuple(Comparison(Name(d.name), "=", d.body) for d in changed)

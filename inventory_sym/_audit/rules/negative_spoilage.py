"""The model's count of spoiled units is below zero."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from inventory_sym._audit.numbers.timeline import Timeline
from inventory_sym._audit.rules.rule import CheckedExample, CheckOutcome, FindingRule, Passed, Unchecked
from inventory_sym._numeric.ball import enclose
from inventory_sym._numeric.evaluate import evaluate
from inventory_sym._symbolic.calculus.integrate import close

_NOISE = 1e-7
"""How well a point that was found numerically meets the ties."""


@dataclass(frozen=True)
class NegativeSpoilage(FindingRule):
    kind = "negative-spoilage"
    topic = "soundness"
    title = "spoilage is negative"
    check = "Spoilage is not negative"

    units: float
    at_printed: bool

    @classmethod
    def at_example(cls, example: CheckedExample) -> CheckOutcome:
        return example.along_cycle(_spoilage_sign)


def _spoilage_sign(timeline: Timeline) -> CheckOutcome:
    derivation = timeline.derivation
    if derivation.model.spoilage is None:
        return Unchecked("no-spoilage")
    spoiled = evaluate(derivation, derivation.model.spoilage, timeline.point, outside=True)
    if spoiled >= 0:
        return Passed()
    if spoiled >= -_NOISE * _peak(timeline):
        point = {symbol: Fraction(value) for symbol, value in timeline.bound.items()}
        if timeline.tied or not enclose(close(timeline.piece(derivation.model.spoilage).values[0]), point) < 0:
            return Passed()
    return [NegativeSpoilage(spoiled, timeline.at_printed)]


def _peak(timeline: Timeline) -> float:
    levels = (timeline.formula_along(s.segment.level, s.times(5)) for s in timeline.stretches)
    return max((float(np.nan_to_num(abs(level)).max()) for level in levels), default=0.0)

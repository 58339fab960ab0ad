"""The units that a model counts as spoiled: their sign, and whether they are the units that decay."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from inventory_sym.audit.numbers.wording import number
from inventory_sym.audit.soundness.fault import Fault, Outcome, Passed, Unchecked
from inventory_sym.audit.soundness.timeline import Stretch, Timeline
from inventory_sym.derive.integral import quad, substitute
from inventory_sym.numeric.arithmetic import Array
from inventory_sym.numeric.careful import value_of
from inventory_sym.numeric.evaluate import evaluate, float_form

_UNNAMED = Unchecked("The file names no `spoilage`.")
_NOISE = 1e-7


def _peak(timeline: Timeline) -> float:
    levels = (timeline.formula_along(s.segment.level, s.times(5)) for s in timeline.stretches)
    return max((float(np.nan_to_num(abs(level)).max()) for level in levels), default=0.0)


def spoilage_sign(timeline: Timeline) -> Outcome:
    derivation = timeline.derivation
    if derivation.model.spoilage is None:
        return _UNNAMED
    spoiled = evaluate(derivation, derivation.model.spoilage, timeline.point, outside=True)
    if spoiled >= -_NOISE * _peak(timeline):
        return Passed()
    return Fault(
        "negative-spoilage",
        "The model counts negative spoilage.",
        f"spoilage is {number(spoiled, 4)} units at {timeline.name}",
    )


def conservation(timeline: Timeline) -> Outcome:
    """The timeline must meet the ties. Spoilage may be counted by the cycle or by unit time."""
    derivation, model = timeline.derivation, timeline.derivation.model
    if model.spoilage is None:
        return _UNNAMED
    counted = evaluate(derivation, model.spoilage, timeline.point, outside=True)
    held = [
        s
        for s in timeline.stretches
        if s.segment.rate != 0 and timeline.formula_along(s.segment.level, s.times(3))[1] > 0
    ]
    lost = [sum(_integral(timeline, stretch) for stretch in held)]
    if (decay := model.decay) is not None:

        def decaying(stretch: Stretch) -> Callable[[Array], Array]:
            return lambda times: timeline.along(decay, times) * timeline.formula_along(stretch.segment.level, times)

        lost.append(sum(_tanh_sinh(decaying(stretch), stretch) for stretch in held))
    peak = _peak(timeline)
    length = max((s.end for s in timeline.stretches), default=1.0) - min(
        (s.start for s in timeline.stretches), default=0.0
    )
    gaps = [(abs(count - units), abs(units)) for units in lost for count in (counted, counted * length)]
    if any(gap <= 1e-4 * size + _NOISE * peak for gap, size in gaps):
        return Passed()
    if model.small and peak and any(gap <= size * min(2 * size / peak, 0.4) for gap, size in gaps):
        return Passed("The count differs from the units that decay only by terms of higher order.")
    if not np.isfinite(lost).all() or decay is None or len(model.stocks) > 1:
        return Unchecked("The units that decay cannot be told from others that leave in proportion to the stock.")
    evidence = (
        f"the model counts {number(counted, 4)} spoiled units at {timeline.name}, where {number(lost[-1], 4)} decay"
    )
    return Fault("not-conserved", "Units are not conserved: what is counted as spoiled is not what decays.", evidence)


def _integral(timeline: Timeline, stretch: Stretch) -> float:
    """The units that leave in proportion to the stock."""
    segment, time = stretch.segment, timeline.derivation.time
    inner = time.as_dummy()
    leaving = quad(substitute(segment.rate * segment.level, {time: inner}), inner, segment.start, segment.end)
    return value_of(float_form(leaving, "exact"), timeline.bound)


def _tanh_sinh(function: Callable[[Array], Array], stretch: Stretch) -> float:
    """A fixed rule that bears a singular end. Its few digits are enough to tell a miscount."""
    steps = np.linspace(-3, 3, 49)
    share = 1 / (1 + np.exp(-np.pi * np.sinh(steps)))
    weights = np.pi * np.cosh(steps) * share * (1 - share) * (steps[1] - steps[0])
    width = stretch.end - stretch.start
    return float(width * np.nansum(weights * function(stretch.start + width * share)))

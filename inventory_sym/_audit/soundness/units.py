"""The units that a model counts as spoiled: their sign, and whether they are the units that decay."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np
from sympy import Add, Expr

from inventory_sym._audit.equations.equal import decide_equal, is_beyond_order
from inventory_sym._audit.equations.sides import FURTHER, Sides
from inventory_sym._audit.equations.tie_factors import branches
from inventory_sym._audit.numbers.wording import number
from inventory_sym._audit.soundness.fault import Fault, Outcome, Passed, Unchecked
from inventory_sym._audit.soundness.timeline import Stretch, Timeline
from inventory_sym._numeric.ball import enclose
from inventory_sym._numeric.careful import value_of
from inventory_sym._numeric.evaluate import evaluate, float_form
from inventory_sym._symbolic.calculus.integrate import close
from inventory_sym._symbolic.expressions import quad, substitute
from inventory_sym._symbolic.series.truncation import NoSeriesError

_UNNAMED = Unchecked("The file names no `spoilage`.")
_NOISE = 1e-7
"""How well a point that was found numerically meets the ties."""


def _peak(timeline: Timeline) -> float:
    levels = (timeline.formula_along(s.segment.level, s.times(5)) for s in timeline.stretches)
    return max((float(np.nan_to_num(abs(level)).max()) for level in levels), default=0.0)


def spoilage_sign(timeline: Timeline) -> Outcome:
    derivation = timeline.derivation
    if derivation.model.spoilage is None:
        return _UNNAMED
    spoiled = evaluate(derivation, derivation.model.spoilage, timeline.point, outside=True)
    if spoiled >= 0:
        return Passed()
    if spoiled >= -_NOISE * _peak(timeline):
        point = {symbol: Fraction(value) for symbol, value in timeline.bound.items()}
        if timeline.tied or not enclose(close(timeline.piece(derivation.model.spoilage).values[0]), point) < 0:
            return Passed()
    return Fault(
        "negative-spoilage",
        "The model counts negative spoilage.",
        f"spoilage is {number(spoiled, 4)} units at {timeline.name}",
    )


def conservation(timeline: Timeline) -> Outcome:
    """A proof or a witness, in the case of the timeline. Spoilage may be counted by the cycle or by unit time."""
    derivation, model = timeline.derivation, timeline.derivation.model
    if model.spoilage is None:
        return _UNNAMED
    piece, preferred = timeline.piece(model.spoilage), (derivation.time, *derivation.decisions)
    piece = replace(piece, ties=(*piece.pins, *piece.ties))
    count = piece.values[0]
    held = [s for s in timeline.stretches if s.segment.rate != 0 and _holds_stock(timeline, s)]
    decaying = _decaying(timeline, held)
    claims = [
        [
            Sides(one, "exact", preferred)
            for one in branches(replace(piece, values=(units, count)), derivation.decisions)
        ]
        for units in dict.fromkeys(_counts(timeline, held))
    ]
    for untied in (True, False):
        if any(all(_agrees(sides.under(()) if untied else sides) for sides in claim) for claim in claims):
            return Passed()
    if model.small:
        order = 1 if model.order is None or model.order == "exact" else model.order
        claims = [[_at_order(sides, order) for sides in claim] for claim in claims]
        if any(all(map(_is_truncation, claim)) for claim in claims):
            return Passed("The count differs from the units that decay only by terms of higher order.")
    if decaying is None or len(model.stocks) > 1:
        return Unchecked("The units that decay cannot be told from others that leave in proportion to the stock.")
    if not all(any(decide_equal(sides).outcome == "disagrees" for sides in claim) for claim in claims):
        return Unchecked("The count could be proved neither equal to the units that decay, nor different.")
    counted = evaluate(derivation, model.spoilage, timeline.point, outside=True)
    lost = value_of(float_form(decaying, "exact"), timeline.bound)
    if not math.isfinite(lost) or math.isclose(counted, lost, rel_tol=_NOISE):
        return Unchecked("The count is not that of the units that decay for all parameters, but this example hides it.")
    digits = next(n for n in range(4, 10) if number(counted, n) != number(lost, n))
    evidence = (
        f"the model counts {number(counted, digits)} spoiled units at {timeline.name}, "
        f"where {number(lost, digits)} decay"
    )
    return Fault("not-conserved", "Units are not conserved: what is counted as spoiled is not what decays.", evidence)


def _holds_stock(timeline: Timeline, stretch: Stretch) -> bool:
    return bool(timeline.formula_along(stretch.segment.level, stretch.times(3))[1] > 0)


def _counts(timeline: Timeline, held: Sequence[Stretch]) -> Iterator[Expr]:
    """What a right count may be. A stretch that has no length here may hold stock elsewhere in the case."""
    every = timeline.every_stretch
    idle = [s for s in every if s not in timeline.stretches and s.segment.rate != 0]
    length = max(reversed(every), key=lambda s: s.end).segment.end - min(every, key=lambda s: s.start).segment.start
    for stretches in (held, [*held, *idle]):
        for units in (Add(*(_leaving(timeline, s, s.segment.rate) for s in stretches)), _decaying(timeline, stretches)):
            if units is not None:
                yield from (units, units / length)


def _decaying(timeline: Timeline, stretches: Sequence[Stretch]) -> Expr | None:
    """The units that leave at the file's rate of `decay`, if it names one that has one formula on each stretch."""
    if (decay := timeline.derivation.model.decay) is None:
        return None
    parts = []
    for stretch in stretches:
        rate, *others = {timeline.piece(decay, time).values[0] for time in stretch.times(5)[1:-1]}
        if others:
            return None
        parts.append(_leaving(timeline, stretch, rate))
    return Add(*parts)


def _leaving(timeline: Timeline, stretch: Stretch, rate: Expr) -> Expr:
    segment, time = stretch.segment, timeline.derivation.time
    inner = time.as_dummy()
    return quad(substitute(rate * segment.level, {time: inner}), inner, segment.start, segment.end)


def _agrees(sides: Sides) -> bool:
    return decide_equal(sides, witness=False).outcome == "agrees"


def _at_order(sides: Sides, order: int) -> Sides:
    """At the model's order, or at that of the first units that decay if it is higher; exact if there is no series."""
    try:
        short = sides.substituted(sides.times_below_small())
        further = (replace(short, order=n) for n in range(order, order + FURTHER))
        found = next((one for one in further if not is_beyond_order(one)), replace(short, order=order))
        found.printed  # noqa: B018
    except NoSeriesError:
        return sides
    return found


def _is_truncation(sides: Sides) -> bool:
    """Whether the count is right through the order, or is a shorter Taylor polynomial of the units that decay."""
    if sides.order == "exact":
        return False
    last = max((degree for degree, part in sides.printed.items() if not sides.vanishes(part)), default=None)
    return last is not None and _agrees(replace(sides, order=math.ceil(last)))

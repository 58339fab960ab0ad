"""The units that the model counts as spoiled are provably not the units that decay.

A count by the cycle or by unit time is right, and so is a Taylor polynomial of either.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from sympy import Add, Expr

from inventory_sym._audit.equations.equal import decide_equal, is_beyond_order
from inventory_sym._audit.equations.sides import FURTHER, Sides
from inventory_sym._audit.equations.tie_factors import branches
from inventory_sym._audit.numbers.timeline import Stretch, Timeline
from inventory_sym._audit.rules.rule import CheckedExample, CheckOutcome, FindingRule, Passed, Unchecked
from inventory_sym._numeric.careful import value_of
from inventory_sym._numeric.evaluate import evaluate, float_form
from inventory_sym._symbolic.expressions import quad, substitute
from inventory_sym._symbolic.series.truncation import NoSeriesError

_NOISE = 1e-7
"""How well a point that was found numerically meets the ties."""


@dataclass(frozen=True)
class NotConserved(FindingRule):
    kind = "not-conserved"
    topic = "soundness"
    title = "units are not conserved"
    check = "Units are conserved"

    counted: float
    decayed: float
    at_printed: bool

    @classmethod
    def at_example(cls, example: CheckedExample) -> CheckOutcome:
        return Unchecked("no-point") if example.followed is None else _conservation(example.timeline(example.followed))


def _conservation(timeline: Timeline) -> CheckOutcome:
    """A proof or a witness, in the case of the timeline."""
    derivation, model = timeline.derivation, timeline.derivation.model
    if model.spoilage is None:
        return Unchecked("no-spoilage")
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
            return Passed("higher-order")
    if decaying is None or len(model.stocks) > 1:
        return Unchecked("other-outflow")
    if not all(any(decide_equal(sides).outcome == "disagrees" for sides in claim) for claim in claims):
        return Unchecked("count-unproved")
    counted = evaluate(derivation, model.spoilage, timeline.point, outside=True)
    lost = value_of(float_form(decaying, "exact"), timeline.bound)
    if not math.isfinite(lost) or math.isclose(counted, lost, rel_tol=_NOISE):
        return Unchecked("count-hidden")
    return [NotConserved(counted, lost, timeline.at_printed)]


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

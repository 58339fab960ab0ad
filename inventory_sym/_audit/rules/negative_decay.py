"""The decay rate is below zero while stock is held.

Where the file names no rate, a negative coefficient in the ODE may be growth, and is left unchecked.
"""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

from inventory_sym._audit.numbers.timeline import Timeline, lowest_below_zero, snapped
from inventory_sym._audit.rules.rule import CheckedExample, CheckOutcome, FindingRule, Passed, Unchecked


@dataclass(frozen=True)
class NegativeDecay(FindingRule):
    kind = "negative-decay"
    topic = "soundness"
    title = "the decay rate is negative"
    check = "The decay rate is real and not negative"

    time: float
    value: float
    throughout: bool
    proved: bool

    @property
    def group(self) -> Hashable:
        return self.proved

    @property
    def general(self) -> bool:
        return self.proved

    @classmethod
    def at_example(cls, example: CheckedExample) -> CheckOutcome:
        return example.along_cycle(_decay_sign)


def _decay_sign(timeline: Timeline) -> CheckOutcome:
    decay, (times, rates, unreal) = timeline.derivation.model.decay, timeline.decay
    if not len(times):
        return Passed("nothing-decays")
    if len(unreal) > 1:  # that is complex-decay
        return Passed()
    if (found := lowest_below_zero(times, rates)) is None:
        return Passed(None if decay else "coefficient-as-decay")
    if decay is None:
        return Unchecked("maybe-growth")
    time, value = found
    return [NegativeDecay(snapped(time, times), value, bool((rates < 0).all()), timeline.always_negative(decay, time))]

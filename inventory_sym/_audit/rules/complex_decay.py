"""The decay rate is not a real number while stock is held."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from inventory_sym._audit.numbers.timeline import Timeline, snapped
from inventory_sym._audit.rules.negative_decay import NegativeDecay
from inventory_sym._audit.rules.rule import CheckedExample, CheckOutcome, FindingRule, Passed
from inventory_sym._core.errors import InputError
from inventory_sym._numeric.precision import NoValueError


@dataclass(frozen=True)
class ComplexDecay(FindingRule):
    kind = "complex-decay"
    topic = "soundness"
    title = "the decay rate is not real"
    check = NegativeDecay.check

    time: float

    @classmethod
    def at_example(cls, example: CheckedExample) -> CheckOutcome:
        """Such a rate may leave no optimum at which to look, and then any decisions will show it."""
        study = example.study
        if example.decisions is None:
            try:
                with suppress(InputError):
                    study.exact.optimum(study.parameters())
            except NoValueError:
                return _unreal(example.timeline(dict.fromkeys(study.model.decisions, 1.0)))
        return example.along_cycle(_unreal)


def _unreal(timeline: Timeline) -> CheckOutcome:
    times, _, unreal = timeline.decay
    return [ComplexDecay(snapped(float(np.median(unreal)), times))] if len(unreal) > 1 else Passed()

"""Printed decisions break a tie because the paper optimises each of them as if it were free."""

from __future__ import annotations

from dataclasses import dataclass

from inventory_sym._audit.numbers.study import Recomputed, Study
from inventory_sym._audit.rules.broken_tie import BrokenTie, optimised_as_free


@dataclass(frozen=True)
class TiesIgnored(BrokenTie):
    kind = "ties-ignored"
    topic = "soundness"
    title = "linked decisions are optimised as if free"

    @classmethod
    def explains(cls, study: Study, row: Recomputed) -> bool:
        return optimised_as_free(study, row)

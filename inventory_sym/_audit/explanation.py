"""The searches that explain a wrong formula. Each is proved against a reference: the truth, or the printed parents."""

from __future__ import annotations

from inventory_sym._audit.equations.sides import Reference
from inventory_sym._audit.verdict import Diagnosis, Verdict


def wrong_step(reference: Reference, verdict: Verdict) -> Diagnosis | None:
    """Sought for every own error, even one that has a repair."""
    from inventory_sym._audit.steps.recognise import find_wrong_step

    return find_wrong_step(reference, verdict)


def wrong_terms(reference: Reference, verdict: Verdict) -> Diagnosis | None:
    """Sought only where there is neither a repair nor a wrong step."""
    return None

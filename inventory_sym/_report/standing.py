"""The class in which a report counts each equation."""

from __future__ import annotations

from typing import Literal

from inventory_sym._audit.verdict import Verdict

Standing = Literal["agrees", "approximate", "own", "inherited", "unexplained", "doubtful", "unreadable", "undecided"]
STANDINGS: dict[Standing, str] = {
    "agrees": "agrees",
    "approximate": "approximation",
    "own": "own error",
    "inherited": "inherited error",
    "unexplained": "cause not found",
    "doubtful": "doubtful text",
    "unreadable": "unreadable",
    "undecided": "undecided",
}


def standing_of(verdict: Verdict) -> Standing:
    if verdict.outcome != "disagrees":
        return verdict.outcome
    if verdict.approximation:
        return "approximate"
    return "doubtful" if verdict.equation.doubt else verdict.cause or "unexplained"

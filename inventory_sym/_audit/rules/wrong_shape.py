"""A formula that is claimed to be convex, concave or unimodal is so neither in the truncated model nor in the exact."""

from __future__ import annotations

from dataclasses import dataclass

from inventory_sym._audit.findings import Fault
from inventory_sym._audit.result import ClaimAudit, ClaimPart
from inventory_sym._audit.rules.rule import FindingRule
from inventory_sym._paper.statement import Claim


@dataclass(frozen=True)
class WrongShape(FindingRule):
    kind = "wrong-shape"
    topic = "claims"
    title = "a claim of convexity, concavity or a single optimum is wrong"

    claim: Claim
    parts: tuple[ClaimPart, ...]
    """Those that fail."""

    @classmethod
    def in_claim(cls, audit: ClaimAudit) -> Fault | None:
        return cls(audit.claim, audit.failing) if audit.failing and audit.claim.shape else None

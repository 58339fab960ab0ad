"""A claimed sign holds neither in the truncated model nor in the exact one."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

from inventory_sym._audit.findings import Fault
from inventory_sym._audit.result import ClaimAudit, ClaimPart
from inventory_sym._audit.rules.rule import FindingRule
from inventory_sym._paper.statement import Claim


@dataclass(frozen=True)
class WrongSign(FindingRule):
    kind = "wrong-sign"
    topic = "claims"
    title = "a claimed sign is wrong"

    claim: Claim
    parts: tuple[ClaimPart, ...]
    """Those that fail."""

    @classmethod
    def in_claim(cls, audit: ClaimAudit) -> Fault | None:
        return cls(audit.claim, audit.failing) if audit.failing and audit.claim.sign else None

    @property
    def slip(self) -> bool:
        return all(part.slip for part in self.parts)

    @property
    def group(self) -> Hashable:
        return self.slip

"""A claimed trend holds neither in the truncated model nor in the exact one."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

from inventory_sym._audit.findings import Fault
from inventory_sym._audit.result import ClaimAudit, ClaimPart
from inventory_sym._audit.rules.rule import FindingRule
from inventory_sym._paper.statement import Claim


@dataclass(frozen=True)
class WrongTrend(FindingRule):
    kind = "wrong-trend"
    topic = "claims"
    title = "a claimed trend is wrong"

    claim: Claim
    parts: tuple[ClaimPart, ...]
    """Those that fail."""

    @classmethod
    def in_claim(cls, audit: ClaimAudit) -> Fault | None:
        return cls(audit.claim, audit.failing) if audit.failing and audit.claim.trend else None

    @property
    def group(self) -> Hashable:
        """Trends that only describe a wrong table go together."""
        return () if all(part.table_supports for part in self.parts) else None

"""The outcome of one check at one example, and the gathering of like faults into few findings."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from inventory_sym._audit.result import Blame, Finding, Kind
from inventory_sym._core.words import capital, listed


@dataclass(frozen=True)
class Fault:
    kind: Kind
    headline: str
    """A sentence that like faults share."""
    evidence: str
    """A clause that can follow "In Example 1, "."""
    general: bool = False
    """Whether it is proved for all values of the parameters."""


@dataclass(frozen=True)
class Unchecked:
    reason: str


@dataclass(frozen=True)
class Passed:
    remark: str = ""


Outcome = Fault | Unchecked | Passed


@dataclass(frozen=True)
class Located:
    fault: Fault
    subject: str
    blame: Blame
    doubt: str = ""


def gathered(faults: Iterable[Located]) -> list[Finding]:
    groups: dict[tuple[Kind, str, Blame], list[Located]] = {}
    for located in faults:
        groups.setdefault((located.fault.kind, located.fault.headline, located.blame), []).append(located)
    findings = []
    for (kind, headline, blame), group in groups.items():
        subjects = list(dict.fromkeys(one.subject for one in group))
        lines = [capital(f"in {one.subject}, {one.fault.evidence}.") for one in group]
        message = f"{headline} {lines[0]}" if len(group) == 1 else f"{headline} This is so in {listed(subjects)}."
        doubt = " ".join(dict.fromkeys(one.doubt for one in group if blame == "doubtful"))
        details = tuple(lines) if len(group) > 1 else ()
        findings.append(Finding(kind, ", ".join(subjects), message, blame, doubt, (), details))
    return findings

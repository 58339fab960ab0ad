"""The sections on the model's soundness and on the paper's claims."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from inventory_sym.audit.result import ClaimAudit, Finding
from inventory_sym.report.document import (
    Block,
    Line,
    Strong,
    Tone,
    Words,
    bullets,
    heading,
    paragraph,
    section,
    table,
)
from inventory_sym.report.errata.ledger import Ledger
from inventory_sym.report.statement import SUPPLIED
from inventory_sym.report.wording import capital, sentences

_TITLES = {
    "negative-demand": "demand is negative",
    "demand-jump": "demand jumps",
    "negative-decay": "the decay rate is negative",
    "complex-decay": "the decay rate is not real",
    "negative-spoilage": "spoilage is negative",
    "not-conserved": "units are not conserved",
    "unbounded": "the objective is unbounded",
    "infeasible-model": "no policy is feasible",
    "broken-assumption": "an assumption is broken",
    "broken-tie": "a tie between the decisions is broken",
    "ties-ignored": "tied decisions are optimised as if free",
    "wrong-formulas-used": "results follow the wrong formulas",
    "not-reproduced": "results are not reproduced",
    "not-optimal": "the printed policy is not optimal",
    "wrong-case": "results come from the wrong case",
    "misprint": "likely misprints",
    "mislabelled-row": "rows seem mislabelled",
    "change-column": "printed changes do not follow",
    "false-infeasible": "rows said to have no solution have one",
    "wrong-sign": "a sign is not as claimed",
    "wrong-trend": "a trend is not as claimed",
}
_TONES: dict[str, Tone] = {"failed": "wrong", "fails": "wrong", "undecided": "doubtful"}


def finding_title(finding: Finding) -> str:
    return _TITLES.get(finding.kind, finding.kind.replace("-", " "))


def finding_items(ledger: Ledger, findings: Iterable[Finding]) -> Iterator[Line]:
    prose = ledger.prose
    for finding in findings:
        yield sentences(
            (Strong(capital(finding_title(finding))), f" ({finding.subject})" * bool(finding.subject), "."),
            prose.sentence(finding.message),
            map_details(ledger, finding),
            ("Doubtful text: ", prose.sentence(finding.doubt)) if finding.doubt else "",
            f"This rests on a model or an example {SUPPLIED}." * (finding.blame == "supplied"),
        )


def map_details(ledger: Ledger, finding: Finding) -> Line:
    return sentences(*map(ledger.prose.sentence, finding.details))


def findings_on(ledger: Ledger, topic: str) -> list[Finding]:
    """Those that do not rest on doubtful text, which has a section of its own."""
    return [finding for finding in ledger.audit.findings if finding.topic == topic and finding.blame != "doubtful"]


def soundness(ledger: Ledger) -> list[Block]:
    examples = ledger.audit.examples
    outcomes = {(check.name, i): check for i, example in enumerate(examples) for check in example.checks}
    rows = (
        (
            ledger.prose(name),
            *(_outcome(outcomes[name, i].outcome) if (name, i) in outcomes else "" for i in range(len(examples))),
        )
        for name in dict.fromkeys(name for name, _ in outcomes)
    )
    head = ("Check", *(audit.example.label + " (supplied)" * audit.example.supplied for audit in examples))
    unchecked = dict.fromkeys(
        (check.name, check.detail) for check in outcomes.values() if check.outcome == "not checked" and check.detail
    )
    blocks = [
        *bullets(finding_items(ledger, findings_on(ledger, "soundness"))),
        *table(head, rows),
        *paragraph(
            sentences(*(ledger.prose.sentence(detail) for detail in dict.fromkeys(d for _, d in unchecked))), aside=True
        ),
    ]
    return section(heading(1, "Soundness of the model", anchor="soundness"), blocks)


def claims(ledger: Ledger) -> list[Block]:
    rows = (
        (audit.claim.label, ledger.prose(audit.statement), _claim_outcome(audit), _evidence(ledger, audit))
        for audit in ledger.audit.claims
    )
    blocks = [
        *bullets(finding_items(ledger, findings_on(ledger, "claims"))),
        *table(("Claim", "What it says", "Outcome", "Evidence"), rows),
    ]
    return section(heading(1, "The paper's claims", anchor="claims"), blocks)


def _outcome(outcome: str) -> Words:
    return Strong(outcome, _TONES[outcome]) if outcome in _TONES else outcome


def _claim_outcome(audit: ClaimAudit) -> Words:
    return Strong("doubtful", "doubtful") if audit.claim.doubt and audit.outcome == "fails" else _outcome(audit.outcome)


def _evidence(ledger: Ledger, audit: ClaimAudit) -> Line:
    prose = ledger.prose
    parts = [part for part in audit.parts if part.outcome == audit.outcome]
    return sentences(
        *(prose.sentence(text) for text in dict.fromkeys(part.evidence for part in parts)),
        prose.sentence(audit.claim.note),
        ("Doubtful text: ", prose.sentence(audit.claim.doubt)) if audit.claim.doubt else "",
    )

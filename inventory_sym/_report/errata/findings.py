"""The sections on the model's soundness and on the paper's claims."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from inventory_sym._audit.result import ClaimAudit, Finding
from inventory_sym._report.document import (
    Block,
    Item,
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
from inventory_sym._report.errata.ledger import Ledger
from inventory_sym._report.statement import SUPPLIED
from inventory_sym._report.wording import sentences

_CLAUSES = re.compile(r"([^,;]+, )([^,;]+?)( as [^,;]+)")
_TONES: dict[str, Tone] = {"failed": "wrong", "fails": "wrong", "undecided": "doubtful"}


def finding_items(ledger: Ledger, findings: Iterable[Finding], *, details: bool = True) -> Iterator[Item]:
    prose = ledger.prose
    for finding in findings:
        text = sentences(
            prose.sentence(finding.message),
            ledger.doubt(finding.doubt),
            f"This rests on a model or an example {SUPPLIED}." * (finding.blame == "supplied"),
        )
        yield Item(text, tuple(map(prose.sentence, finding.details)) if details else ())


def findings_on(ledger: Ledger, topic: str) -> list[Finding]:
    """Those that do not rest on doubtful text, which has a section of its own."""
    return [finding for finding in ledger.audit.findings if finding.topic == topic and finding.blame != "doubtful"]


def soundness(ledger: Ledger) -> list[Block]:
    examples = [audit for audit in ledger.audit.examples if audit.checks]
    outcomes = [{check.name: check.outcome for check in audit.checks} for audit in examples]
    names = dict.fromkeys(name for found in outcomes for name in found)
    rows = ((ledger.prose(name), *(_outcome(found.get(name, "")) for found in outcomes)) for name in names)
    skipped = {c.name: c.detail for audit in examples for c in audit.checks if c.outcome == "not checked" and c.detail}
    why = (
        ("“", ledger.prose(name), "” was not checked. ", ledger.prose.sentence(detail))
        for name, detail in skipped.items()
    )
    blocks = [
        *bullets(finding_items(ledger, findings_on(ledger, "soundness"))),
        *table(("Check", *(ledger.example_label(audit.example.label) for audit in examples)), rows),
        *(block for text in why for block in paragraph(text, aside=True)),
    ]
    return section(heading(1, "Soundness of the model", anchor="soundness"), blocks)


def claims(ledger: Ledger) -> list[Block]:
    rows = (
        (audit.claim.label, ledger.prose(audit.statement), _claim_outcome(audit), _evidence(ledger, audit))
        for audit in ledger.audit.claims
    )
    blocks = [
        *bullets(finding_items(ledger, findings_on(ledger, "claims"), details=False)),
        *table(("Claim", "What it says", "Outcome", "Evidence"), rows),
    ]
    return section(heading(1, "The paper's claims", anchor="claims"), blocks)


def _outcome(outcome: str) -> Words:
    return Strong(outcome, _TONES[outcome]) if outcome in _TONES else outcome


def _claim_outcome(audit: ClaimAudit) -> Words:
    return Strong("doubtful", "doubtful") if audit.claim.doubt and audit.outcome == "fails" else _outcome(audit.outcome)


def _evidence(ledger: Ledger, audit: ClaimAudit) -> Line:
    texts = list(dict.fromkeys(part.evidence for part in audit.parts if part.outcome == audit.outcome))
    prose, claim = ledger.prose, audit.claim
    return sentences(*map(prose.sentence, _merged(texts)), prose.sentence(claim.note), ledger.doubt(claim.doubt))


def _merged(texts: list[str]) -> list[str]:
    """Sentences that open and close with the same clauses, as one."""
    found = [match for text in texts if (match := _CLAUSES.fullmatch(text))]
    if len(found) < max(2, len(texts)) or len({(match[1], match[3]) for match in found}) > 1:
        return texts
    *first, last = (match[2] for match in found)
    return [f"{found[0][1]}{', '.join(first)} and {last},{found[0][3]}"]

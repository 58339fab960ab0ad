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
from inventory_sym._report.errata.context import ReportContext
from inventory_sym._report.statement import SUPPLIED
from inventory_sym._report.wording import sentences

_CLAUSES = re.compile(r"([^,;]+, )([^,;]+?)( as [^,;]+)")
_TONES: dict[str, Tone] = {"failed": "wrong", "fails": "wrong", "undecided": "doubtful"}


def finding_items(context: ReportContext, findings: Iterable[Finding], *, details: bool = True) -> Iterator[Item]:
    prose = context.prose
    for finding in findings:
        text = sentences(
            prose.sentence(finding.message),
            context.doubt(finding.doubt),
            f"This rests on a model or an example {SUPPLIED}." * (finding.blame == "supplied"),
        )
        yield Item(text, tuple(map(prose.sentence, finding.details)) if details else ())


def findings_on(context: ReportContext, topic: str) -> list[Finding]:
    """Those that do not rest on doubtful text, which has a section of its own."""
    return [finding for finding in context.audit.findings if finding.topic == topic and finding.blame != "doubtful"]


def soundness(context: ReportContext) -> list[Block]:
    examples = [audit for audit in context.audit.examples if audit.checks]
    outcomes = [{check.name: check.outcome for check in audit.checks} for audit in examples]
    names = dict.fromkeys(name for found in outcomes for name in found)
    rows = ((context.prose(name), *(_outcome(found.get(name, "")) for found in outcomes)) for name in names)
    skipped = {c.name: c.detail for audit in examples for c in audit.checks if c.outcome == "not checked" and c.detail}
    why = (
        ("“", context.prose(name), "” was not checked. ", context.prose.sentence(detail))
        for name, detail in skipped.items()
    )
    blocks = [
        *bullets(finding_items(context, findings_on(context, "soundness"))),
        *table(("Check", *(context.example_label(audit.example.label) for audit in examples)), rows),
        *(block for text in why for block in paragraph(text, aside=True)),
    ]
    return section(heading(1, "Soundness of the model", anchor="soundness"), blocks)


def claims(context: ReportContext) -> list[Block]:
    rows = (
        (audit.claim.label, context.prose(audit.statement), _claim_outcome(audit), _evidence(context, audit))
        for audit in context.audit.claims
    )
    blocks = [
        *bullets(finding_items(context, findings_on(context, "claims"), details=False)),
        *table(("Claim", "What it says", "Outcome", "Evidence"), rows),
    ]
    return section(heading(1, "The paper's claims", anchor="claims"), blocks)


def _outcome(outcome: str) -> Words:
    return Strong(outcome, _TONES[outcome]) if outcome in _TONES else outcome


def _claim_outcome(audit: ClaimAudit) -> Words:
    return Strong("doubtful", "doubtful") if audit.claim.doubt and audit.outcome == "fails" else _outcome(audit.outcome)


def _evidence(context: ReportContext, audit: ClaimAudit) -> Line:
    texts = list(dict.fromkeys(part.evidence for part in audit.parts if part.outcome == audit.outcome))
    prose, claim = context.prose, audit.claim
    return sentences(*map(prose.sentence, _merged(texts)), prose.sentence(claim.note), context.doubt(claim.doubt))


def _merged(texts: list[str]) -> list[str]:
    """Sentences that open and close with the same clauses, as one."""
    found = [match for text in texts if (match := _CLAUSES.fullmatch(text))]
    if len(found) < max(2, len(texts)) or len({(match[1], match[3]) for match in found}) > 1:
        return texts
    *first, last = (match[2] for match in found)
    return [f"{found[0][1]}{', '.join(first)} and {last},{found[0][3]}"]

"""The sections on the model's soundness and on the paper's claims."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from inventory_sym._audit.findings import Finding
from inventory_sym._audit.result import ClaimAudit
from inventory_sym._report.document import (
    Block,
    Line,
    ListItem,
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
from inventory_sym._report.sentences.claims import joint_evidence, statement
from inventory_sym._report.sentences.findings import check_detail, message_and_details
from inventory_sym._report.statement import SUPPLIED
from inventory_sym._report.wording import sentences

_TONES: dict[str, Tone] = {"failed": "wrong", "fails": "wrong", "undecided": "doubtful"}


def finding_items(context: ReportContext, findings: Iterable[Finding], *, details: bool = True) -> Iterator[ListItem]:
    for finding in findings:
        message, lines = message_and_details(context.prose, finding)
        supplied = f"This rests on a model or an example {SUPPLIED}." * (finding.blame == "supplied")
        yield ListItem(sentences(message, context.doubt(finding.doubt), supplied), tuple(lines) if details else ())


def findings_on(context: ReportContext, topic: str) -> list[Finding]:
    """Those that do not rest on doubtful text, which has a section of its own."""
    return [
        finding for finding in context.audit.findings if finding.fault.topic == topic and finding.blame != "doubtful"
    ]


def soundness(context: ReportContext) -> list[Block]:
    examples = [audit for audit in context.audit.examples if audit.checks]
    outcomes = [{check.name: check.outcome for check in audit.checks} for audit in examples]
    names = dict.fromkeys(name for found in outcomes for name in found)
    rows = ((name, *(_outcome(found.get(name, "")) for found in outcomes)) for name in names)
    skipped = {check.name: check for audit in examples for check in audit.checks if check.outcome == "not checked"}
    why = ((f"“{name}” was not checked. ", check_detail(context.prose, check)) for name, check in skipped.items())
    blocks = [
        *bullets(finding_items(context, findings_on(context, "soundness"))),
        *table(("Check", *(context.example_label(audit.example.label) for audit in examples)), rows),
        *(block for text in why for block in paragraph(text, aside=True)),
    ]
    return section(heading(1, "Soundness of the model", anchor="soundness"), blocks)


def claims(context: ReportContext) -> list[Block]:
    rows = (
        (
            audit.claim.label,
            statement(context.prose, audit.claim, audit.parts),
            _claim_outcome(audit),
            _evidence(context, audit),
        )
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
    prose, claim, parts = context.prose, audit.claim, [part for part in audit.parts if part.outcome == audit.outcome]
    return sentences(joint_evidence(prose, parts), prose.sentence(claim.note), context.doubt(claim.doubt))

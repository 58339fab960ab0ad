"""The sections on the model's soundness and on the paper's claims."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from inventory_sym._audit.findings import Finding
from inventory_sym._audit.result import ClaimAudit
from inventory_sym._paper.labels import is_number
from inventory_sym._report.document import (
    Block,
    Line,
    ListItem,
    Strong,
    Words,
    bullets,
    heading,
    paragraph,
    section,
    table,
)
from inventory_sym._report.errata.context import ReportContext
from inventory_sym._report.naming import own_label
from inventory_sym._report.sentences.choices import choice_behind
from inventory_sym._report.sentences.claims import joint_evidence, statement
from inventory_sym._report.sentences.findings import check_detail, message_and_details
from inventory_sym._report.wording import sentences


def finding_items(context: ReportContext, findings: Iterable[Finding], *, details: bool = True) -> Iterator[ListItem]:
    for finding in findings:
        message, lines = message_and_details(context.prose, finding)
        supplied = "This rests on a model or an example of ours." * (finding.blame == "supplied" and not finding.choice)
        yield ListItem(sentences(message, context.doubt(finding.doubt), supplied), tuple(lines) if details else ())


def findings_on(context: ReportContext, topic: str) -> list[Finding]:
    """Those that are laid on the authors. The others have sections of their own."""
    return [
        finding for finding in context.audit.findings if finding.fault.topic == topic and finding.blame == "authors"
    ]


def soundness(context: ReportContext) -> list[Block]:
    examples = [audit for audit in context.audit.examples if audit.checks]
    outcomes = [{check.name: check.outcome for check in audit.checks} for audit in examples]
    names = dict.fromkeys(name for found in outcomes for name in found)
    laid = {getattr(finding.fault, "check", "") for finding in findings_on(context, "soundness")}
    rows = ((name, *(_outcome(found.get(name, ""), name in laid) for found in outcomes)) for name in names)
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
            _claim_place(context, audit.claim.label),
            statement(context.prose, audit.claim, audit.parts),
            _claim_outcome(audit),
            _evidence(context, audit),
        )
        for audit in context.audit.claims
    )
    blocks = [
        *bullets(finding_items(context, findings_on(context, "claims"), details=False)),
        *table(("Where", "What it says", "Outcome", "Evidence"), rows),
    ]
    return section(heading(1, "The paper's claims", anchor="claims"), blocks)


def _outcome(outcome: str, laid: bool) -> Words:
    """Only a failure that is laid on the authors takes the eye."""
    if outcome != "failed":
        return outcome
    return Strong(outcome, "wrong") if laid else "failed, but not laid on the authors"


def _claim_place(context: ReportContext, label: str) -> Words:
    if is_number(label):
        return f"({label})"
    told = context.prose.naming.unnumbered.get(label)
    return own_label(label) or (told[1] if told else "in the text")


def _claim_outcome(audit: ClaimAudit) -> Words:
    if audit.outcome != "fails":
        return "holds at the example" if audit.claim.shape and audit.scope == "example" else audit.outcome
    if audit.blame == "authors":
        return "misprinted" if audit.slip else Strong("fails", "wrong")
    return "doubtful" if audit.blame == "doubtful" else "rests on our choice"


def _evidence(context: ReportContext, audit: ClaimAudit) -> Line:
    prose, claim, parts = context.prose, audit.claim, [part for part in audit.parts if part.outcome == audit.outcome]
    ours = choice_behind(prose, audit.choice, audit.blame)
    return sentences(joint_evidence(prose, parts), ours, prose.sentence(claim.note), context.doubt(claim.doubt))

"""The audit of all of a paper's examples, tables and claims."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cache

from inventory_sym._audit.numbers.claims import audit_claim, blame_of, claim_findings
from inventory_sym._audit.numbers.examples import ExampleOutcome, audit_example
from inventory_sym._audit.numbers.mismatches import joined
from inventory_sym._audit.numbers.routes import is_truncated, order_of
from inventory_sym._audit.numbers.study import Study, likelier_order
from inventory_sym._audit.numbers.tables import TableOutcome, audit_table, unjudged_table
from inventory_sym._audit.result import KINDS, Audit, Finding
from inventory_sym._audit.soundness.fault import Located, gathered
from inventory_sym._audit.soundness.optimum import in_rows
from inventory_sym._audit.verdicts import SECONDS


def with_numbers(
    audit: Audit,
    *,
    certify: bool = False,
    plots: bool = False,
    progress: Callable[[str], None] = lambda step: None,
    seconds: float = SECONDS,
) -> Audit:
    """Add the examples, tables and claims to an audit that holds the verdicts."""
    paper, order = audit.paper, order_of(audit.paper)
    orders: dict[str, int] = {}

    @cache
    def study_at(label: str, model: str, order: int) -> Study:
        return Study(paper, paper.examples[label], paper.models[model], audit.verdicts, order, seconds)

    def study_of(label: str, model: str) -> Study:
        return study_at(label, model, orders[label])

    def audited(study: Study, plots: bool) -> tuple[ExampleOutcome, dict[int, TableOutcome]]:
        """An example, and its tables by their positions."""
        return audit_example(study, certify=certify, plots=plots), {
            position: audit_table(study, table, progress) if study.solvable else unjudged_table(table)
            for position, table in enumerate(paper.tables)
            if table.example == study.example.label
        }

    findings: list[Finding] = []
    drawn: set[object] = set()
    of_example: dict[str, list[Finding]] = {}
    of_table: dict[int, TableOutcome] = {}
    faults: list[Located] = []
    undecided: list[str] = []
    examples, tables, claims = [], [], []
    for example in paper.examples.values():
        progress(example.label)
        stated = paper.models[example.model].order
        study = study_at(example.label, example.model, stated if isinstance(stated, int) else order)
        picture = (example.model, frozenset(study.parameters().items()), frozenset(study.results.decisions.items()))
        outcome, own = audited(study, plots and picture not in drawn)
        rows = [entry.recomputed for table in own.values() for entry in table.entries]
        if study.solvable and (other := likelier_order(study, [study.recomputed, *rows])):
            study = study_at(example.label, example.model, other)
            outcome, own = audited(study, plots and picture not in drawn)
        order = order if orders else study.order  # the first example's stands for the paper's
        orders[example.label] = study.order
        drawn.add(picture)
        examples.append(outcome.audit)
        of_example[example.label] = list(outcome.findings)
        of_table |= own
        faults += outcome.faults
        undecided += outcome.undecided
    for position, table in enumerate(paper.tables):
        study, recomputed = study_of(table.example, paper.examples[table.example].model), of_table[position]
        tables.append(recomputed.audit)
        findings += joined(of_example[table.example], recomputed.findings)
        faults += in_rows(study, table.label, recomputed.entries)
        undecided += recomputed.undecided
    strays = {(f.subject, row) for f in findings if f.kind == "mislabelled-row" for row in f.rows}
    for claim in paper.claims:
        progress(claim.label)
        at_example = study_of(claim.example, claim.model) if claim.example and not claim.everywhere else None
        claims.append(audit_claim(paper, claim, at_example, strays, order, seconds))
        if claims[-1].outcome == "undecided" and blame_of(paper, claim)[0] != "supplied":
            reason = next(part.evidence for part in claims[-1].parts if part.outcome == "undecided")
            undecided.append(f"The claim {claim.label} is undecided. {reason}")
    findings = [found for own in of_example.values() for found in own] + findings
    findings += [*gathered(faults), *claim_findings(paper, claims)]
    return replace(
        audit,
        examples=tuple(examples),
        tables=tuple(tables),
        claims=tuple(claims),
        findings=tuple(sorted(findings, key=lambda finding: KINDS.index(finding.kind))),
        undecided=tuple(undecided),
        order=order if any(map(is_truncated, paper.models.values())) else "exact",
        orders={label: own for label, own in orders.items() if own != order},
    )

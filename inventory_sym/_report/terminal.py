"""What `check` prints: the verdict on each equation, the findings, and last the summary, where the eye rests."""

from __future__ import annotations

from inventory_sym._audit.result import Audit
from inventory_sym._audit.verdict import Verdict
from inventory_sym._report.document import (
    Block,
    Display,
    Document,
    Line,
    bullets,
    heading,
    line,
    paragraph,
    section,
    table,
)
from inventory_sym._report.errata.equations import failures, fix, formulas
from inventory_sym._report.errata.findings import finding_items
from inventory_sym._report.errata.ledger import Ledger, standing_of
from inventory_sym._report.errata.summary import conclusion, counts, points
from inventory_sym._report.render.text import render_text
from inventory_sym._report.statement import provenance
from inventory_sym._report.wording import joined, order_name


def terminal_summary(audit: Audit, *, width: int = 100) -> str:
    ledger = Ledger(audit, linked=False)
    rows = ((v.equation.label, v.outcome, _detail(ledger, v)) for v in audit.verdicts)
    roots = [*(root for mistake in ledger.mistakes for root in mistake.roots), *ledger.verdicts["unexplained"]]
    cut_short = ((ledger.cite([v]), ": ", search.message) for v in audit.verdicts for search in v.unfinished)
    blocks = (
        *(provenance(audit.paper) if audit.paper.transcription else ()),
        *table(("Eq.", "Verdict", "Why"), rows),
        *section(heading(1, "Errata"), (block for root in roots for block in _erratum(ledger, root))),
        *section(heading(1, "Findings"), bullets(finding_items(ledger, audit.findings))),
        *section(heading(1, "Undecided"), bullets(map(ledger.prose.sentence, audit.undecided))),
        *section(heading(1, "Searches cut short"), bullets(cut_short)),
        heading(1, "Summary"),
        *paragraph(counts(ledger)),
        *paragraph(conclusion(ledger)),
        *bullets(points(ledger)),
    )
    return render_text(Document(audit.paper.title, blocks), width)


def _detail(ledger: Ledger, verdict: Verdict) -> Line:
    if verdict.outcome != "disagrees":
        return line(verdict.reason * (verdict.outcome != "agrees"))
    if verdict.approximation:
        return line(f"no mistake: right with {verdict.approximation}")
    causes = {"own": "own error", "inherited": ("inherited from ", ledger.cite(ledger.sources(verdict)))}
    small = ledger.paper.models[verdict.equation.model].small
    return joined(
        (
            "doubtful text, not laid on the authors"
            if standing_of(verdict) == "doubtful"
            else causes.get(verdict.cause or "", "cause not found"),
            f"differs at {order_name(verdict.failing_order)}" if small and verdict.failing_order is not None else "",
            failures(verdict),
        ),
        "; ",
    )


def _erratum(ledger: Ledger, verdict: Verdict) -> list[Block]:
    spoils, repair = ledger.cite(ledger.spoilt_by([verdict])), fix(ledger, verdict)
    shown = ("Printed", "Repaired" if repair else "Derived")
    return [
        heading(
            2, ledger.cite([verdict]), (": ", repair) if repair else "", (" (spoils ", spoils, ")") if spoils else ""
        ),
        Display(tuple(formula for formula in formulas(ledger, verdict) if formula.label in shown)),
    ]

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
from inventory_sym._report.errata.context import ReportContext
from inventory_sym._report.errata.equations import failures, formulas
from inventory_sym._report.errata.findings import finding_items
from inventory_sym._report.errata.reasons import cut_short, excuse, fix, reason
from inventory_sym._report.errata.summary import conclusion, counts, points
from inventory_sym._report.render.text import render_text
from inventory_sym._report.sentences.examples import open_question
from inventory_sym._report.standing import standing_of
from inventory_sym._report.statement import provenance
from inventory_sym._report.wording import joined, order_name


def terminal_summary(audit: Audit, *, width: int = 100) -> str:
    context = ReportContext(audit, linked=False)
    rows = ((v.equation.label, v.outcome, _detail(context, v)) for v in audit.verdicts)
    roots = [*(root for mistake in context.mistakes for root in mistake.roots), *context.verdicts["unexplained"]]
    stops = ((context.cite([v]), ": ", cut_short(*search)) for v in audit.verdicts for search in v.unfinished)
    blocks = (
        *(provenance(audit.paper) if audit.paper.transcription else ()),
        *table(("Eq.", "Verdict", "Why"), rows),
        *section(heading(1, "Errata"), (block for root in roots for block in _erratum(context, root))),
        *section(heading(1, "Findings"), bullets(finding_items(context, audit.findings))),
        *section(heading(1, "Undecided"), bullets(open_question(context.prose, q) for q in audit.undecided)),
        *section(heading(1, "Searches cut short"), bullets(stops)),
        heading(1, "Summary"),
        *paragraph(counts(context)),
        *paragraph(conclusion(context)),
        *bullets(points(context)),
    )
    return render_text(Document(audit.paper.title, blocks), width)


def _detail(context: ReportContext, verdict: Verdict) -> Line:
    model = context.model_of(verdict)
    if verdict.outcome != "disagrees":
        return () if verdict.outcome == "agrees" else reason(context.prose, verdict, model)
    if verdict.approximation:
        return line(f"no mistake: right with {excuse(verdict, model)}")
    causes = {"own": "own error", "inherited": ("inherited from ", context.cite(context.sources(verdict)))}
    small = model.small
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


def _erratum(context: ReportContext, verdict: Verdict) -> list[Block]:
    spoils, repair = context.cite(context.spoilt_by([verdict])), fix(context.prose, verdict)
    shown = ("Printed", "Repaired" if repair else "Derived")
    return [
        heading(
            2, context.cite([verdict]), (": ", repair) if repair else "", (" (spoils ", spoils, ")") if spoils else ""
        ),
        Display(tuple(formula for formula in formulas(context, verdict) if formula.label in shown)),
    ]

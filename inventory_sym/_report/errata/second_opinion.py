"""Which verdicts the direct evaluator confirmed."""

from __future__ import annotations

from inventory_sym._core.words import counted
from inventory_sym._report.document import Line, line
from inventory_sym._report.errata.context import ReportContext
from inventory_sym._report.wording import every, sentences


def cross_check(context: ReportContext) -> Line:
    """Only an agreement or a witness can be confirmed. Nothing, if there is neither."""
    decided = [verdict for verdict in context.audit.verdicts if verdict.outcome in ("agrees", "disagrees")]
    others = [verdict for verdict in decided if not verdict.cross_checked]
    if not decided:
        return ()
    if not others:
        whole = "the one verdict" if len(decided) == 1 else f"{every(len(decided)).lower()} verdicts"
        return line(f"A separate numerical check confirmed {whole}.")
    return sentences(
        f"A separate numerical check confirmed {len(decided) - len(others)} of {counted(len(decided), 'verdict')}.",
        ("Not cross-checked: ", context.cite(others), "."),
    )

"""The whole audit of a paper: its equations, then its examples, tables and claims."""

from __future__ import annotations

from collections.abc import Callable

from inventory_sym._audit.result import Audit
from inventory_sym._audit.verdicts import SECONDS, check_equations
from inventory_sym._paper.statement import Paper


def audit_paper(
    paper: Paper,
    *,
    only_equations: bool = False,
    certify: bool = False,
    plots: bool = False,
    progress: Callable[[str], None] | None = None,
    seconds: float = SECONDS,
) -> Audit:
    """`progress` is called with the name of each step as it starts. `seconds` limits the processor time of each."""
    report = progress or (lambda step: None)
    verdicts = check_equations(paper, seconds=seconds, progress=lambda label: report(f"Eq. {label}"))
    audit = Audit(paper, verdicts, only_equations=only_equations)
    if only_equations or not (paper.examples or paper.claims):
        return audit
    from inventory_sym._audit.examples_and_claims import with_numbers  # loads the numeric libraries

    return with_numbers(audit, certify=certify, plots=plots, progress=report, seconds=seconds)

"""The errata of one paper, as one document."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from inventory_sym._audit.result import Audit
from inventory_sym._report.document import Block, Document, Figure, heading
from inventory_sym._report.errata import equations, examples, findings, tables
from inventory_sym._report.errata.ledger import Ledger
from inventory_sym._report.errata.summary import summary
from inventory_sym._report.statement import model_statement, provenance, symbol_table


def errata_document(audit: Audit, *, figures: bool = False) -> Document:
    ledger, paper = Ledger(audit), audit.paper
    flow, plots = _figures(ledger) if figures else ([], {})
    blocks = (
        *provenance(paper),
        heading(1, "Summary", anchor="summary"),
        *summary(ledger),
        *equations.errata(ledger, flow),
        *equations.doubtful(ledger),
        *equations.undecided(ledger),
        *equations.approximations(ledger),
        *equations.confirmed(ledger),
        *findings.soundness(ledger),
        *findings.claims(ledger),
        *examples.numbers(ledger, plots, tables.checked_tables(ledger)),
        *equations.inherited_in_full(ledger),
        *tables.recomputed_tables(ledger),
        heading(1, "Appendix: the models as transcribed", anchor="models"),
        *symbol_table(paper, ledger.prose),
        *(block for model in paper.models.values() for block in model_statement(model, paper, ledger.prose, 2)),
    )
    return Document(f"Errata: {paper.title}", blocks)


def _figures(ledger: Ledger) -> tuple[Sequence[Block], Mapping[str, Sequence[Block]]]:
    from inventory_sym._report.figures.curves import draw_plot
    from inventory_sym._report.figures.flow import draw_flow

    flow: list[Block] = []
    if any(verdict.is_mistake for verdict in ledger.audit.verdicts) and len(ledger.audit.verdicts) > 1:
        arrows = any(verdict.inherited_from for verdict in ledger.audit.verdicts)
        told = "An arrow leads from an equation to one that inherits its error." if arrows else "No error is inherited."
        flow.append(
            Figure("flow.png", draw_flow(ledger.audit.verdicts), (f"The equations in the paper's order. {told}",))
        )
    plots: dict[str, list[Block]] = {}
    drawn: dict[str, int] = {}
    for example in ledger.audit.examples:
        for plot in example.plots:
            drawn[plot.kind] = drawn.get(plot.kind, 0) + 1
            figure = Figure(f"{plot.kind}-{drawn[plot.kind]}.png", draw_plot(plot), ledger.prose.sentence(plot.caption))
            plots.setdefault(example.example.label, []).append(figure)
    return flow, plots

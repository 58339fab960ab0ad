"""The errata of one paper, as one document."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence

from inventory_sym._audit.result import Audit, CostPlot, ErrorPlot, StockPlot
from inventory_sym._core.words import agreeing
from inventory_sym._report.document import Block, Document, Figure, heading
from inventory_sym._report.errata import equations, examples, findings, tables
from inventory_sym._report.errata.context import ReportContext
from inventory_sym._report.errata.summary import summary
from inventory_sym._report.sentences.examples import caption
from inventory_sym._report.statement import model_section, notation, provenance
from inventory_sym._report.wording import sentences

_STEMS = {StockPlot: "stock", CostPlot: "cost", ErrorPlot: "truncation"}


def errata_document(audit: Audit, *, figures: bool = False) -> Document:
    context, paper = ReportContext(audit), audit.paper
    flow, plots = _figures(context) if figures else ([], {})
    models = [model for model in paper.models.values() if not model.supplied]
    blocks = (
        *provenance(paper),
        heading(1, "Summary", anchor="summary"),
        *summary(context),
        heading(1, agreeing(len(models), "The model"), anchor="models"),
        *notation(context.prose, paper.models.values()),
        *(block for model in models for block in model_section(model, context.prose, 2, titled=len(models) > 1)),
        *equations.special_functions(context),
        *equations.errata(context, flow),
        *findings.soundness(context),
        *findings.claims(context),
        *examples.numbers(context, plots, tables.checked_tables(context)),
        *equations.doubtful(context),
        *equations.ours(context),
        *equations.undecided(context),
        *equations.approximations(context),
        *equations.confirmed(context),
        *equations.inherited_in_full(context),
        *tables.recomputed_tables(context),
    )
    return Document(f"Errata: {paper.title}", blocks)


def _figures(context: ReportContext) -> tuple[Sequence[Block], Mapping[str, Sequence[Block]]]:
    from inventory_sym._report.figures.curves import draw_plot
    from inventory_sym._report.figures.flow import draw_flow

    flow: list[Block] = []
    if any(verdict.is_mistake for verdict in context.audit.verdicts) and len(context.audit.verdicts) > 1:
        unnumbered = context.prose.naming.unnumbered
        told = sentences(
            "The equations in the paper's order" + "; a dash stands for one with no number" * bool(unnumbered) + ".",
            "An arrow leads from an equation to one that inherits its error."
            if any(verdict.inherited_from for verdict in context.audit.verdicts)
            else "No error is inherited.",
        )
        flow.append(Figure("flow.png", draw_flow(context.audit.verdicts, unnumbered), told))
    plots: dict[str, list[Block]] = {}
    drawn: Counter[str] = Counter()
    for audit in context.audit.examples:
        for plot in audit.plots:
            drawn[stem := _STEMS[type(plot)]] += 1
            image = draw_plot(plot, context.paper.models[audit.example.model])
            figure = Figure(f"{stem}-{drawn[stem]}.png", image, caption(context.prose, audit.example, plot))
            plots.setdefault(audit.example.label, []).append(figure)
    return flow, plots

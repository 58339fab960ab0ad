"""A paper's formula sheet: its models as stated, and the formulas derived from them, case by case."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from inventory_sym._core.words import capital
from inventory_sym._paper.statement import Paper
from inventory_sym._report.document import Block, Display, DisplayedFormula, Document, heading, paragraph
from inventory_sym._report.listing import statements
from inventory_sym._report.prose import Prose
from inventory_sym._report.statement import model_name, model_statement, provenance, symbol_table
from inventory_sym._report.wording import order_name
from inventory_sym._symbolic.output.listing import Listing


def formula_sheet(paper: Paper, listings: Sequence[Listing]) -> Document:
    prose = Prose(paper)
    blocks = [
        *provenance(paper),
        *paragraph("These formulas are derived from the models below. They are not the ones that the paper prints."),
        heading(1, "The models", anchor="models"),
        *symbol_table(paper, prose),
    ]
    for model in paper.models.values():
        blocks += model_statement(model, paper, prose, 2)
    for listing in listings:
        blocks.append(heading(1, capital(order_name(listing.order)), ": ", model_name(listing.model)))
        blocks += _formulas(listing, prose)
    return Document(f"Formulas: {paper.title}", tuple(blocks))


def _formulas(listing: Listing, prose: Prose) -> Iterator[Block]:
    limited = False
    for statement in statements(listing):
        where = (" ", prose.maths(statement.conditions)) if statement.conditions else ()
        if statement.equation is None:
            yield heading(2, statement.lead, ":" if where else "", where)
        else:
            lead = statement.lead or "The quantities" * limited  # these hold whatever the time
            yield from paragraph(lead, where, ":") if lead else ()
            yield Display((DisplayedFormula(prose.maths(statement.equation)),))
        limited = statement.equation is not None and bool(where)

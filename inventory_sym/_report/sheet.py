"""A paper's formula sheet: its models as stated, and the formulas derived from them, case by case."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from inventory_sym._core.words import capital
from inventory_sym._paper.statement import Paper
from inventory_sym._report.document import Block, Display, DisplayedFormula, Document, heading, paragraph, section
from inventory_sym._report.kummer import ShortNames
from inventory_sym._report.listing import TIE, statements
from inventory_sym._report.prose import Prose
from inventory_sym._report.statement import model_section, notation, provenance
from inventory_sym._report.wording import order_name
from inventory_sym._symbolic.output.listing import Listing
from inventory_sym._syntax.tree import Comparison


def formula_sheet(paper: Paper, listings: Sequence[Listing]) -> Document:
    prose = Prose(paper)
    names, formulas = ShortNames(prose), list[Block]()
    for listing in listings:
        formulas.append(heading(1, capital(order_name(listing.order)), ": ", prose.model(listing.model.name)))
        formulas += _formulas(listing, prose, names)
    blocks = (
        *provenance(paper),
        *paragraph("These formulas are derived from the models below. They are not the ones that the paper prints."),
        heading(1, "The models", anchor="models"),
        *notation(prose, paper.models.values()),
        *(block for model in paper.models.values() for block in model_section(model, prose, 2)),
        *section(heading(1, "Special functions"), names.definitions()),
        *formulas,
    )
    return Document(f"Formulas: {paper.title}", blocks)


def _formulas(listing: Listing, prose: Prose, names: ShortNames) -> Iterator[Block]:
    def shown(link: Comparison) -> Comparison:
        left = names.shortened(prose.naming.written_out(link.left, listing.model))
        return Comparison(left, link.operator, names.shortened(link.right))

    limited = False
    for statement in statements(listing):
        where = (" ", prose.maths(tuple(map(shown, statement.conditions)))) if statement.conditions else ()
        if statement.equation is None:
            yield heading(2, statement.lead, ":" if where else "", where)
        else:
            lead = statement.lead or "The quantities" * limited  # these hold whatever the time
            yield from paragraph("The decisions must satisfy" if lead == TIE else lead, where, ":") if lead else ()
            yield Display((DisplayedFormula(prose.maths(shown(statement.equation))),))
        limited = statement.equation is not None and bool(where)

"""The section on numbers: each example, recomputed, with its optima, its impact and its plots."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import get_args

from inventory_sym._audit.result import KEPT_DIGITS, Cell, ExampleAudit, Optimum, Route
from inventory_sym._core.words import capital, number
from inventory_sym._paper.statement import Column
from inventory_sym._report.document import Block, Line, Strong, Words, bullets, heading, line, paragraph, section, table
from inventory_sym._report.errata.context import ReportContext, Truncated
from inventory_sym._report.errata.findings import finding_items, findings_on
from inventory_sym._report.sentences.examples import note, routes_followed, truncation_error
from inventory_sym._report.sentences.impact import impact_told
from inventory_sym._report.sentences.names import basis_name
from inventory_sym._report.sentences.remarks import remark
from inventory_sym._report.statement import SUPPLIED
from inventory_sym._report.wording import exactly, joined, listed, order_name, sentences

ROUTES: tuple[Route, ...] = get_args(Route)
_STATUSES = {"optimal": "interior", "boundary": "on a boundary"}


def route_name(order: Truncated, route: Route) -> str:
    """Such as "first order"."""
    names = {"printed": "printed formulas", "repaired": "repaired formulas", "exact": "exact"}
    return names.get(route) or ("stated approximation" if order == "stated" else order_name(order))


def route_phrase(order: Truncated, route: Route) -> str:
    """Such as "the right first-order model"."""
    return basis_name(order if route == "truncated" else route)


def column_title(context: ReportContext, column: Column) -> Line:
    return line("% change in " * column.change, context.prose.maths(column.of))


def printed_cell(cell: Cell) -> Words:
    text = cell.printed.text
    return Strong(text) if cell.match == "mismatch" else text


def numbers(context: ReportContext, plots: Mapping[str, Sequence[Block]], tables: Sequence[Block]) -> list[Block]:
    """`plots` holds the figures of each example, by its label."""
    if not context.audit.examples:
        return []
    every = {context.order_at(audit.example.label) for audit in context.audit.examples}
    orders = sorted(order for order in every if isinstance(order, int))
    routes = (
        "the paper's printed formulas",
        f"the model rightly truncated at {' or '.join(map(order_name, orders))}" * bool(orders),
        basis_name("stated") * ("stated" in every),
        "the exact model",
    )
    lead = paragraph(
        "Each printed result is recomputed by ",
        listed(routes),
        ", wherever these give one, and compared at its printed precision. Rounding in the last digit is no fault.",
    )
    blocks = [
        *lead * any(a.cells for a in context.audit.examples),
        *bullets(finding_items(context, findings_on(context, "numbers"))),
    ]
    for audit in context.audit.examples:
        blocks += [*_example(context, audit), *plots.get(audit.example.label, ())]
    return section(heading(1, "The numbers", anchor="numbers"), [*blocks, *tables])


def _example(context: ReportContext, audit: ExampleAudit) -> Iterator[Block]:
    example, prose, order = audit.example, context.prose, context.order_at(audit.example.label)
    given = listed(prose.values({name: exactly(value) for name, value in example.given.items()}))
    yield heading(2, context.example_label(example.label))
    yield from paragraph(
        sentences(
            (
                "It uses ",
                prose.model(example.model),
                (", with ", given) if given else "",
                ".",
            ),
            f"These parameters are {SUPPLIED}." * example.supplied,
            *(note(prose, example, found) for found in audit.recovered),
            prose.sentence(example.note),
        )
    )
    yield from paragraph(context.doubt(example.doubt), aside=True)
    yield from paragraph(routes_followed(prose, audit))
    yield from table(
        ("Result", "As printed", *(capital(route_name(order, route)) for route in ROUTES), "Reproduced by", "Remarks"),
        (
            (
                column_title(context, cell.column),
                printed_cell(cell),
                *(number(cell.values.get(route), KEPT_DIGITS) for route in ROUTES),
                _reproduced(order, cell),
                remark(prose, cell.note),
            )
            for cell in audit.cells
        ),
        numeric=range(1, 2 + len(ROUTES)),
    )
    yield from _optima(context, audit.optima)
    if audit.impact:
        yield from paragraph(Strong("Impact."), " ", impact_told(prose, audit.impact))
    if audit.truncation:
        yield from paragraph(Strong("Truncation."), " ", truncation_error(prose, example, audit.truncation))
    yield from paragraph(sentences(*(note(prose, example, value) for value in audit.notes)))


def _reproduced(order: Truncated, cell: Cell) -> Line:
    routes = joined(route_name(order, route) for route in cell.routes)
    words = {"rounding": (routes or "rounding", ", but for rounding" * bool(routes)), "mismatch": "none", "empty": ""}
    return line(words.get(cell.match, routes or cell.match))


def _optima(context: ReportContext, optima: Sequence[Optimum]) -> Iterator[Block]:
    models, prose = context.paper.models, context.prose
    decisions = list(dict.fromkeys(name for optimum in optima for name in models[optimum.model].decisions))
    objectives = {models[optimum.model].objective for optimum in optima}
    several = len({optimum.model for optimum in optima}) > 1

    def title(optimum: Optimum) -> str:
        name = route_name("stated" if optimum.approximation else optimum.order, "truncated")
        return capital(name) + f", {prose.model(optimum.model)}" * several

    yield from table(
        (
            "Optimum",
            *map(prose.name, decisions),
            prose.maths(*objectives) if len(objectives) == 1 else "Objective",
            "Kind",
            "Certified",
            "Cross-checked",
        ),
        (
            (
                title(optimum),
                *(number(optimum.values.get(name), 8) for name in decisions),
                number(optimum.objective, 10),
                *_standing(optimum),
                "yes" if optimum.cross_checked else "no",
            )
            for optimum in optima
        ),
        numeric=range(1, len(decisions) + 2),
    )
    remarks = ((optimum, sentences(_message(context, optimum), _certificate(context, optimum))) for optimum in optima)
    yield from bullets((title(optimum), ". ", text) for optimum, text in remarks if text)


def _message(context: ReportContext, optimum: Optimum) -> Line:
    """The optimiser's messages start with an English word, even where the paper has a quantity named `held`."""
    return context.prose.sentence(optimum.message if optimum.status == "undecided" else capital(optimum.message))


def _standing(optimum: Optimum) -> tuple[str, str]:
    """The kind of an optimum, and whether it is certified."""
    local = optimum.status == "unbounded" and bool(optimum.values)
    kind = "only local" if local else _STATUSES.get(optimum.status, optimum.status)
    if optimum.certificate is None:
        return kind, "not tried"
    return kind, "no" if not optimum.certificate.certified else "within a box" if local else "yes"


def _certificate(context: ReportContext, optimum: Optimum) -> Line:
    certificate = optimum.certificate
    if certificate is None:
        return ()
    over = (" over ", context.prose(certificate.over)) if certificate.over else ()
    bounds = certificate.bounds and " and ".join(map(exactly, certificate.bounds))
    if certificate.certified:
        return line("Certified", over, f": the best value lies between {bounds}." if bounds else ".")
    known = f"The best value lies between {bounds}." if bounds else ""
    return sentences(("Not certified", over, "."), context.prose.sentence(certificate.reason), known)

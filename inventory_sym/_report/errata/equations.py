"""The sections on equations: errata, doubtful text, and what was confirmed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from inventory_sym._audit.mistakes import Mistake
from inventory_sym._audit.verdict import Verdict
from inventory_sym._core.words import agreeing, counted
from inventory_sym._paper.labels import cited
from inventory_sym._report.document import (
    Block,
    Display,
    DisplayedFormula,
    Line,
    Strong,
    Words,
    bullets,
    heading,
    line,
    paragraph,
    section,
    table,
)
from inventory_sym._report.errata.context import ReportContext
from inventory_sym._report.errata.evidence import evidence
from inventory_sym._report.errata.findings import finding_items
from inventory_sym._report.errata.reasons import cut_short, excuse, fix, reason
from inventory_sym._report.render.text import as_string
from inventory_sym._report.sentences.examples import open_question
from inventory_sym._report.standing import Standing, standing_of
from inventory_sym._report.statement import model_name
from inventory_sym._report.wording import listed, order_name, sentences
from inventory_sym._syntax.tree import Comparison, Number

_FAILS = {"ode": "its ODE", "condition": "its boundary condition", "join": "its join with the neighbouring piece"}


def errata(context: ReportContext, flow: Sequence[Block]) -> list[Block]:
    """`flow` is the diagram of how errors are inherited, if there is one."""
    blocks: list[Block] = []
    for mistake in context.mistakes:
        blocks += _mistake(context, mistake)
    for verdict in context.verdicts["unexplained"]:
        blocks += _entry(context, verdict, 2, fix(context.prose, verdict))
    inherited = context.verdicts["inherited"]
    if inherited:
        blocks += [
            heading(2, "Inherited errors"),
            *paragraph(
                agreeing(len(inherited), "This equation follows", "These equations follow"),
                " rightly from earlier printed formulas, and would be right if those were. The ",
                context.link("appendix", "inherited"),
                " has the derived forms.",
            ),
            *table(
                ("Eq.", "Gives", "Inherits from"),
                ((context.label(v), gives(context, v), _sources(context, v)) for v in inherited),
            ),
        ]
    if not blocks:
        return []
    method = (
        "Each printed formula is compared with the one derived from the paper's model. Where the authors truncate, "
        "both sides are cut at the same order, so terms of a higher order are no error. A repair is the smallest edit "
        "found that provably makes the two agree; its boxes mark the edit. The difference is printed less derived."
    )
    return [heading(1, "Errata", anchor="errata"), *paragraph(method), *flow, *blocks]


def inherited_in_full(context: ReportContext) -> list[Block]:
    entries = (block for verdict in context.verdicts["inherited"] for block in _entry(context, verdict, 2))
    return section(heading(1, "Appendix: inherited errors", anchor="inherited"), entries)


def doubtful(context: ReportContext) -> list[Block]:
    findings = [finding for finding in context.audit.findings if finding.blame == "doubtful"]
    unreadable = [
        line(Strong(cited([v.equation.label])), " cannot be read. ", context.prose.sentence(v.equation.unreadable))
        for v in context.verdicts["unreadable"]
    ]
    blocks = bullets([*unreadable, *finding_items(context, findings)])
    for verdict in context.verdicts["doubtful"]:
        blocks += _entry(context, verdict, 2)
    lead = paragraph(
        "The text that was transcribed may be damaged in these places. Nothing here is laid on the authors."
    )
    return [heading(1, "Doubtful and unreadable text", anchor="doubtful"), *lead, *blocks] if blocks else []


def undecided(context: ReportContext) -> list[Block]:
    items = [
        *(
            line(Strong(cited([v.equation.label]) + "."), " ", reason(context.prose, v, context.model_of(v)))
            for v in context.verdicts["undecided"]
        ),
        *(open_question(context.prose, question) for question in context.audit.undecided),
    ]
    lead = paragraph("What follows is neither confirmed nor refuted.")
    return [heading(1, "Undecided", anchor="undecided"), *lead, *bullets(items)] if items else []


def approximations(context: ReportContext) -> list[Block]:
    verdicts = context.verdicts["approximate"]
    if not verdicts:
        return []
    lead = paragraph(
        agreeing(len(verdicts), "This equation differs", "These equations differ"),
        " from the model at the order that the paper file gives, but ",
        agreeing(len(verdicts), "is", "are"),
        " proved right under an approximation that is usual in the field. That is no mistake.",
    )
    rows = ((v.equation.label, gives(context, v), excuse(v, context.model_of(v))) for v in verdicts)
    title = heading(1, "Approximations", anchor="approximations")
    return [title, *lead, *table(("Eq.", "Gives", "Right with"), rows)]


def confirmed(context: ReportContext) -> list[Block]:
    """A table for each kind of proof."""
    verdicts, prose = context.verdicts["agrees"], context.prose
    if not verdicts:
        return []
    models = list(dict.fromkeys(_model(context, verdict) for verdict in verdicts))
    blocks = paragraph(
        counted(len(verdicts), "equation is", "equations are"),
        " proved symbolically to agree with the model",
        f" {models[0]}." if len(models) == 1 and models[0] else ".",
    )
    by_proof: dict[str, list[Verdict]] = {}
    for verdict in verdicts:
        by_proof.setdefault(as_string(reason(prose, verdict, context.model_of(verdict))), []).append(verdict)
    for proof, proved in by_proof.items():
        rows = (
            (
                verdict.equation.label,
                gives(context, verdict),
                prose.maths(verdict.equation.when) if verdict.equation.when else "",
                _model(context, verdict) * (len(models) > 1),
                prose.maths(verdict.factor) if verdict.factor else "",
                sentences(prose.sentence(verdict.equation.note), context.doubt(verdict.equation.doubt)),
            )
            for verdict in proved
        )
        blocks += paragraph(proof.removesuffix("."), ":")
        blocks += table(("Eq.", "Gives", "Where", "Model", "Ratio", "Remarks"), rows)
    return section(heading(1, "What was confirmed", anchor="confirmed"), blocks)


def gives(context: ReportContext, verdict: Verdict) -> Line:
    equation = verdict.equation
    if equation.of is None:
        return ()
    formula = Comparison(equation.of, "=", Number("0")) if equation.up_to_factor else equation.of
    return line(context.prose.maths(formula), " at the optimum" * equation.optimum)


def failures(verdict: Verdict) -> Line:
    return line("fails ", listed(_FAILS[name] for name in verdict.fails)) if verdict.fails else ()


def _model(context: ReportContext, verdict: Verdict) -> str:
    """The equation's model, if a reader could be in doubt."""
    model = context.model_of(verdict)
    first = next(iter(context.paper.models))
    return model_name(model) if model.supplied or any(e.model != first for e in context.paper.equations) else ""


def _sources(context: ReportContext, verdict: Verdict) -> Line:
    sources = context.sources(verdict)
    damaged = context.cite(source for source in sources if source.equation.doubt)
    return line(context.cite(sources), (" (the text of ", damaged, " is doubtful)") if damaged else "")


def _mistake(context: ReportContext, mistake: Mistake) -> Iterator[Block]:
    first = mistake.roots[0]
    if len(mistake.roots) == 1:
        yield from _entry(context, first, 2, fix(context.prose, first))
        return
    yield heading(2, cited(verdict.equation.label for verdict in mistake.roots), ": ", fix(context.prose, first))
    yield from paragraph(
        f"One substitution repairs each of these {len(mistake.roots)} equations, so they count as one mistake.",
        (" It spoils ", context.cite(mistake.spoils), ".") if mistake.spoils else "",
    )
    for verdict in mistake.roots:
        yield from _entry(context, verdict, 3)


def _entry(context: ReportContext, verdict: Verdict, level: int, title: Words = "") -> Iterator[Block]:
    equation, prose = verdict.equation, context.prose
    yield heading(level, cited([equation.label]), (": ", title) if title else "", anchor=context.anchor(verdict))
    yield from paragraph(context.doubt(equation.doubt), aside=True)
    yield from paragraph(_account(context, verdict, told=bool(title) or level > 2))
    yield Display(tuple(formulas(context, verdict)))
    yield from paragraph(evidence(context, verdict))
    yield from paragraph(sentences(*(cut_short(*search) for search in verdict.unfinished)))
    if equation.note:
        yield from paragraph("Note on the transcription: ", prose.sentence(equation.note), aside=True)


def _account(context: ReportContext, verdict: Verdict, *, told: bool) -> Line:
    """What the equation claims, how it fails and why. `told` is whether a heading has given its repair."""
    equation, model = verdict.equation, _model(context, verdict)
    claim = line(
        "It gives the condition " if equation.up_to_factor else "It gives ",
        gives(context, verdict),
        ", up to a factor" * equation.up_to_factor,
        (" for ", context.prose.maths(equation.when)) if equation.when else "",
        (", in the model ", model) if model else "",
        ".",
    )
    subject = "As transcribed, it" if equation.doubt else "It"
    if verdict.failing_order is None or not context.model_of(verdict).small:
        order = f"{subject} differs from the derived form."
    elif verdict.failing_order == 0:
        order = f"{subject} differs from the derived form already at zeroth order."
    else:
        order = f"{subject} first differs from the derived form at {order_name(verdict.failing_order)}."
    causes: dict[Standing, Words] = {
        "own": "The error is its own: it does not follow from earlier formulas.",
        "unexplained": "Whether it follows from earlier errors could not be decided.",
    }
    if lost := context.cite(context.by_label[label] for label in verdict.unreadable_sources):
        causes["own"] = ("It follows from no earlier formula that can be read, but may come from ", lost, ".")
    standing, spoils = standing_of(verdict), context.cite(context.spoilt_by([verdict]))
    searched = "repair" not in dict(verdict.unfinished)
    inherited = ("It follows rightly from ", _sources(context, verdict), " as printed.")
    return sentences(
        claim,
        order,
        ("As a stock level it ", failures(verdict), ".") if verdict.fails else "",
        inherited if verdict.cause == "inherited" else causes.get(standing, ""),
        ("The repair: ", fix(context.prose, verdict), ".") if verdict.repair and not told else "",
        "No small edit was found that repairs it." * (standing in causes and searched and not verdict.repair),
        ("It spoils ", spoils, ".") if spoils else "",
    )


def formulas(context: ReportContext, verdict: Verdict) -> Iterator[DisplayedFormula]:
    maths, repair = context.prose.maths, verdict.repair
    if verdict.equation.printed:
        label = "As read" if verdict.equation.doubt else "Printed"
        yield DisplayedFormula(
            maths(verdict.read_as or verdict.equation.printed), label, repair.removed if repair else (), "wrong"
        )
    if repair:
        yield DisplayedFormula(maths(repair.formula), "Repaired", repair.added, "right")
    if verdict.derived:
        yield DisplayedFormula(maths(verdict.derived), "Derived")
    if verdict.difference:
        yield DisplayedFormula(maths(verdict.difference), "Difference")

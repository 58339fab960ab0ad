"""A paper's symbols and models as its file states them, so that a reader can see what was checked."""

from __future__ import annotations

from collections.abc import Iterable

from inventory_sym._paper.approximations import in_words
from inventory_sym._paper.statement import Model, Paper
from inventory_sym._report.document import (
    Block,
    Display,
    DisplayedFormula,
    Line,
    Words,
    heading,
    line,
    paragraph,
    table,
)
from inventory_sym._report.prose import Prose
from inventory_sym._report.wording import listed, sentences, stopped
from inventory_sym._syntax.latex.typeset import Printable
from inventory_sym._syntax.tree import TIME, Call, Comparison, Name

SUPPLIED = "supplied with the paper file, not the authors' own"


def provenance(paper: Paper) -> list[Block]:
    """Where the paper is from, and how its file was made."""
    made = stopped(paper.transcription) or "The paper file does not say how it was made."
    caution = "This rests on the paper file: compare it with the original before citing it."
    source = line("Source: ", stopped(paper.source)) if paper.source else ()
    return [*paragraph(source), *paragraph(sentences("Transcription:", made, caution), aside=True)]


def model_name(model: Model) -> str:
    return f"“{model.name}”" + " (supplied)" * model.supplied


def symbol_table(paper: Paper, prose: Prose) -> list[Block]:
    about = {name: declared.about for model in paper.models.values() for name, declared in model.symbols.items()}
    return table(("Symbol", "Meaning"), ((prose.name(name), prose(text)) for name, text in about.items()))


def model_statement(model: Model, paper: Paper, prose: Prose, level: int) -> list[Block]:
    """The whole of a model, or what sets it apart from the one that it extends."""
    base = paper.models.get(model.extends or "")
    parts = _parts(model, base)
    formulas = tuple(
        DisplayedFormula(prose.maths(formula), "" if i else label)
        for label, group in parts.items()
        for i, formula in enumerate(group)
    )
    dropped = listed(f"none of its {label.lower()}" for label, group in parts.items() if not group)
    extends = line(
        f"It extends {model_name(base)}" if base else "",
        (", with ", dropped) if dropped else "",
        ("; these parts differ:" if formulas else ".") if base else "",
    )
    supplied = f"This model is {SUPPLIED}." * model.supplied
    return [
        heading(level, "Model ", model_name(model)),
        *paragraph(sentences(supplied, prose.sentence(model.about), _roles(model, prose), extends)),
        *([Display(formulas)] if formulas else []),
    ]


def _roles(model: Model, prose: Prose) -> Line:
    def names(items: Iterable[str]) -> Words:
        return listed(map(prose.name, items))

    aim = ("It ", "maximises " if model.maximize else "minimises ", prose.maths(model.objective))
    over = (" over ", names(model.decisions)) if model.decisions else ()
    small = (", and truncates in ", names(model.small)) if model.small else ()
    stated = in_words(model.approximation, model)
    return line(aim, over, small, ".", f" Its authors' approximation: {stated}." if stated else "")


def _parts(model: Model, base: Model | None) -> dict[str, list[Printable]]:
    """The formulas under each label in which the model differs from its base."""
    time = Name(TIME)
    parts: dict[str, list[Printable]] = {"Phases": []}
    for phase in model.phases:
        span = (Comparison(phase.start, "<=", time), Comparison(time, "<=", phase.end))
        parts["Phases"].append((phase.ode, *([phase.condition] if phase.condition else []), *span))
    parts["Conditions"] = [model.conditions] if model.conditions else []
    parts["Limits"] = [model.assume] if model.assume else []
    parts["Definitions"] = [
        Comparison(Call(name, tuple(map(Name, d.arguments))) if d.arguments else Name(name), "=", d.body)
        for name, d in model.definitions.items()
    ]
    inherited = _parts(base, None) if base else {}
    differing = {label: group for label, group in parts.items() if group != inherited.get(label, [])}
    if "Definitions" in differing:
        differing["Definitions"] = [d for d in parts["Definitions"] if d not in inherited.get("Definitions", [])]
    return differing

"""Findings about results that no route reproduces, or that only wrong formulas do."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from statistics import median

from inventory_sym._audit.numbers.precision import deviation, digit_slip
from inventory_sym._audit.numbers.study import Recomputed, Study
from inventory_sym._audit.numbers.wording import blame_for as blame
from inventory_sym._audit.numbers.wording import like, percent, rows_named
from inventory_sym._audit.result import Finding, Kind, Route
from inventory_sym._core.words import capital, counted, listed
from inventory_sym._numeric.point import Point
from inventory_sym._paper.labels import cited
from inventory_sym._syntax.tree import Derivative

_OUTLIER = 30
"""A cell this many times as far off as is usual in its column is worth a line of its own."""


@dataclass(frozen=True)
class Entry:
    """The example, or a row of one of its tables."""

    recomputed: Recomputed
    name: str
    """Such as "row 3 (h by +10%)"; empty for the example."""
    number: int = 0
    doubt: str = ""


def grouped(
    kind: Kind, subject: str, study: Study, message: str, entries: Sequence[Entry], details: Sequence[str] = ()
) -> Finding:
    """One finding for entries that are all doubtful, or all not."""
    doubt = " ".join(dict.fromkeys(entry.doubt for entry in entries if entry.doubt))
    rows = tuple(sorted({entry.number for entry in entries if entry.number}))
    return Finding(
        kind,
        subject,
        message,
        blame(doubt, study.supplied),
        doubt,
        rows,
        tuple(capital(line) if rows else line for line in details),
    )


def by_doubt(entries: Sequence[Entry]) -> Iterator[list[Entry]]:
    """What is laid on the authors is never mixed with what is not."""
    for doubtful in (False, True):
        if group := [entry for entry in entries if bool(entry.doubt) == doubtful]:
            yield group


def place_of(entries: Sequence[Entry], subject: str) -> str:
    return f"{rows_named(entry.number for entry in entries)} of {subject}" if entries[0].number else subject


def reliable_columns(entries: Sequence[Entry], route: Route | None) -> list[int]:
    """The columns in most of whose cells the route is borne out."""
    votes: dict[int, int] = {}
    for recomputed in (entry.recomputed for entry in entries):
        for position in recomputed.results.numbers if route else ():
            assert route
            votes[position] = votes.get(position, 0) + (1 if recomputed.fits[route].has(position) else -1)
    return [position for position, vote in votes.items() if vote > 0]


def nearest(recomputed: Recomputed, position: int, route: Route | None) -> tuple[Route, float] | None:
    """What the paper's usual route gives for a cell, or else what the truncated or the exact model does."""
    options: list[Route | None] = [route, "truncated", "exact", "printed"]
    for option in options:
        if option and option in recomputed.fits and position in recomputed.fits[option].readings:
            return option, recomputed.fits[option].readings[position].value
    return None


def mismatch_findings(
    study: Study, subject: str, entries: Sequence[Entry], route: Route | None, reliable: Sequence[int]
) -> list[Finding]:
    """`entries` are those not yet explained. A lone miss among results that fit is a likely misprint."""
    lone = {entry.number: slip for entry in entries if (slip := _lone_miss(entry, route, reliable)) is not None}
    findings = []
    for group in by_doubt([entry for entry in entries if entry.number in lone]):
        lines = [_line(study, entry, lone[entry.number], route, slips=True) for entry in group]
        if len(group) == 1:
            message, lines = f"A likely misprint in {subject}: {lines[0]} The results beside it fit.", []
        else:
            message = (
                f"Likely misprints: in each of {place_of(group, subject)}, one result is off where the others fit."
            )
        findings.append(grouped("misprint", subject, study, message, group, lines))
    left = {entry.number: [i for i in entry.recomputed.missed if i != lone.get(entry.number)] for entry in entries}
    for group in by_doubt([entry for entry in entries if left[entry.number]]):
        findings.append(_not_reproduced(study, subject, group, left, route))
    return findings


def _lone_miss(entry: Entry, route: Route | None, reliable: Sequence[int]) -> int | None:
    recomputed = entry.recomputed
    present = [i for i in recomputed.results.numbers if i in reliable]
    missed = [i for i in present if i in recomputed.missed]
    if route is None or len(missed) != 1 or missed[0] not in recomputed.fits[route].readings:
        return None
    slip = digit_slip(recomputed.results.cells[missed[0]], recomputed.fits[route].readings[missed[0]].value)
    solved = sum(map(recomputed.fits[route].solves, present))
    # One example is too little to tell a misprint from a formula of the authors' that is not known here.
    return missed[0] if slip or (entry.number and solved and solved == len(present) - 1) else None


def _line(study: Study, entry: Entry, position: int, route: Route | None, *, slips: bool = False) -> str:
    recomputed = entry.recomputed
    printed, heading = recomputed.results.cells[position], recomputed.results.columns[position].heading
    text = f"{entry.name} has {heading} = {printed.text}" if entry.name else f"{heading} is printed as {printed.text}"
    if (found := nearest(recomputed, position, route)) is None:
        return f"{text}, where no route gives a value."
    slip = digit_slip(printed, found[1]) if slips else ""
    return f"{text}, against {like(found[1], printed)} by {study.named(found[0])}{f': {slip}' if slip else ''}."


def _not_reproduced(
    study: Study, subject: str, group: Sequence[Entry], left: dict[int, list[int]], route: Route | None
) -> Finding:
    columns = group[0].recomputed.results.columns
    details, sizes = [], []
    for position in sorted({i for entry in group for i in left[entry.number]}):
        missing = [entry for entry in group if position in left[entry.number]]
        gaps = {
            entry.number: deviation(entry.recomputed.results.cells[position], found[1])
            for entry in missing
            if (found := nearest(entry.recomputed, position, route))
        }
        usual = median(gaps.values()) if gaps else 0.0
        extent = f"{counted(len(missing), 'row')}, " if group[0].number else ""
        off = f"{'typically ' if len(missing) > 1 else ''}off by {percent(usual)}" if gaps else "with no value"
        sizes.append(f"{columns[position].heading} ({extent}{off})")
        outliers = [entry for entry in missing if gaps.get(entry.number, 0) > _OUTLIER * usual]
        details += [
            _line(study, e, position, route) for e in (missing if len(missing) <= 6 else outliers or missing[:1])
        ]
    message = f"In {subject}, no route reproduces {listed(sizes, 'or')}."
    if all(entry.recomputed.breaches for entry in group):
        details.insert(
            0, "The printed decisions break the model's rules, and are compared with an optimum that keeps them."
        )
    if unreadable := [e.label for e in study.paper.equations if e.unreadable and _about_optimum(study, e.model, e.of)]:
        details.insert(0, f"The authors' {cited(unreadable)} cannot be read, and so could not be tried.")
    return grouped("not-reproduced", subject, study, message, group, details)


def _about_optimum(study: Study, name: str, of: object) -> bool:
    model = study.paper.models[name]
    slopes = [Derivative(model.objective, decision) for decision in model.decisions]
    return model.decisions == study.model.decisions and of in (model.objective, *slopes)


def wrong_formula_findings(study: Study, subject: str, entries: Sequence[Entry]) -> list[Finding]:
    """Results that the printed formulas give and the right ones do not, where a wrong equation is the reason."""
    wrong = {v.equation.label: v.equation for v in study.verdicts if v.is_mistake}
    spoiled = [(e, i) for e in entries for i in e.recomputed.results.numbers if e.recomputed.routes(i) == ("printed",)]
    if not (wrong and spoiled):
        return []
    first, results = spoiled[0][0].recomputed, spoiled[0][0].recomputed.results
    solver, positions = study.solver("printed"), sorted({position for _, position in spoiled})
    attempt = first.fits["printed"].attempt
    nodes = [results.columns[position].of for position in positions]
    if attempt and any(map(results.decision_in, positions)) and attempt.method != "formula":
        objective = study.model.objective
        nodes += [objective] if attempt.method == "local" else [Derivative(objective, x) for x in attempt.decisions]
    point: Point = {**study.parameters(first.setting), **(attempt.decisions if attempt else results.decisions)}
    used = solver.equations_in(nodes, point)
    if not (causes := [equation for label, equation in wrong.items() if label in used]):
        return []
    labels = cited(equation.label for equation in causes)
    message = f"Results in {subject} follow the printed formulas and not the right ones, through the wrong {labels}."
    doubt = causes[0].doubt if all(equation.doubt for equation in causes) else ""
    group = [Entry(e.recomputed, e.name, e.number, doubt or e.doubt) for e, _ in spoiled]
    lines = [_line(study, entry, i, "truncated") for entry, i in spoiled if entry is spoiled[0][0]]
    return [grouped("wrong-formulas-used", subject, study, message, next(by_doubt(group)), lines)]


def joined(own: list[Finding], of_table: Sequence[Finding]) -> list[Finding]:
    """Fold into the example's `own` findings those of its table that say the same, and return the others."""
    others = []
    for found in of_table:
        alike = (i for i, f in enumerate(own) if (f.kind, f.blame, f.rows) == (found.kind, found.blame, ()))
        if found.kind not in ("not-reproduced", "wrong-formulas-used") or (position := next(alike, None)) is None:
            others.append(found)
            continue
        first = own[position]
        repeated = first.message.replace(first.subject, "") == found.message.replace(found.subject, "")
        own[position] = replace(
            found,
            subject=f"{first.subject}, {found.subject}",
            message=f"{first.message} " + (f"So do those in {found.subject}." if repeated else found.message),
            details=tuple(dict.fromkeys((*first.details, *found.details))),
        )
    return others

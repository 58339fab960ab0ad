"""What a referee reads first: the counts, the few mistakes, and whether the conclusions survive."""

from __future__ import annotations

from collections.abc import Iterator

from inventory_sym._audit.mistakes import Mistake
from inventory_sym._audit.result import Cell
from inventory_sym._core.words import agreeing, counted
from inventory_sym._report.document import Block, Line, Strong, Words, bullets, line, paragraph, table
from inventory_sym._report.errata.context import ReportContext
from inventory_sym._report.errata.equations import failures, gives
from inventory_sym._report.errata.examples import NEGLIGIBLE, loss, route_phrase
from inventory_sym._report.errata.findings import findings_on
from inventory_sym._report.errata.reasons import fix
from inventory_sym._report.errata.second_opinion import cross_check
from inventory_sym._report.sentences.names import subjects
from inventory_sym._report.wording import every, exactly, joined, listed, percent, sentences

_MOST_MISTAKES = 8
_MOST_NAMED = 6


def summary(context: ReportContext) -> list[Block]:
    ranked = sorted(context.mistakes, key=lambda mistake: (-mistake.reach, mistake.roots[0].repair is None))
    shown = ranked if len(ranked) <= _MOST_MISTAKES + 1 else ranked[:_MOST_MISTAKES]
    rest = [mistake for mistake in context.mistakes if not any(mistake is other for other in shown)]
    rows = (
        (
            context.cite(m.roots),
            joined(gives(context, root) for root in m.roots[:_MOST_NAMED]),
            _fix(context, m),
            context.cite(m.spoils),
        )
        for m in shown
    )
    roots = [root for mistake in rest for root in mistake.roots]
    others = context.cite(roots, {r.equation.label: (" (", fix(context.prose, r), ")") for r in roots if r.repair})
    return [
        *paragraph(counts(context)),
        *table(("Mistake in", "Gives", "Fix", "Spoils"), rows),
        *paragraph((f"The other {len(rest)} mistakes are in ", others, ".") if rest else ""),
        *paragraph(conclusion(context)),
        *bullets(points(context)),
    ]


def counts(context: ReportContext) -> Line:
    sizes = {standing: len(verdicts) for standing, verdicts in context.verdicts.items()}
    total, own, mistakes = len(context.audit.verdicts), sizes["own"], len(context.mistakes)
    if not total:
        return line("The paper file lists no equation.")
    if sizes["agrees"] == total:
        return line(
            Strong("The one equation agrees" if total == 1 else f"{every(total)} equations agree"), " with the model."
        )
    wrong = own + sizes["inherited"] + sizes["unexplained"]
    parts = (
        (sizes["agrees"], "agrees with the model", "agree with the model"),
        (sizes["definition"], "only restates a definition", "only restate a definition"),
        (sizes["supplied"], "differs only by a choice of ours", "differ only by a choice of ours"),
        (sizes["approximate"], "is right under a usual approximation", "are right under a usual approximation"),
        (wrong, "disagrees", "disagree"),
        (sizes["doubtful"], "differs where the text is doubtful", "differ where the text is doubtful"),
        (sizes["unreadable"], "cannot be read", "cannot be read"),
        (sizes["undecided"], "is undecided", "are undecided"),
    )
    causes = (
        (Strong(counted(mistakes, "mistake")), f" (in {own} equations)" * (own != mistakes)) if own else "",
        counted(sizes["inherited"], "equation that only inherits an error", "equations that only inherit an error")
        * bool(sizes["inherited"]),
        f"{sizes['unexplained']} whose cause was not found" * bool(sizes["unexplained"]),
    )
    return sentences(
        (f"Of {counted(total, 'equation')}, ", listed(counted(*part) for part in parts if part[0]), "."),
        ("That comes down to ", listed(causes), ".") if wrong else "",
    )


def _fix(context: ReportContext, mistake: Mistake) -> Line:
    root = mistake.roots[0]
    fails = failures(root) if len(mistake.roots) == 1 else ()
    return line(fix(context.prose, root) or "use the derived form", ("; as printed it ", fails) if fails else "")


def conclusion(context: ReportContext) -> Line:
    """Whether the conclusions survive, as far as the paper file lets that be checked."""
    audit = context.audit
    if audit.only_equations:
        return line("The examples, tables and claims were not checked.")
    laid = [finding for finding in audit.findings if finding.blame == "authors"]
    topics = {finding.fault.topic for finding in laid if not finding.fault.slip}
    if topics == {"soundness"}:
        return line(Strong("The conclusions rest on a model that is not sound"), " as the paper uses it.")
    if topics:
        faults = {
            "soundness": "the model is not sound as the paper uses it",
            "numbers": "some printed results do not follow from the model",
            "claims": "not every claim holds",
        }
        told = joined((text for topic, text in faults.items() if topic in topics), last=", and ")
        return line(Strong("Not all the conclusions survive:"), " ", told, ".")
    if not (audit.claims or audit.tables or any(example.cells for example in audit.examples)):
        return line("The paper file holds no printed result or claim against which to test the conclusions.")
    slips = " There are slips in the printed numbers." * bool(laid)
    if audit.undecided or any(finding.blame == "doubtful" for finding in audit.findings):
        return line(Strong("Nothing found refutes the conclusions,"), " but not all of them could be checked.", slips)
    return line(Strong("The conclusions survive,"), " as far as the paper file states them.", slips)


def points(context: ReportContext) -> Iterator[Words]:
    audit = context.audit
    doubtful = sum(finding.blame == "doubtful" for finding in audit.findings)
    cut_short = context.cite(verdict for verdict in audit.verdicts if verdict.unfinished)
    texts = {
        "Model": _titles(context, "soundness") or _sound(context),
        "Numbers": sentences(*_routes(context)),
        "Faults in the numbers": _titles(context, "numbers"),
        "Claims": _claims(context),
        "Impact": sentences(*_impacts(context)),
        "Cross-check": cross_check(context),
        "Left open": sentences(
            ("A search for the explanation of ", cut_short, " was cut short.") if cut_short else "",
            counted(doubtful, "finding rests", "findings rest") + " on doubtful text." if doubtful else "",
            counted(len(audit.undecided), "question is", "questions are") + " undecided." if audit.undecided else "",
        ),
    }
    return ((Strong(f"{title}."), " ", text) for title, text in texts.items() if text)


def _titles(context: ReportContext, topic: str) -> Line:
    """The kinds of finding, with where they were found."""
    kinds: dict[str, dict[str, None]] = {}
    for finding in findings_on(context, topic):
        kinds.setdefault(finding.fault.title, {}).update(dict.fromkeys(map(context.example_label, subjects(finding))))
    places: dict[tuple[str, ...], list[str]] = {}
    for title, labels in kinds.items():
        places.setdefault(tuple(labels), []).append(title)
    return sentences(
        *(("In ", listed(where), ", ", joined(titles, last=", and "), ".") for where, titles in places.items())
    )


def _sound(context: ReportContext) -> Line:
    outcomes = [check.outcome for example in context.audit.examples for check in example.checks]
    passed = outcomes.count("passed")
    return line(
        f"{counted(passed, 'check')} of soundness passed, and none failed." * (passed and "failed" not in outcomes)
    )


def _share(part: int, whole: int, noun: str, one: str, many: str, undecided: int = 0) -> str:
    """Such as "3 of the 5 claims hold.". What is undecided is told apart, so that it is not read as failing."""
    if undecided == whole:
        if whole == 1:
            return f"The one {noun} could not be checked."
        return f"None of the {whole} {noun}s could be checked."
    if undecided:
        others = _share(part, whole - undecided, f"other {noun}", one, many)
        return f"{undecided} of the {whole} {noun}s could not be checked. {others}"
    if whole == 1:
        return f"The one {noun} {one}." if part else f"The one {noun} is not confirmed."
    count = every(whole) if part == whole else f"{part or 'None'} of the {whole}"
    return f"{count} {noun}s {many if part > 1 else one}."


def _routes(context: ReportContext) -> Iterator[Words]:
    audit = context.audit
    cells: list[Cell] = [cell for example in audit.examples for cell in example.cells]
    cells += [cell for checked in audit.tables for row in checked.rows for cell in row.cells]
    results = [cell for cell in cells if cell.printed.value is not None and not cell.column.change]
    if results:
        fitting = sum(cell.match in ("matches", "rounding") for cell in results)
        undecided = sum(cell.match == "undecided" for cell in results)
        yield _share(fitting, len(results), "printed result", "is reproduced", "are reproduced", undecided)
    followers: dict[str, list[str]] = {}
    for label, source, route in (
        *((example.example.label, example.example.label, example.route) for example in audit.examples),
        *((checked.table.label, checked.table.example, checked.route) for checked in audit.tables),
    ):
        if route:
            followers.setdefault(route_phrase(context.order_at(source), route), []).append(label)
    for phrase, labels in followers.items():
        yield (listed(labels), agreeing(len(labels), " is", " are"), f" best reproduced by {phrase}.")
    for example in audit.examples:
        for found in example.recovered:
            value = context.prose.values({found.name: exactly(found.value)})
            yield (f"{example.example.label} omits a parameter, recovered as ", value, ".")


def _claims(context: ReportContext) -> Line:
    claims = context.audit.claims
    if not claims:
        return ()
    holding = sum(claim.outcome == "holds" for claim in claims)
    undecided = sum(claim.outcome == "undecided" for claim in claims)
    failing = [claim.claim.label for claim in claims if claim.outcome == "fails" and not claim.claim.doubt]
    named = (
        failing
        if len(failing) <= _MOST_NAMED
        else [*failing[: _MOST_NAMED - 1], f"{len(failing) - _MOST_NAMED + 1} more"]
    )
    return sentences(
        _share(holding, len(claims), "claim", "holds", "hold", undecided),
        (agreeing(len(failing), "This fails: ", "These fail: "), joined(named, "; "), ".") if failing else "",
    )


def _impacts(context: ReportContext) -> Iterator[Words]:
    examples = context.audit.examples
    impacts = [(example.example.label, example.impact) for example in examples if example.impact]
    if impacts:
        label, worst = max(impacts, key=lambda pair: abs(pair[1].loss_percent or 0))
        most = ", the largest gap found" * (len(impacts) > 1)
        yield (f"At {context.example_label(label)}, the printed policy ", loss(context, worst), most, ".")
    errors = [(abs(e.truncation.error_percent), e.example.label) for e in examples if e.truncation]
    if errors:
        error, label = max(errors, key=lambda pair: pair[0])
        size = f"less than {percent(NEGLIGIBLE)}" if error < NEGLIGIBLE else percent(error)
        where = f" at most, at {context.example_label(label)}" * (len(errors) > 1 and error >= NEGLIGIBLE)
        yield f"Truncation changes the objective by {size}{where}."

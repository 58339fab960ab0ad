"""What a referee reads first: the counts, the few mistakes, and whether the conclusions survive."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from inventory_sym.audit.result import Cell, Finding
from inventory_sym.report.document import Block, Line, Strong, Words, bullets, line, paragraph, table
from inventory_sym.report.errata.equations import failures, fix, gives
from inventory_sym.report.errata.examples import loss, route_phrase
from inventory_sym.report.errata.findings import finding_title
from inventory_sym.report.errata.ledger import Ledger, Mistake
from inventory_sym.report.wording import agreeing, capital, counted, exactly, joined, listed, percent, sentences

_MOST_MISTAKES = 6
_MOST_NAMED = 6


def summary(ledger: Ledger) -> list[Block]:
    shown = ledger.mistakes if len(ledger.mistakes) <= _MOST_MISTAKES + 1 else ledger.mistakes[:_MOST_MISTAKES]
    rest = ledger.mistakes[len(shown) :]
    rows = (
        (
            ledger.cite(m.roots),
            gives(ledger, m.roots[0]) if len(m.roots) == 1 else "",
            _fix(ledger, m),
            ledger.cite(m.spoils),
        )
        for m in shown
    )
    others = ledger.cite(root for mistake in rest for root in mistake.roots)
    return [
        *paragraph(counts(ledger)),
        *table(("Mistake in", "Gives", "Repair", "Spoils"), rows),
        *paragraph((f"The other {len(rest)} mistakes are in ", others, ".") if rest else ""),
        *paragraph(conclusion(ledger)),
        *bullets(points(ledger)),
    ]


def counts(ledger: Ledger) -> Line:
    sizes = {standing: len(verdicts) for standing, verdicts in ledger.verdicts.items()}
    total, own, mistakes = len(ledger.audit.verdicts), sizes["own"], len(ledger.mistakes)
    if not total:
        return line("The paper file lists no equation.")
    if sizes["agrees"] == total:
        return line(
            Strong("The one equation agrees" if total == 1 else f"All {total} equations agree"), " with the model."
        )
    wrong = own + sizes["inherited"] + sizes["unexplained"]
    parts = (
        (sizes["agrees"], "agrees with the model", "agree with the model"),
        (wrong, "disagrees", "disagree"),
        (sizes["doubtful"], "differs where the text is doubtful", "differ where the text is doubtful"),
        (sizes["unreadable"], "cannot be read", "cannot be read"),
        (sizes["undecided"], "is undecided", "are undecided"),
    )
    causes = (
        (Strong(counted(mistakes, "mistake")), f" in {own} equations" * (own != mistakes)) if own else "",
        counted(sizes["inherited"], "equation that only inherits an error", "equations that only inherit an error")
        * bool(sizes["inherited"]),
        f"{sizes['unexplained']} whose cause was not found" * bool(sizes["unexplained"]),
    )
    return sentences(
        (f"Of {counted(total, 'equation')}, ", listed(counted(*part) for part in parts if part[0]), "."),
        ("That comes down to ", listed(causes), ".") if wrong else "",
    )


def _fix(ledger: Ledger, mistake: Mistake) -> Line:
    root = mistake.roots[0]
    fails = failures(root) if len(mistake.roots) == 1 else ()
    return line(fix(ledger, root) or "the derived form", (" (it ", fails, ")") if fails else "")


def conclusion(ledger: Ledger) -> Line:
    """Whether the conclusions survive, as far as the paper file lets that be checked."""
    audit = ledger.audit
    if audit.only_equations:
        return line("The examples, tables and claims were not checked.")
    topics = {finding.topic for finding in audit.findings if finding.blame == "authors"}
    faults = {
        "soundness": "the model is not sound as the paper uses it",
        "numbers": "some printed results do not follow from the model",
        "claims": "some claims fail",
    }
    if topics:
        told = listed(text for topic, text in faults.items() if topic in topics)
        return line(Strong("The conclusions do not stand as printed:"), " ", told, ".")
    if not (audit.claims or audit.tables or any(example.cells for example in audit.examples)):
        return line("The paper file holds no printed result or claim against which to test the conclusions.")
    if audit.undecided or any(finding.blame == "doubtful" for finding in audit.findings):
        return line(Strong("Nothing refutes the conclusions,"), " but not all of them could be checked.")
    return line(Strong("The conclusions stand,"), " as far as the paper file states them.")


def points(ledger: Ledger) -> Iterator[Words]:
    audit = ledger.audit
    findings = [finding for finding in audit.findings if finding.blame != "doubtful"]
    doubtful = len(audit.findings) - len(findings)
    texts = {
        "Model": _titles(finding for finding in findings if finding.topic == "soundness") or _sound(ledger),
        "Numbers": sentences(*_routes(ledger), _titles(f for f in findings if f.topic == "numbers")),
        "Claims": _claims(ledger),
        "Impact": sentences(*_impacts(ledger)),
        "Left open": sentences(
            counted(doubtful, "finding rests", "findings rest") + " on doubtful text." if doubtful else "",
            counted(len(audit.undecided), "question is", "questions are") + " undecided." if audit.undecided else "",
        ),
    }
    return ((Strong(f"{title}."), " ", text) for title, text in texts.items() if text)


def _titles(findings: Iterable[Finding]) -> Line:
    subjects: dict[str, dict[str, None]] = {}
    for finding in findings:
        supplied = " (supplied)" * (finding.blame == "supplied")
        subjects.setdefault(finding_title(finding), {})[finding.subject + supplied] = None
    return sentences(*((capital(title), ": ", joined(names), ".") for title, names in subjects.items()))


def _sound(ledger: Ledger) -> Line:
    outcomes = [check.outcome for example in ledger.audit.examples for check in example.checks]
    passed = outcomes.count("passed")
    return line(
        f"{counted(passed, 'check')} of soundness passed, and none failed." * (passed and "failed" not in outcomes)
    )


def _routes(ledger: Ledger) -> Iterator[Words]:
    audit = ledger.audit
    cells: list[Cell] = [cell for example in audit.examples for cell in example.cells]
    cells += [cell for checked in audit.tables for row in checked.rows for cell in row.cells]
    results = [cell for cell in cells if cell.printed.value is not None and not cell.column.change]
    if results:
        fitting = sum(cell.match in ("matches", "rounding") for cell in results)
        yield f"{fitting} of {counted(len(results), 'printed result')} {agreeing(fitting, 'is', 'are')} reproduced."
    followers: dict[str, list[str]] = {}
    for label, route in (
        *((example.example.label, example.route) for example in audit.examples),
        *((checked.table.label, checked.route) for checked in audit.tables),
    ):
        if route:
            followers.setdefault(route_phrase(ledger, route), []).append(label)
    for phrase, labels in followers.items():
        yield (listed(labels), agreeing(len(labels), " is", " are"), f" best reproduced by {phrase}.")
    for example in audit.examples:
        for found in example.recovered:
            value = ledger.prose.values({found.name: exactly(found.value)})
            yield (f"{example.example.label} omits a parameter, recovered as ", value, ".")


def _claims(ledger: Ledger) -> Line:
    claims = ledger.audit.claims
    if not claims:
        return ()
    holding = sum(claim.outcome == "holds" for claim in claims)
    failing = [claim.claim.label for claim in claims if claim.outcome == "fails" and not claim.claim.doubt]
    named = (
        failing
        if len(failing) <= _MOST_NAMED
        else [*failing[: _MOST_NAMED - 1], f"{len(failing) - _MOST_NAMED + 1} more"]
    )
    return sentences(
        f"{holding} of {len(claims)} {agreeing(holding, 'holds', 'hold')}.",
        (agreeing(len(failing), "This fails: ", "These fail: "), joined(named, "; "), ".") if failing else "",
    )


def _impacts(ledger: Ledger) -> Iterator[Words]:
    examples = ledger.audit.examples
    impacts = [(example.example.label, example.impact) for example in examples if example.impact]
    if impacts:
        label, worst = max(impacts, key=lambda pair: abs(pair[1].loss_percent or 0))
        most = f", the largest gap of the {len(impacts)} examples" * (len(impacts) > 1)
        yield (f"At {label}, the printed policy ", loss(ledger, worst), most, ".")
    errors = [(abs(e.truncation.error_percent), e.example) for e in examples if e.truncation]
    if errors:
        error, example = max(errors, key=lambda pair: pair[0])
        size = "less than 0.001%" if error < 0.001 else "up to " * (len(errors) > 1) + percent(error)
        yield f"Truncation changes the objective by {size}, at {example.label}{' (supplied)' * example.supplied}."

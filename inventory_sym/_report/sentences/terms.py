"""The terms of a formula that are wrong, missing or surplus, bracket by bracket."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from inventory_sym._audit.term_slips import TermSlip, WrongTerms
from inventory_sym._core.words import agreeing
from inventory_sym._report.document import Line, line
from inventory_sym._report.prose import Prose
from inventory_sym._report.wording import joined, listed, sentence
from inventory_sym._syntax.plain.printer import to_plain
from inventory_sym._syntax.tree import Bracket, Node, Number, Sum

_QUOTED = 60
"""The most characters of a bracket that is quoted only to say where a factor stands."""


def wrong_terms(prose: Prose, found: WrongTerms) -> Line:
    brackets: dict[Node | None, list[TermSlip]] = {}
    for slip in found.slips:
        brackets.setdefault(slip.within, []).append(slip)
    outside = listed(_clauses(prose, brackets.pop(None, [])))
    inside = (
        (prose.say("in the bracket of {}, ", factor), listed(_clauses(prose, slips)))
        for factor, slips in brackets.items()
        if factor
    )
    return sentence(joined((outside, *inside), "; "))


def _clauses(prose: Prose, slips: Sequence[TermSlip]) -> Iterator[Line]:
    for slip in slips:
        if slip.kind in ("ends-early", "ends-late"):
            yield _bracket_end(prose, slip)
        elif slip.kind == "term":
            yield prose.say("{} should be {}", slip.old, slip.new)
        elif slip.kind == "factor":
            yield _factor(prose, slip)
    for kind, one, several in (
        ("sign", "has the wrong sign", "have the wrong sign"),
        ("surplus", "is surplus", "are surplus"),
        ("missing", "is missing", "are missing"),
    ):
        if terms := [
            prose.say("{}", slip.new if kind == "missing" else slip.old) for slip in slips if slip.kind == kind
        ]:
            count = len(terms)
            yield line(agreeing(count, "the term ", "the terms "), listed(terms), " ", agreeing(count, one, several))


def _bracket_end(prose: Prose, slip: TermSlip) -> Line:
    if slip.kind == "ends-late":
        return prose.say("a bracket closes too late (it should close before {})", slip.old)
    return prose.say("a bracket closes too early, before {} (it should close after {})", slip.old, slip.new)


def _factor(prose: Prose, slip: TermSlip) -> Line:
    if slip.of is None:
        subject = line("the whole formula")
    elif len(to_plain(slip.of)) > _QUOTED:
        subject = line("a bracket")
    else:
        subject = prose.say("{}", Bracket(slip.of) if isinstance(slip.of, Sum) else slip.of)
    if slip.old == Number("1"):
        return prose.say("the factor {} is missing from {}", slip.new, subject)
    if slip.new == Number("1"):
        return prose.say("the factor {} of {} is surplus", slip.old, subject)
    return prose.say("the factor {} of {} should be {}", slip.old, subject, slip.new)

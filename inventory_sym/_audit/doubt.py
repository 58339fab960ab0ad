"""Doubt travels: what is right under a fair reading of damaged text, its own or a parent's, is not the authors'."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, product

from inventory_sym._audit.approximation.stated import compare_as_stated
from inventory_sym._audit.approximation.usual import usual_approximation
from inventory_sym._audit.equations.cause import takes_part, with_cause
from inventory_sym._audit.verdict import Reread, Verdict
from inventory_sym._core.errors import ComputationError
from inventory_sym._paper.statement import Equation
from inventory_sym._symbolic.derivation import Derivation
from inventory_sym._syntax.tree import Node

_MOST_READINGS = 32


def with_reading(derivation: Derivation, stated: Derivation, verdict: Verdict, earlier: Sequence[Verdict]) -> Verdict:
    """With the fewest texts read otherwise that leave it no error of its own. `stated` is the model as approximated."""
    equation, undecided = verdict.equation, False
    for text in equation.readings:
        outcome = compare_as_stated(derivation, read := replace(equation, printed=text)).outcome
        if outcome == "agrees" or (outcome == "disagrees" and usual_approximation(derivation, read)):
            return replace(verdict, reread=Reread(((equation.label, text),)))
        undecided |= outcome == "undecided"
    if verdict.cause != "inherited":
        damaged = [v.equation for v in earlier if v.equation.readings and takes_part(stated, equation, v.equation)]
        for count, texts in enumerate(_readings([equation, *damaged])):
            if count == _MOST_READINGS:
                raise ComputationError(f"the text can be read in more than {_MOST_READINGS} ways")
            parents = [_read(v, texts) for v in earlier]
            found = with_cause(stated, replace(_read(verdict, texts), cause=None), parents)
            if found.cause == "inherited" or found.approximation:
                reread = Reread(tuple(texts.items()), found.inherited_from)
                cause = "inherited" if reread.inherits else verdict.cause
                return replace(verdict, cause=cause, inherited_from=reread.inherits, parents=None, reread=reread)
    if undecided:
        raise ComputationError("one of the readings could be neither proved nor refuted")
    return verdict


def with_shared_doubt(verdict: Verdict, earlier: Sequence[Verdict]) -> Verdict:
    """An inherited error is the authors' only if a source is. A new one is not, if a parent's true text is unknown."""
    if sources := [v for v in earlier if v.equation.label in verdict.inherited_from]:
        if any(source.blame in ("authors", None) for source in sources):
            return verdict
        doubtful = tuple(source.equation.label for source in sources if source.blame == "doubtful")
        return replace(
            verdict, doubtful_sources=doubtful, supplied=verdict.supplied or ("" if doubtful else sources[0].supplied)
        )
    if verdict.cause is None and verdict.is_mistake:  # any damaged text may be its cause
        damaged = (v for v in earlier if v.blame == "doubtful" or v.outcome == "unreadable")
        return replace(verdict, doubtful_sources=tuple(v.equation.label for v in damaged))
    parents = [v.equation for v in earlier if verdict.parents and v.equation.label in verdict.parents.labels]
    return replace(verdict, doubtful_sources=tuple(p.label for p in parents if p.doubt and not p.readings))


def _readings(equations: Sequence[Equation]) -> Iterator[dict[str, Node]]:
    """Each way to read some of them otherwise, by label, the fewest first."""
    damaged = [equation for equation in equations if equation.readings]
    for count in range(1, len(damaged) + 1):
        for some in combinations(damaged, count):
            for texts in product(*(equation.readings for equation in some)):
                yield {equation.label: text for equation, text in zip(some, texts, strict=True)}


def _read(verdict: Verdict, texts: dict[str, Node]) -> Verdict:
    if (text := texts.get(verdict.equation.label)) is None:
        return verdict
    return replace(verdict, equation=replace(verdict.equation, printed=text), outcome="disagrees")

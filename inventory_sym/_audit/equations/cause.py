"""Whether a wrong equation is wrong of its own, or only follows from earlier wrong ones.

The equation is derived again with earlier printed formulas in place of the true ones. Authors do not always build on
their latest formula, so when all of them together do not explain it, the ones that took part are left out in turn.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain

from inventory_sym._audit.equations.compare import decide
from inventory_sym._audit.equations.sides import sides_of
from inventory_sym._audit.equations.total_derivative import along_ties
from inventory_sym._audit.verdict import Outcome, Verdict
from inventory_sym._core.deadline import TimeLimitError
from inventory_sym._core.errors import InputError, InventorySymError
from inventory_sym._paper.approximations import in_words
from inventory_sym._paper.labels import cited
from inventory_sym._paper.statement import Equation
from inventory_sym._symbolic.derivation import Derivation

_MOST_TRIALS = 24
_MOST_LEFT_OUT = 2
_AS_IN = ", as in "


def with_cause(derivation: Derivation, verdict: Verdict, earlier: Sequence[Verdict]) -> Verdict:
    """`earlier` holds the verdicts that it may build on. The cause stays open if neither is shown."""
    equation = verdict.equation
    usable = [v for v in earlier if v.equation.printed and _may_build_on(equation, v.equation, derivation)]
    suspects = frozenset(v.equation.label for v in usable if v.outcome != "agrees" or _coarser(v.equation, equation))
    if not suspects:
        return _own(derivation, verdict, earlier)

    def attempt(labels: frozenset[str], *, witness: bool = False) -> tuple[Outcome, frozenset[str]]:
        used: set[str] = set()
        printed = [v.equation for v in usable if v.equation.label in labels]
        try:
            partial = sides_of(derivation, equation, printed=printed, used=used)
            outcome: Outcome = "disagrees"
            for pieces in chain([partial], along_ties(derivation, equation, printed=printed, used=used)):
                if used & suspects:
                    found = decide(derivation, equation, pieces, witness=witness, as_printed=True)[0].outcome
                    outcome = outcome if found == "disagrees" else found
                if outcome == "agrees":
                    break
        except TimeLimitError:
            raise
        except InventorySymError:
            outcome = "undecided"
        return outcome, frozenset(used & suspects)

    everything = frozenset(v.equation.label for v in usable)
    pending, seen = deque(dict.fromkeys([suspects, everything])), {suspects, everything}
    for _ in range(_MOST_TRIALS):
        if not pending:
            break
        labels = pending.popleft()
        outcome, used = attempt(labels)
        if outcome == "agrees":
            labels -= suspects - used
            for label in sorted(used) if len(used) > 1 else ():
                outcome, fewer = attempt(labels - {label})
                if outcome == "agrees":
                    labels, used = labels - {label}, fewer
            return _inherited(derivation, verdict, [v for v in usable if v.equation.label in used])
        for smaller in (labels - {v.equation.label} for v in reversed(usable) if v.equation.label in used):
            if smaller not in seen and smaller & suspects and len(suspects - smaller) <= _MOST_LEFT_OUT:
                seen.add(smaller)
                pending.append(smaller)
    return _own(derivation, verdict, earlier) if attempt(everything, witness=True)[0] == "disagrees" else verdict


def _inherited(derivation: Derivation, verdict: Verdict, sources: Sequence[Verdict]) -> Verdict:
    """What follows from approximations alone is an approximation too. Beside an error, they are not its cause."""
    approximate = [v for v in sources if v.approximation or (v.outcome == "agrees" and v.equation.approximation)]
    if wrong := tuple(v.equation.label for v in sources if v not in approximate):
        return replace(verdict, cause="inherited", inherited_from=wrong)
    origins = (
        v.approximation.partition(_AS_IN)[0] or in_words(v.equation.approximation, derivation.model)
        for v in approximate
    )
    labels = cited(v.equation.label for v in approximate)
    return replace(verdict, approximation=f"{'; '.join(dict.fromkeys(origins))}{_AS_IN}{labels}")


def _own(derivation: Derivation, verdict: Verdict, earlier: Sequence[Verdict]) -> Verdict:
    return replace(verdict, cause="own", unreadable_sources=_unreadable_sources(derivation, verdict.equation, earlier))


def _unreadable_sources(derivation: Derivation, equation: Equation, earlier: Sequence[Verdict]) -> tuple[str, ...]:
    lost = [v.equation.label for v in earlier if v.equation.of and not v.equation.printed]
    if not lost:
        return ()
    sources = (replace(v.equation, printed=v.equation.printed or v.equation.of) for v in earlier)
    used: set[str] = set()
    with suppress(InputError):
        sides_of(
            derivation, equation, printed=[e for e in sources if _may_build_on(equation, e, derivation)], used=used
        )
    return tuple(label for label in lost if label in used)


def _may_build_on(equation: Equation, source: Equation, derivation: Derivation) -> bool:
    """A condition that is printed up to a factor is good only for its zeros."""
    if source.up_to_factor and equation.optimum:
        return not any(case.ties for case in derivation.cases)
    return equation.up_to_factor if source.up_to_factor else equation.optimum or not source.optimum


def _coarser(source: Equation, equation: Equation) -> bool:
    """A formula that is right at its own order, or under its own approximation, can spoil one that claims more."""
    if source.approximation and source.approximation != equation.approximation:
        return True
    return source.order != "exact" and (equation.order == "exact" or source.order < equation.order)

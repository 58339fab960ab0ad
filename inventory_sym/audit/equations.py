"""Verdicts on all of a paper's equations, with the cause and the repair of each that is wrong."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from inventory_sym._errors import ComputationError, InputError
from inventory_sym.audit.cause import with_cause
from inventory_sym.audit.compare import compare
from inventory_sym.audit.stock_level import with_failures
from inventory_sym.audit.verdict import Verdict
from inventory_sym.derive.deadline import TimeLimitError, time_limit
from inventory_sym.derive.derivation import Derivation, derivation_of
from inventory_sym.paper.statement import Equation, Paper

SECONDS = 20.0
"""The processor time that one equation gets for its verdict, and again for each step of its explanation."""


def check_equations(
    paper: Paper, *, seconds: float = SECONDS, explain: bool = True, progress: Callable[[str], None] | None = None
) -> tuple[Verdict, ...]:
    """`progress` is called with each equation's label as its turn comes."""
    derivations = {name: derivation_of(model) for name, model in paper.models.items()}
    for derivation in derivations.values():
        try:
            with time_limit(3 * max(seconds, SECONDS)):
                derivation.cases  # noqa: B018  (a fault in a model is bad input, even if no equation uses it)
        except TimeLimitError:
            cause = "finding its cases passes the time limit; order the break points in `assume`"
            raise InputError(f"{derivation.model.place}: {cause}") from None
    verdicts: list[Verdict] = []
    for equation in paper.equations:
        if progress:
            progress(equation.label)
        verdict = _verdict(derivations[equation.model], equation, seconds)
        if explain and verdict.outcome == "disagrees":
            earlier = [v for v in verdicts if equation.uses is None or v.equation.label in equation.uses]
            verdict = _explained(derivations[equation.model], verdict, earlier, seconds)
        verdicts.append(verdict)
    return tuple(verdicts)


def _verdict(derivation: Derivation, equation: Equation, seconds: float) -> Verdict:
    try:
        with time_limit(seconds):
            return compare(derivation, equation)
    except InputError:
        raise
    except TimeLimitError:
        reason = f"Neither a proof nor a witness was found within the time limit of {seconds:g} s."
    except ComputationError as error:
        reason = f"No verdict was reached: {error}."
    except Exception as error:  # a fault of ours must never stop the other equations, or pass for the authors'
        reason = f"No verdict was reached, because of an internal error ({type(error).__name__})."
    return Verdict(equation, "undecided", reason)


def _explained(derivation: Derivation, verdict: Verdict, earlier: Sequence[Verdict], seconds: float) -> Verdict:
    """A step that fails leaves its part of the explanation empty; the verdict stands."""
    from inventory_sym.audit.repair.search import find_repair

    steps: tuple[Callable[[Verdict], Verdict], ...] = (
        lambda v: with_cause(derivation, v, earlier),
        lambda v: with_failures(derivation, v),
        lambda v: replace(v, repair=find_repair(derivation, v)),
    )
    for step in steps:
        with suppress(Exception), time_limit(seconds):
            verdict = step(verdict)
    return verdict

"""Printed decisions break a condition that ties them together, both truncated and exactly."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from inventory_sym._audit.findings import Fault, Finding
from inventory_sym._audit.numbers.reproduction import Reproduction
from inventory_sym._audit.numbers.routes import formula_models
from inventory_sym._audit.numbers.study import Recomputed, Study
from inventory_sym._audit.rules.rule import CheckedExample, CheckOutcome, FindingRule, Passed, Unchecked, in_each_row
from inventory_sym._symbolic.cases.conditions import plan
from inventory_sym._syntax.tree import Comparison, Derivative


@dataclass(frozen=True)
class BrokenTie(FindingRule):
    kind = "broken-tie"
    topic = "soundness"
    title = "the printed optimum does not meet the model's conditions"
    check = "The printed optimum meets the model's conditions"

    tie: Comparison | None
    """As the paper file states it, if that can be told."""
    residual: float

    @classmethod
    def at_example(cls, example: CheckedExample) -> CheckOutcome:
        study = example.study
        return cls._detect(study, study.recomputed) or (
            Passed() if study.results.decisions else Unchecked("nothing-printed")
        )

    @classmethod
    def in_results(cls, found: Reproduction) -> Iterator[Finding]:
        return in_each_row(found, cls._detect)

    @classmethod
    def _detect(cls, study: Study, row: Recomputed) -> list[Fault]:
        if not (row.breaches.ties and cls.explains(study, row)):
            return []
        links = [*plan(study.model)[1], *(link for link in study.model.assume if link.operator == "=")]
        named = len(links) == max(len(case.ties) for case in study.exact.derivation.cases)
        position, residual = row.breaches.ties[0]
        return [cls(links[position] if named else None, residual)]

    @classmethod
    def explains(cls, study: Study, row: Recomputed) -> bool:
        return not optimised_as_free(study, row)


def optimised_as_free(study: Study, row: Recomputed) -> bool:
    """Whether the paper sets the slope in every decision to zero, or doing so gives its numbers."""
    model = study.model
    posed = {model.name, *(other.name for other in formula_models(study.paper, model))}
    conditions = {e.of for e in study.paper.equations if e.model in posed and (e.up_to_factor or e.unreadable)}
    by_root = any(
        fit.attempt and fit.attempt.method == "stationary" and fit.decides(row.results) for fit in row.fits.values()
    )
    return by_root or all(Derivative(model.objective, name) in conditions for name in model.decisions)

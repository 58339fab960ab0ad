"""Whether a finding or a failed claim rests on what the file's writer chose, where the paper is silent.

The audit is repeated with the choice made otherwise. An assumption is dropped. A constant is halved, doubled, and
fitted to the printed results. Any other definition is halved and doubled as a whole.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Literal

from inventory_sym._audit.findings import Fault, Finding, OtherChoice
from inventory_sym._audit.likely import OtherValues
from inventory_sym._audit.numbers.claims import audit_claim
from inventory_sym._audit.numbers.examples import reproduce_example
from inventory_sym._audit.numbers.policy import follow
from inventory_sym._audit.numbers.routes import relatives
from inventory_sym._audit.numbers.study import Study
from inventory_sym._audit.numbers.tables import recompute_rows, reproduce_table
from inventory_sym._audit.result import ClaimAudit, ClaimPart
from inventory_sym._audit.rules.catalogue import result_findings
from inventory_sym._audit.rules.not_optimal import NotOptimal
from inventory_sym._audit.rules.not_reproduced import NotReproduced
from inventory_sym._audit.rules.rule import CheckedExample, FindingRule, faults_in
from inventory_sym._core.deadline import time_limit
from inventory_sym._core.errors import InventorySymError
from inventory_sym._numeric.point import Point
from inventory_sym._paper.scope import Scope
from inventory_sym._paper.statement import Choice, Definition, Model, Paper, Table
from inventory_sym._syntax.tree import Name, Number, Product

_FACTORS = ("0.5", "2")


@dataclass(frozen=True)
class _Trial:
    other: OtherChoice
    study: Study
    scaled: Literal["constant", "formula"] | None = None
    """A formula might as well have had another shape, so any effect of scaling it counts."""

    @cached_property
    def _example(self) -> CheckedExample:
        return CheckedExample(self.study, follow(self.study))

    def removes(self, fault: Fault) -> bool:
        """Whether the example is rid of a fault, or may be. Only the fitted value of a constant can mend numbers."""
        with suppress(InventorySymError), time_limit(self.study.seconds):
            if fault.topic != "numbers" and isinstance(fault, FindingRule):
                faults = faults_in(fault.at_example(self._example))
                return fault not in faults if self.scaled == "formula" else not faults
            if self.scaled == "constant":
                return False
            found = [finding.fault for finding in result_findings(reproduce_example(self.study))]
            found += faults_in(NotOptimal.at_example(self._example))
            return fault not in found if self.scaled else not _remains(fault, found)
        return True


def _names_value(fault: Fault, other: OtherChoice) -> bool:
    """Whether the fault's own explanation has the fitted value already."""
    causes = [one.cause for one in fault.likely.explanations] if isinstance(fault, NotReproduced) else []
    used = {(name, value) for cause in causes if isinstance(cause, OtherValues) for name, value, _ in cause.values}
    of = other.choice.of
    return bool(other.fitted and isinstance(of, Definition) and (of.name, other.fitted[0]) in used)


def _remains(fault: Fault, faults: Iterable[Fault]) -> bool:
    """Numbers that are wrong in another way are still wrong."""
    return any(other.kind == fault.kind or other.topic == fault.topic == "numbers" for other in faults)


class Choices:
    """The other ways in which the choices of a study's model could have been made. Each is tried only if needed."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self._defined = next((OtherChoice(c) for c in study.model.chosen if isinstance(c.of, Definition)), None)

    def in_example(self, finding: Finding) -> Finding:
        if finding.blame != "authors" or not self.study.model.chosen:
            return finding
        if trial := next((trial for trial in self._trials if trial.removes(finding.fault)), None):
            other = replace(trial.other, fitted=None) if _names_value(finding.fault, trial.other) else trial.other
            return replace(finding, blame="supplied", choice=other)
        return replace(finding, choice=self._defined)

    def in_table(self, table: Table, findings: Iterable[Finding], of_example: Iterable[Finding]) -> list[Finding]:
        """A table is recomputed without each chosen assumption. As to definitions, it goes the way of its example."""
        resting = {finding.kind: finding.choice for finding in of_example if finding.blame == "supplied"}
        if not self.study.results.numbers:  # nothing bears the definition out
            resting["not-reproduced"] = self._defined
        findings = list(findings)
        if self.study.model.chosen and any(finding.blame == "authors" for finding in findings):
            for trial in (trial for trial in self._trials if not isinstance(trial.other.choice.of, Definition)):
                found = reproduce_table(trial.study, table, recompute_rows(trial.study, table, lambda step: None))
                faults = [finding.fault for finding in result_findings(found)]
                resting |= {f.kind: trial.other for f in findings if not _remains(f.fault, faults)}
        return [
            replace(f, blame="supplied", choice=other) if f.blame == "authors" and (other := resting.get(f.kind)) else f
            for f in findings
        ]

    def in_claim(self, audit: ClaimAudit) -> ClaimAudit:
        """A claim stays the authors' if one part of it fails whatever the choice."""
        if audit.blame != "authors" or not self.study.model.chosen:
            return audit
        others = [self._behind(audit, part) for part in audit.failing]
        return replace(audit, blame="supplied", choice=others[0]) if others and all(others) else audit

    def _behind(self, audit: ClaimAudit, part: ClaimPart) -> OtherChoice | None:
        """A chosen definition also settles how the parameters in it act. The paper's own table owes it nothing."""
        if part.table_supports is False:
            return None
        claim = replace(audit.claim, of=(part.of,), parameters=(part.parameter,) if part.parameter else ())
        scope = Scope.of(self.study.model)
        for trial in self._supplied:
            if not part.parameter or part.parameter in trial.study.model.symbols:
                study = trial.study
                if audit_claim(study.paper, claim, study, set(), study.order, study.seconds).outcome == "holds":
                    return trial.other
        for choice in self.study.model.chosen:
            if isinstance(choice.of, Definition) and part.parameter in scope.names_in([choice.of.body]):
                return OtherChoice(choice)
        for study, choice in ((trial.study, trial.other.choice) for trial in self._trials):
            if not audit_claim(study.paper, claim, study, set(), study.order, study.seconds).failing:
                return OtherChoice(choice)
        return None

    @cached_property
    def _supplied(self) -> list[_Trial]:
        """The supplied models that define a chosen name otherwise."""
        study = self.study
        return [
            _Trial(OtherChoice(choice, model=model.name), self._study(study.paper, model.name))
            for choice in study.model.chosen
            for model in relatives(study.paper, study.model)
            if isinstance(choice.of, Definition) and model.supplied and choice.of not in model.definitions.values()
        ]

    @cached_property
    def _trials(self) -> list[_Trial]:
        return [trial for choice in self.study.model.chosen for trial in self._otherwise(choice)]

    def _otherwise(self, choice: Choice) -> Iterator[_Trial]:
        study, of, name = self.study, choice.of, self.study.model.name
        if not isinstance(of, Definition):
            yield _Trial(OtherChoice(choice), self._study(_without(study.paper, choice), name))
        elif value := self._constant(of):
            paper = _without(study.paper, choice)
            scope, missed = Scope.of(paper.models[name]), [study.results.columns[i].of for i in study.recomputed.missed]
            moving = {of.name, *study.model.decisions}
            if missed and all(scope.stocks_in([node]) or scope.names_in([node]) & moving for node in missed):
                fitted = self._study(paper, name, missing=(of.name,))
                for found in (found for found in fitted.recoveries[:1] if found.looseness < 2):
                    basis = study.basis(reproduce_example(fitted).route or found.route)
                    yield _Trial(OtherChoice(choice, (found.values[of.name], basis)), fitted)
            for factor in _FACTORS:
                yield _Trial(
                    OtherChoice(choice), self._study(paper, name, {of.name: Fraction(factor) * value}), "constant"
                )
        else:
            for factor in _FACTORS:
                paper = _without(study.paper, choice, replace(of, body=Product((Number(factor), of.body))))
                yield _Trial(OtherChoice(choice), self._study(paper, name), "formula")

    def _constant(self, definition: Definition) -> Fraction | None:
        """Its value, if the parameters alone give it. For zero, which cannot be scaled, one is taken."""
        study, scope, node = self.study, Scope.of(self.study.model), Name(definition.name)
        if definition.arguments or scope.stocks_in([node]) or scope.names_in([node]) & {*study.model.decisions}:
            return None
        point: Point = {**study.parameters(), **dict.fromkeys(study.model.decisions, 1.0), **(study.guess(None) or {})}
        with suppress(InventorySymError):
            return Fraction(study.exact.value(node, point) or 1)
        return None

    def _study(
        self, paper: Paper, model: str, given: Mapping[str, Fraction] | None = None, missing: tuple[str, ...] = ()
    ) -> Study:
        study = self.study
        example = replace(study.example, given={**study.parameters(), **(given or {})}, missing=missing)
        return Study(paper, example, paper.models[model], study.verdicts, study.order, study.seconds)


def _without(paper: Paper, choice: Choice, other: Definition | None = None) -> Paper:
    """In each model that has it, the assumption is dropped, or the definition becomes `other` or a free symbol."""

    def changed(model: Model) -> Model:
        if choice not in model.chosen:
            return model
        if not isinstance(of := choice.of, Definition):
            return replace(model, assume=tuple(link for link in model.assume if link != of))
        if other:
            return replace(model, definitions={**model.definitions, of.name: other})
        return model.with_parameter(of.name)

    return replace(paper, models={name: changed(model) for name, model in paper.models.items()})

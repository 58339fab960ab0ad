"""The interface of a rule, and what its detector is given."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import ClassVar

from inventory_sym._audit.findings import Fault, Finding, Occurrence, blame_for
from inventory_sym._audit.numbers.policy import Policy
from inventory_sym._audit.numbers.reproduction import Reproduction
from inventory_sym._audit.numbers.routes import Decisions
from inventory_sym._audit.numbers.study import Recomputed, ResultRow, Study
from inventory_sym._audit.numbers.timeline import Timeline
from inventory_sym._audit.remarks import Remark
from inventory_sym._audit.result import ClaimAudit
from inventory_sym._numeric.point import Point


@dataclass(frozen=True)
class Passed:
    remark: Remark | None = None


@dataclass(frozen=True)
class Unchecked:
    reason: Remark


CheckOutcome = Sequence[Fault] | Passed | Unchecked
"""No faults is a pass."""


class FindingRule(Fault):
    """One kind of finding. Its module explains it, its fields are the evidence, and it overrides a method below."""

    check: ClassVar[str] = ""
    """The row of the table of checks that `at_example` answers for. Rules may share one."""

    @classmethod
    def at_example(cls, example: CheckedExample) -> CheckOutcome:
        """Check the model at an example. An error or a time limit leaves the check undecided."""
        return Passed()

    @classmethod
    def in_results(cls, found: Reproduction) -> Iterable[Finding]:
        """Look at the recomputed results of an example or a table."""
        return ()

    @classmethod
    def in_claim(cls, audit: ClaimAudit) -> Fault | None:
        return None


class CheckedExample:
    """An example, with the decisions at which its model is checked."""

    def __init__(self, study: Study, policy: Policy | None) -> None:
        self.study, self.policy = study, policy
        self.followed = policy.decisions if policy and not policy.waived else study.exact.best(study.parameters())
        """The printed policy as it can be carried out, or else the true optimum. These meet the ties."""
        as_printed = study.results.complete and (study.recomputed.breaches or not policy)
        self.decisions = study.results.decisions if as_printed else self.followed
        """The same, but as printed where those break the model's constraints."""

    def timeline(self, decisions: Decisions) -> Timeline:
        study = self.study
        point: Point = {**study.parameters(), **decisions}
        return Timeline(study.exact.derivation, point, at_printed=decisions == study.results.decisions)

    def along_cycle(self, check: Callable[[Timeline], CheckOutcome]) -> CheckOutcome:
        """A fault at printed decisions counts only if it stays when they move by their rounding."""
        if self.decisions is None:
            return Unchecked("no-point")
        outcome, results = check(self.timeline(self.decisions)), self.study.results
        if faults_in(outcome) and self.decisions == results.decisions:
            for shifted in (*results.shifted(-1.5), *results.shifted(1.5)):
                if not faults_in(check(self.timeline(shifted))):
                    return Passed("within-rounding")
        return outcome


def faults_in(outcome: CheckOutcome) -> Sequence[Fault]:
    return () if isinstance(outcome, Passed | Unchecked) else outcome


def by_doubt(rows: Iterable[ResultRow]) -> list[list[ResultRow]]:
    """The rows whose text is sure, and then the doubtful ones: the two are never in one finding."""
    return [list(group) for _, group in groupby(sorted(rows, key=_is_doubtful), _is_doubtful)]


def _is_doubtful(row: ResultRow) -> bool:
    return bool(row.doubt)


def finding_in(found: Reproduction, rows: Sequence[ResultRow], fault: Fault) -> Finding:
    """It is doubtful if any of the rows is."""
    doubts = tuple(row.doubt for row in rows if row.doubt)
    labels = tuple(dict.fromkeys(row.label for row in rows if row.label))
    every_row = len(labels) == sum(bool(row.recomputed.results.numbers) for row in found.rows) > 1
    blame = blame_for("".join(doubts), found.study.supplied)
    return Finding((Occurrence(fault, found.label, labels, every_row),), blame, doubts)


def in_each_row(found: Reproduction, detect: Callable[[Study, Recomputed], Sequence[Fault]]) -> Iterator[Finding]:
    """A finding for each group of faults in a table, with the evidence of its first row."""
    groups: dict[Hashable, dict[int, Fault]] = {}
    for row in found.rows:
        for fault in detect(found.study, row.recomputed) if row.label else ():
            groups.setdefault(fault.group, {})[row.number] = fault
    for faults in groups.values():
        for rows in by_doubt(row for row in found.rows if row.number in faults):
            yield finding_in(found, rows, faults[rows[0].number])

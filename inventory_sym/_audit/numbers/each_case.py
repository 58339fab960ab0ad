"""A sign that is claimed at the optimum of every case, whatever the parameters.

An example's optimum lies in one case only. So its parameters are scaled, one at a time, until the first-order
conditions have a root inside each of the others.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

from inventory_sym._audit.numbers.routes import Decisions, Parameters
from inventory_sym._audit.numbers.study import Study
from inventory_sym._audit.remarks import SignSeen
from inventory_sym._audit.result import ClaimPart
from inventory_sym._core.deadline import time_limit
from inventory_sym._core.errors import InventorySymError
from inventory_sym._numeric.describe import describe
from inventory_sym._numeric.evaluate import standing
from inventory_sym._numeric.point import Point
from inventory_sym._paper.statement import Claim
from inventory_sym._syntax.tree import Node

_SCALES = (Fraction(4), Fraction(1, 4), Fraction(2), Fraction(1, 2), Fraction(20), Fraction(1, 20))
_POINTS = 3
"""A root need not be the one that the authors mean, so a case is judged by several, which must agree."""

_Root = tuple[Parameters, Decisions]
"""The parameter that was changed, if any, and the decisions."""


def sign_in_each_case(study: Study, claim: Claim) -> list[ClaimPart]:
    cases = study.exact.derivation.cases
    roots: list[list[_Root]] = [[] for _ in cases]
    with suppress(InventorySymError), time_limit(study.seconds):
        for case, root in _roots(study):
            roots[case] += [root] if all(root[1] != other[1] for other in roots[case]) else []
            if min(map(len, roots)) >= _POINTS:
                break
    return [
        _part(
            study, claim, of, found[:_POINTS], tuple(dict.fromkeys(describe(c, study.model) for c in case.conditions))
        )
        for of in claim.of
        for case, found in zip(cases, roots, strict=True)
    ]


def _roots(study: Study) -> Iterator[tuple[int, _Root]]:
    """Each with its case. Under ties the first-order conditions are another matter, and optima are taken."""
    solver, given, start = study.exact, study.parameters(), study.guess(None)
    tied = any(case.ties for case in solver.derivation.cases)
    for change in ({}, *({name: scale * value} for scale in _SCALES for name, value in given.items() if value)):
        for attempt in solver.attempts("optimum" if tied else "stationary", {**given, **change}, start):
            point: Point = {**given, **change, **attempt.decisions}
            steps = (
                {x: at + way * abs((start or attempt.decisions)[x])}
                for x, at in attempt.decisions.items()
                for way in (-1e-3, 1e-3)
            )
            around = [standing(solver.derivation, {**point, **step}) for step in steps]
            if len({near.case for near in around}) == 1 and not any(near.broken for near in around):
                yield around[0].case, (change, attempt.decisions)


def _part(study: Study, claim: Claim, of: Node, roots: list[_Root], case: tuple[str, ...]) -> ClaimPart:
    sign, seen = 1 if claim.sign == "positive" else -1, []
    for change, decisions in roots:
        with suppress(InventorySymError):
            at: Point = {**change, **decisions}
            values = ((s, s.value(of, {**study.parameters(), **at})) for s in reversed(study.derived))
            known = [SignSeen(study.basis(s.route), value, at) for s, value in values if value]
            seen += [one for one in known if sign * one.value > 0][:1] or known[:1]
    outcomes = {sign * one.value > 0 for one in seen}
    if len(outcomes) != 1:
        return ClaimPart(of, None, "undecided", "case-mixed" if seen else "case-not-reached", case=case)
    return ClaimPart(of, None, "holds" if outcomes.pop() else "fails", seen[0], case=case)

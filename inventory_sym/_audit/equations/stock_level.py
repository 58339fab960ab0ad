"""Which of its defining properties a wrong stock level lacks: its ODE, its condition, or its join."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

from sympy import S

from inventory_sym._audit.equations.equal import decide_equal
from inventory_sym._audit.equations.sides import Sides, sides_of
from inventory_sym._audit.verdict import Verdict
from inventory_sym._symbolic.cases.case import Segment
from inventory_sym._symbolic.derivation import Derivation
from inventory_sym._symbolic.proof import residuals
from inventory_sym._symbolic.signs.region import Region
from inventory_sym._syntax import tree

Failure = Literal["ode", "condition", "join"]


def with_failures(derivation: Derivation, verdict: Verdict) -> Verdict:
    of = verdict.equation.of
    if not (isinstance(of, tree.Call) and of == tree.Call(of.name, (tree.Name(tree.TIME),))):
        return verdict
    if of.name not in derivation.model.stocks or verdict.equation.up_to_factor:
        return verdict
    failed: set[Failure] = set()
    for sides in sides_of(derivation, verdict.equation):
        for segment in _segments_under(derivation, of.name, sides):
            names: tuple[Failure, ...] = ("ode", "join" if segment.joined else "condition")
            for name, residual in zip(names, residuals(segment, sides.piece.values[1], derivation.time), strict=True):
                question = replace(sides, piece=replace(sides.piece, values=(S.Zero, residual)))
                if name not in failed and decide_equal(question).outcome == "disagrees":
                    failed.add(name)
    if verdict.cause == "inherited":
        failed.discard("join")  # it does join the printed neighbour
    order: tuple[Failure, ...] = ("ode", "condition", "join")
    return replace(verdict, fails=tuple(name for name in order if name in failed))


def _segments_under(derivation: Derivation, stock: str, sides: Sides) -> Iterator[Segment]:
    region, t = Region(sides.piece.constraints), derivation.time
    for case in derivation.cases:
        if all(region.sign(condition.slack) == 1 for condition in case.conditions):
            yield from (s for s in case.stocks[stock] if region.sign(t - s.start) == region.sign(s.end - t) == 1)

"""How far a wrong formula is from a reference. It only ranks references and readings, and proves nothing."""

from __future__ import annotations

import math

from sympy import Add

from inventory_sym._audit.equations.attempts import may_fail
from inventory_sym._audit.equations.reference import JudgedReading, judge
from inventory_sym._audit.equations.sides import Reference
from inventory_sym._core.errors import InventorySymError
from inventory_sym._paper.statement import Equation
from inventory_sym._symbolic.algebra.normal import NormalForm


def distance(reference: Reference, equation: Equation) -> float:
    with may_fail(InventorySymError):
        return terms_apart(judge(reference, equation, witness=False))
    return math.inf


def terms_apart(found: JudgedReading | None) -> float:
    """The terms of the difference. Those that differ only in what the common denominator holds count as one."""
    with may_fail(InventorySymError):
        if found:
            form = NormalForm()
            (gap,) = form.convert([Add(*found.sides.printed.values()) - Add(*found.sides.derived.values())])
            gap = form.simplified(gap)
            above = [i for i, degree in enumerate(gap.bottom.degrees()) if not degree]
            return len({tuple(monomial[i] for i in above) for monomial in gap.top.monoms()})
    return math.inf

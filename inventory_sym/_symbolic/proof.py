"""Putting a stock level back into its ODE and its condition."""

from __future__ import annotations

from sympy import Expr, Symbol

from inventory_sym._paper.statement import Order
from inventory_sym._symbolic.algebra.normal import is_zero
from inventory_sym._symbolic.cases.case import Case, Segment
from inventory_sym._symbolic.expressions import differentiate, substitute
from inventory_sym._symbolic.series.truncation import closed_form
from inventory_sym._symbolic.signs.region import Region


def residuals(segment: Segment, level: Expr, time: Symbol) -> tuple[Expr, Expr]:
    """What is left of the ODE, and of the condition or join, when `level` is put into them."""
    return (
        differentiate(level, time) - segment.ode.slope_at(level),
        substitute(level, {time: segment.anchor}) - segment.anchor_level,
    )


def prove_case(case: Case, time: Symbol, order: Order) -> str | None:
    """`None` if the closed form of every segment provably solves its problem through `order`; else what is unproved."""
    sign = Region(case.constraints).sign
    for stock, segments in case.stocks.items():
        for segment in segments:
            left = residuals(segment, closed_form(segment.level, order), time)
            for name, residual in zip(("ODE", "condition"), left, strict=True):
                # Closing may split an integral into parts that no longer cancel.
                if not (is_zero(closed_form(residual, order), sign) or is_zero(residual, sign)):
                    return (
                        f"the solution for {stock} in phase {segment.phase + 1} could not be proved to meet its {name}"
                    )
    return None

"""What the kernels of one case compute, as programs that hold no names and can be sent to another machine."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

from sympy import Add, Expr, S, Symbol

from inventory_sym._numeric.evaluate import float_form
from inventory_sym._numeric.program import Program, compile_program
from inventory_sym._optimise.problem import Problem
from inventory_sym._symbolic.expressions import differentiate, symbols_in
from inventory_sym._symbolic.signs.inequality import Inequality

_Row = tuple[Expr, ...]
"""The slopes and then the constant of a slack that is linear in the decisions."""


@dataclass(frozen=True, eq=False)
class Plan:
    """The inputs of each program are the parameters, and then the decisions."""

    decisions: int
    linear: int
    curved: int
    ties: int
    bounds: Program
    """The rows of the linear constraints, and then the rows that they imply for the earlier decisions."""
    strict: tuple[bool, ...]
    """For each row of `bounds`."""
    unattained: int
    """The strict inequalities, as bits."""
    slopes: Program
    """For the objective, each curved slack and each tie: the value, the gradient, and the Hessian's lower half."""
    values: Program
    """The objective as it is minimised, and then the quantities."""
    exact_ties: tuple[Program, ...]
    """For a truncated model, the terms of each tie before it was truncated."""


def plan_of(posed: Problem, case: int, parameters: Sequence[Symbol]) -> tuple[Plan, tuple[Inequality, ...]]:
    """The plan, and the inequalities in its order: linear, curved, then pins."""
    derivation, order, names = posed.derivation, posed.order, posed.model.quantities
    problem, decisions = posed.programme(case), derivation.decisions
    length, inputs = len(decisions) + 1, [*parameters, *decisions]
    linear = problem.linear
    rows = [problem.coefficients[k * length : (k + 1) * length] for k in range(len(linear))]
    stated = [(row, constraint.strict) for row, constraint in zip(rows, linear, strict=True)]
    bounds = stated + _implied(stated, len(decisions))
    slopes = []
    for expr in problem.everything.exprs:
        gradient = [differentiate(expr, x) for x in decisions]
        slopes += [expr, *gradient, *(differentiate(g, x) for k, g in enumerate(gradient) for x in decisions[: k + 1])]
    quantities = [float_form(derivation.cases[case].quantities[name], order) for name in names]
    exact_ties = () if order == "exact" else derivation.cases[case].ties
    plan = Plan(
        len(decisions),
        len(linear),
        len(problem.curved),
        len(problem.ties),
        compile_program([entry for row, _ in bounds for entry in row], inputs),
        tuple(strict for _, strict in bounds),
        sum(constraint.strict << k for k, constraint in enumerate((*linear, *problem.curved))),
        compile_program(slopes, inputs),
        compile_program([problem.objective, *(q if symbols_in(q) <= {*inputs} else S.NaN for q in quantities)], inputs),
        tuple(compile_program(Add.make_args(float_form(tie, "exact")), inputs) for tie in exact_ties),
    )
    return plan, (*linear, *problem.curved, *problem.pins)


def _implied(stated: list[tuple[_Row, bool]], decisions: int) -> list[tuple[_Row, bool]]:
    """Fourier and Motzkin's elimination, for all parameters at once. It leaves out a slope whose sign is open."""
    rows = list(stated)
    for k in reversed(range(decisions)):
        last = [(row, strict) for row, strict in rows if row[k] != 0 and not any(row[k + 1 : -1])]
        lows = [(row, strict) for row, strict in last if row[k].is_nonnegative]
        highs = [(row, strict) for row, strict in last if row[k].is_nonpositive]
        for (low, low_strict), (high, high_strict) in product(lows, highs):
            row = tuple(a * -high[k] + b * low[k] for a, b in zip(low, high, strict=True))
            implied = row, (low_strict or high_strict) and low[k].is_Number and high[k].is_Number
            if implied not in rows:
                rows.append(implied)
    return rows[len(stated) :]

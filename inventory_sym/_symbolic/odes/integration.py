"""I' = f(t), as in a phase of shortage: the level is the integral of f."""

from __future__ import annotations

from sympy import Expr

from inventory_sym._symbolic.expressions import quad, symbols_in
from inventory_sym._symbolic.odes.problem import LEVEL, InitialValueProblem, Ode


def matches(ode: Ode) -> bool:
    return LEVEL not in symbols_in(ode.slope)


def solve(problem: InitialValueProblem) -> Expr:
    t = problem.ode.time
    return problem.level + quad(problem.ode.slope, t, problem.anchor, t)

"""I' = inflow(t) - rate(t)*I: the level at the anchor and each later inflow, times the share of it that survives."""

from __future__ import annotations

from sympy import Expr, Symbol, exp

from inventory_sym._symbolic.calculus.integrate import close
from inventory_sym._symbolic.expressions import product, quad, substitute
from inventory_sym._symbolic.odes.problem import InitialValueProblem, Ode

_ARRIVAL = Symbol("_s", real=True)


def matches(ode: Ode) -> bool:
    return ode.is_linear


def solve(problem: InitialValueProblem) -> Expr:
    ode, t = problem.ode, problem.ode.time

    def survival(since: Expr) -> Expr:
        return exp(close(quad(ode.rate, t, t, since)))

    gained = quad(product(substitute(ode.inflow, {t: _ARRIVAL}), survival(_ARRIVAL)), _ARRIVAL, problem.anchor, t)
    return product(problem.level, survival(problem.anchor)) + gained

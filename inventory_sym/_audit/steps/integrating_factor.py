"""The integrating factor has a wrong sign, is left out on one side, or takes a varying rate for a constant one."""

from __future__ import annotations

from functools import partial

from sympy import Add, S, exp

from inventory_sym._audit.steps.operations import Misstep, Offers, Operation, Solving
from inventory_sym._symbolic.expressions import symbols_in


def offers(operation: Operation) -> Offers:
    if not (isinstance(operation, Solving) and (ode := operation.problem.ode).is_linear and ode.rate != 0):
        return
    total = operation.gathered(ode.rate)
    right, level = exp(total), operation.level
    for term in dict.fromkeys((ode.rate, *Add.make_args(ode.rate))):
        wrong = exp(total - 2 * operation.gathered(term))
        yield Misstep("factor-sign", (wrong, right)), partial(level, wrong, wrong)
        yield Misstep("factor-sign-inside", (wrong, right)), partial(level, wrong, right)
        yield Misstep("factor-sign-outside", (wrong, right)), partial(level, right, wrong)
    yield Misstep("factor-lost-inside", (right,)), partial(level, S.One, right)
    yield Misstep("factor-lost-outside", (right,)), partial(level, right, S.One)
    if ode.time in symbols_in(ode.rate):
        wrong = exp(ode.rate * ode.time)
        yield Misstep("rate-not-integrated", (wrong, right)), partial(level, wrong, wrong)

"""A condition such as I(t1) = 0 is imposed on every piece of the stock, where each should join its neighbour."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from inventory_sym._audit.steps.operations import Misstep, Offers, Operation, Solving
from inventory_sym._symbolic.odes.methods import method_for


def offers(operation: Operation) -> Offers:
    if isinstance(operation, Solving) and (method := method_for(operation.problem.ode)):
        for condition, (time, level) in operation.conditions.items():
            problem = replace(operation.problem, anchor=time, level=level)
            yield Misstep("condition-on-every-piece", (condition,)), partial(method.solve, problem)

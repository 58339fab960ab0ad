"""An integral runs over the wrong interval: another time of the model stands for one of its limits."""

from __future__ import annotations

from functools import partial

from sympy import Add, Expr

from inventory_sym._audit.steps.operations import Integrating, Misstep, Offers, Operation
from inventory_sym._symbolic.expressions import quad


def offers(operation: Operation) -> Offers:
    """The integrand keeps its formula up to the new limit, or it changes at the break points on the way."""
    if not isinstance(operation, Integrating):
        return
    lower, upper = operation.parts[0][0], operation.parts[-1][1]
    for time in (time for time in operation.times if time not in (lower, upper)):
        for limit, ends in zip(operation.limits, ((time, upper), (lower, time)), strict=True):
            shown = (operation.site, time, limit)
            yield Misstep("wrong-limit", shown), partial(_stretched, operation, *ends)
            if operation.over:
                yield Misstep("wrong-limit", shown, 1), partial(operation.over, *ends)


def _stretched(operation: Integrating, lower: Expr, upper: Expr) -> Expr:
    last = len(operation.parts) - 1
    return Add(
        *(
            quad(integrand, x, start if i else lower, end if i < last else upper)
            for i, (start, end, x, integrand) in enumerate(operation.parts)
        )
    )

"""A term of Leibniz's rule is lost: a limit that moves is taken for a constant, or the integrand is."""

from __future__ import annotations

from functools import partial

from sympy import Add, Expr, Symbol

from inventory_sym._audit.steps.operations import Integrating, Misstep, Offers, Operation, held
from inventory_sym._symbolic.expressions import quad, substitute, symbols_in


def offers(operation: Operation) -> Offers:
    if not isinstance(operation, Integrating):
        return
    for x in operation.moving:
        if any(x in symbols_in(start) | symbols_in(end) for start, end, *_ in operation.parts):
            yield Misstep("limit-held", (operation.site, x)), partial(_integral, operation, x, limits=True)
            if any(x in symbols_in(integrand) for *_, integrand in operation.parts):
                yield Misstep("integrand-held", (operation.site, x)), partial(_integral, operation, x, limits=False)


def _integral(operation: Integrating, x: Symbol, *, limits: bool) -> Expr:
    hold = partial(substitute, values={x: held(x)})
    return Add(
        *(
            quad(integrand, variable, hold(start), hold(end)) if limits else quad(hold(integrand), variable, start, end)
            for start, end, variable, integrand in operation.parts
        )
    )

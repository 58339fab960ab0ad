"""One piece of a piecewise formula is used where another holds: in one integral, or everywhere."""

from __future__ import annotations

from functools import partial

from inventory_sym._audit.steps.operations import Branching, Integrating, Misstep, Offers, Operation
from inventory_sym._symbolic.expressions import quad


def offers(operation: Operation) -> Offers:
    if isinstance(operation, Branching):
        for branch in operation.branches:
            yield Misstep("wrong-branch", (operation.name, branch)), partial(operation.read, branch)
    elif isinstance(operation, Integrating) and len(parts := operation.parts) > 1:
        for start, end, x, integrand in parts:
            step = Misstep("one-piece-throughout", (operation.site, start, end))
            yield step, partial(quad, integrand, x, parts[0][0], parts[-1][1])

"""The list of ODE methods. The first that matches is used.

No method is trusted: `proof.py` puts each solution back into its ODE and its condition before a formula or a verdict
is given.
"""

from __future__ import annotations

from typing import Protocol

from sympy import Expr

from inventory_sym._symbolic.odes import integrating_factor, integration
from inventory_sym._symbolic.odes.problem import InitialValueProblem, Ode


class OdeMethod(Protocol):
    """A module with these two functions."""

    def matches(self, ode: Ode) -> bool: ...

    def solve(self, problem: InitialValueProblem) -> Expr:
        """The level as an expression in the ODE's time. Its integrals are best left open, for truncation."""


METHODS: tuple[OdeMethod, ...] = (integration, integrating_factor)


def method_for(ode: Ode) -> OdeMethod | None:
    return next((method for method in METHODS if method.matches(ode)), None)

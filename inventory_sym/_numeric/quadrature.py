"""The tanh-sinh rule on the unit interval: its nodes, and its settings.

The rule is the trapezium rule in t, after the change of variable u = 1/(1 + exp(-pi*sinh(t))). Its nodes crowd towards
both ends, so it loses no digits to an integrable singularity there, such as u^(beta - 1), or to a thin boundary layer.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class QuadratureRule:
    """How hard to integrate. The step is 2^-level."""

    first_level: int
    last_level: int
    tolerance: Any
    """Levels are added until they change an integral by less than this share of the integral of |f|."""
    reach: float = 3.25
    """The largest t. At 3.25 the last node is 1e-18 of the width away from a limit."""
    singular_reach: float = 5.25
    """The same if the integrand is still large there. At 5.25 the last node is 1e-130 away."""


def tanh_sinh(t: Any, step: Any, pi: Any = np.pi) -> tuple[Any, Any]:
    """The nodes u and their weights, for an array `t` that is symmetric about 0 and spaced by `step`.

    The nodes in reverse are 1 - u, to full precision. `t` may hold Arb's balls, if `pi` is one too.
    """
    nodes = 1 / (1 + np.exp(np.sinh(t) * -pi))
    return nodes, np.cosh(t) * pi * nodes * nodes[::-1] * step

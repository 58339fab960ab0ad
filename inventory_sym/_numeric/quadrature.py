"""The nodes of the tanh-sinh rule, on the unit interval.

The rule is the trapezium rule in t, after the change of variable u = 1/(1 + exp(-pi*sinh(t))). Its nodes crowd towards
both ends, so it loses no digits to an integrable singularity there, such as u^(beta - 1), or to a thin boundary layer.
"""

from __future__ import annotations

from typing import Any

import numpy as np


def tanh_sinh(t: Any, step: Any, pi: Any = np.pi) -> tuple[Any, Any]:
    """The nodes u and their weights, for an array `t` that is symmetric about 0 and spaced by `step`.

    The nodes in reverse are 1 - u, to full precision. `t` may hold Arb's balls, if `pi` is one too.
    """
    nodes = 1 / (1 + np.exp(np.sinh(t) * -pi))
    return nodes, np.cosh(t) * pi * nodes * nodes[::-1] * step

"""Rules of quadrature, in tiers from cheap to fine. A row climbs until two rules agree on it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from inventory_sym.numeric.arithmetic import Array


@dataclass(frozen=True, eq=False)
class Tier:
    """A rule has a line for each node: the shares of the interval before and after it, and its weight."""

    probing: Array
    searching: Array
    checking: Array


def _gauss(count: int) -> Array:
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return np.column_stack([1 + nodes, 1 - nodes, weights]) / 2


def _tanh_sinh(count: int, reach: float) -> Array:
    """For an end at which the integrand is not smooth, as with a Weibull rate. A longer `reach` comes nearer to it."""
    t = np.linspace(-reach, reach, count)
    passed = 1 / (1 + np.exp(-np.pi * np.sinh(t)))
    weights = np.cosh(t) * passed * passed[::-1]
    return np.column_stack([passed, passed[::-1], weights / weights.sum()])


TIERS = (
    Tier(_gauss(3), _gauss(7), _gauss(10)),
    Tier(_gauss(5), _gauss(16), _gauss(22)),
    Tier(_gauss(6), _tanh_sinh(27, 2.8), _tanh_sinh(35, 3.1)),
    Tier(_tanh_sinh(15, 2.8), _tanh_sinh(45, 3.8), _tanh_sinh(59, 4.1)),
    Tier(_tanh_sinh(41, 3.5), _tanh_sinh(121, 5.0), _tanh_sinh(161, 5.3)),
)

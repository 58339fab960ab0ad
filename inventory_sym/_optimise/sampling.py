"""Evenly spread points, the same in every run."""

from __future__ import annotations

import numpy as np
from scipy.optimize import brentq

from inventory_sym._numeric.arithmetic import Array


def low_discrepancy(count: int, dimensions: int) -> Array:
    """Rows in the open unit cube, from its centre: the Kronecker sequence of the generalised golden ratio.

    SciPy's sequences would serve, but `scipy.stats` takes longer to import than most models take to solve.
    """
    ratio = brentq(lambda x: x ** (dimensions + 1) - x - 1, 1, 2, xtol=1e-16)
    return (0.5 + np.arange(count)[:, None] / ratio ** np.arange(1, dimensions + 1)) % 1

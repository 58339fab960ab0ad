"""Whether a point truly meets the ties and the nonlinear constraints.

Newton's method trusts slopes, and far out floats give a tie any slope, or no value but zero. So this test uses only
signs that are certain: a tie is met where it takes both among feasible points close by, and a slack where it takes one.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from inventory_sym._numeric.arithmetic import Array
from inventory_sym._optimise import tolerances as tol
from inventory_sym._optimise.geometry import scale_of
from inventory_sym._optimise.search.subproblem import CaseProblem

_IN_SIGHT = 1e-3
"""The distance within which a start must be of the constraints, for a descent from it to be worth trying."""
_DIP = 100
"""A tie that is this many times as large on either side of a point may touch zero there without crossing it."""


def meets(sub: CaseProblem, x: Array, reach: float = tol.CLOSE) -> bool | None:
    """Whether they hold within a share `reach` of `x`. `None` if that cannot be told."""
    if not sub.programme.constraints.exprs:
        return True
    shifts = np.diag(scale_of(x) * reach)
    points = np.array([x, *(sub.polyhedron.clip(y, 0 * x) for y in (*(x + shifts), *(x - shifts)))])
    is_equality = sub.is_equality[len(sub.linear) :]
    for low, high in _enclosures(sub, points):
        if ((low >= 0).any(axis=0) & ((high <= 0).any(axis=0) | ~is_equality)).all():
            return True
        least = np.where(high < 0, -high, np.where(is_equality & (low > 0), low, 0))
        one_sided = (high < 0).all(axis=0) | (is_equality & (low > 0).all(axis=0))
        dips = (least[1:] > _DIP * least[0]).reshape(2, len(x), -1).all(axis=0).any(axis=0)
        if (one_sided & ~dips).any() and (points != x).any():
            return False
    return None


def is_astray(sub: CaseProblem, x: Array) -> bool:
    """Whether `x` is certainly nowhere near meeting them, whatever Newton's method made of it."""
    return meets(sub, x, _IN_SIGHT) is False


def _enclosures(sub: CaseProblem, points: Array) -> Iterator[tuple[Array, Array]]:
    """Lower and upper bounds, by point and constraint: in floats, and then in balls."""
    yield sub.constraints.float_ranges(points)
    yield sub.constraints.ball_ranges(points)

"""The polyhedron that the linear constraints of a case leave to the decisions."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from inventory_sym._numeric.arithmetic import Array

_ROUNDING = 1e-14
TOUCHING = 1e-12
"""A point this near to a constraint, in units of its own size, lies on it."""

_Rows = dict[tuple[float, ...], tuple[float, bool]]
"""`slopes . x + offset >= 0`, as the offset and the strictness for each vector of slopes."""


@dataclass(frozen=True)
class Region:
    """Each decision's bounds, given those before it. A point within them can always be completed."""

    lower: tuple[Array, ...]
    upper: tuple[Array, ...]
    """A row for each bound: its slopes in the earlier decisions, and then its constant."""

    def ends(self, k: int, x: Array) -> tuple[Array, Array]:
        """The bounds of decision `k`, at a point or at each row of `x`."""
        low, high = (x[..., :k] @ rows[:, :k].T + rows[:, k] for rows in (self.lower[k], self.upper[k]))
        return low.max(axis=-1), high.min(axis=-1)

    def clip(self, x: Array, scale: Array) -> Array:
        """A point inside, which lies exactly on any bound that `x` touches."""
        x = x.copy()
        for k, slop in enumerate(scale * 2 * TOUCHING):
            low, high = self.ends(k, x)
            x[k] = low if x[k] <= low + slop else high if x[k] >= high - slop else x[k]
        return x

    def place(self, z: Array, largest: float = 1e8) -> Array:
        """Map rows of real numbers inside, so that logistic ones cover the middle, the edges and every magnitude."""
        x = np.empty_like(z)
        for k, plain in enumerate(z.T):
            low, high = self.ends(k, x)
            stretched = np.clip(plain * (1 + abs(plain) / 2), -30, 30)
            if np.isfinite(low).all() and np.isfinite(high).all():
                x[:, k] = low + (high - low) / (1 + np.exp(-stretched))
            elif np.isfinite(low).all() or np.isfinite(high).all():
                end, sign = (low, 1) if np.isfinite(low).all() else (high, -1)
                away = np.where(
                    end == 0,
                    np.exp(np.clip(3 * plain + plain.clip(0) ** 3 / 40, -25, 35)),
                    abs(end) * np.exp(stretched),
                )
                x[:, k] = end + sign * np.minimum(away, largest + 100 * abs(end))
            else:
                x[:, k] = np.sinh(np.clip(3 * plain, -21, 21)) / 10
        return x


def region_of(slopes: Array, offsets: Array, strict: list[bool]) -> Region | None:
    """Where `slopes @ x + offsets >= 0`, by Fourier and Motzkin's elimination; `None` if that is nowhere."""
    rows: _Rows = {}
    for row, offset, is_strict in zip(slopes.tolist(), offsets.tolist(), strict, strict=True):
        _keep_tightest(rows, row, offset, is_strict)
    lower: list[Array] = []
    upper: list[Array] = []
    for k in reversed(range(slopes.shape[1])):
        ends = [([-a / row[k] for a in (*row[:k], b)], row[k], s) for row, (b, s) in rows.items() if row[k]]
        rows = {row[:k]: rest for row, rest in rows.items() if not row[k]}
        lows, highs = ([(end, s) for end, slope, s in ends if sign * slope > 0] for sign in (1, -1))
        for low, low_strict in lows:
            for high, high_strict in highs:
                *row, offset = (
                    0.0 if abs(b - a) <= _ROUNDING * abs(a) else b - a for a, b in zip(low, high, strict=True)
                )
                _keep_tightest(rows, row, offset, low_strict or high_strict)
        lower.insert(0, np.array([end for end, _ in lows] or [[0] * k + [-np.inf]]))
        upper.insert(0, np.array([end for end, _ in highs] or [[0] * k + [np.inf]]))
    if any(offset < 0 or (offset == 0 and is_strict) for offset, is_strict in rows.values()):
        return None
    return Region(tuple(lower), tuple(upper))


def _keep_tightest(rows: _Rows, row: list[float], offset: float, strict: bool) -> None:
    size = max(map(abs, row), default=0) or 1
    key, offset = tuple(a / size for a in row), offset / size
    if key not in rows or (offset, not strict) < (rows[key][0], not rows[key][1]):
        rows[key] = (offset, strict)

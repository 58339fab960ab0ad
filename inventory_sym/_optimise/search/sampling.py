"""Feasible points of every magnitude in a case, and those among them from which to descend."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from inventory_sym._numeric.arithmetic import Array
from inventory_sym._numeric.floats import COARSE
from inventory_sym._optimise.search.neighbours import first_among_neighbours
from inventory_sym._optimise.search.surface import Surface

_ON_CONSTRAINT = 1e-6


@dataclass(frozen=True)
class Sample:
    points: Array
    """Feasible points at which the objective has a value, best first."""
    values: Array
    places: Array
    """The same points in coordinates in which they are spread evenly."""
    undefined: bool
    """Whether there are none because the formulas gave no values, and not for want of feasible points."""
    skipped: Array = ()
    """The feasible points at which floats gave no value, or an enormous one."""

    def below(self, level: float) -> Sample:
        kept = self.values < level
        return replace(self, points=self.points[kept], values=self.values[kept], places=self.places[kept])

    def starts(self) -> Array:
        """The points that are lower than all their neighbours, best first: one or a few for each valley."""
        count, dimensions = self.points.shape
        if count < 2:
            return self.points
        return self.points[first_among_neighbours(self.places, min(count, 2 * dimensions + 4))]


def sample(surface: Surface, count: int, patience: int = 30) -> Sample:
    """A point is given `patience` steps to reach the ties and the curved constraints."""
    z = _spread(count, len(surface.problem.decisions))
    defined = True
    if surface.problem.limits.exprs:
        z, defined = _project(surface, z, patience)
    points = _place(surface, z)
    distinct = np.unique(points, axis=0, return_index=True)[1]
    z, points = z[distinct], points[distinct]
    values = surface.everything.values(points, COARSE)[:, 0] if len(points) else np.zeros(0)
    order = np.argsort(values, kind="stable")
    order = order[abs(values[order]) < 1e150]
    undefined = not len(order) and (len(points) > 0 or not defined)
    return Sample(points[order], values[order], np.tanh(z[order] / 3), undefined, points[~(abs(values) < 1e150)])


def sample_around(surface: Surface, x: Array, scale: Array, count: int, reach: float) -> Sample:
    """Points from a thousandth of `scale` to `reach` times it away from `x`, where no tie would forbid that."""
    z = _spread(count, len(x) + 1)
    shifts = z[:, 1:] * 1e-3 * (reach / 1e-3) ** (1 / (1 + np.exp(z[:, :1])))
    points = x + scale * np.where(x > 0, np.expm1(shifts), shifts)
    points = points[(points @ surface.slopes.T + surface.offsets >= 0).all(axis=1) & (not surface.problem.ties)]
    values = surface.everything.values(points, COARSE) if len(points) else np.zeros((0, 1))
    order = np.argsort(values[:, 0], kind="stable")
    order = order[np.isfinite(values[order, 0]) & (values[order, 1:] >= 0).all(axis=1)]
    return Sample(points[order], values[order, 0], np.arcsinh(points[order] / scale * 100), False)


def _place(surface: Surface, z: Array) -> Array:
    """Quadrature fails far out, but a truncated cost needs none, and may turn downwards only there."""
    return surface.region.place(z, 1e8 if surface.problem.everything.values.depth else 1e13)


@cache
def _spread(count: int, dimensions: int) -> Array:
    """A logistic distribution, from the multiples of the generalised golden ratio: even, and the same in every run."""
    ratio = 2.0
    for _ in range(60):
        ratio = (1 + ratio) ** (1 / (dimensions + 1))
    uniform = (0.5 + np.arange(count)[:, None] / ratio ** np.arange(1, dimensions + 1)) % 1
    return np.log(uniform / (1 - uniform))


def _project(surface: Surface, z: Array, patience: int) -> tuple[Array, bool]:
    """Move points onto the ties and into the curved constraints, and say whether these had a value anywhere.

    Newton's method works in the coordinates of `Region.place`, in which no step can break a linear constraint.
    """
    is_tie = surface.is_tie[len(surface.linear) :]
    dimensions = z.shape[1]
    arrived = [z[:0]]
    defined = False
    for _ in range(patience):
        if not len(z):
            break
        shifted = z + 1e-6 * np.eye(dimensions + 1, dimensions, -1)[:, None]
        x, *moved = _place(surface, shifted.reshape(-1, dimensions)).reshape(shifted.shape)
        limits = surface.limits.slopes(x, COARSE)
        defined |= bool(np.isfinite(limits[..., 0]).all(axis=1).any())
        lengths = abs(limits[..., 1:] * x[:, None]).max(axis=2) + 1e-300
        wanted = is_tie | ~(limits[..., 0] >= 0)
        gaps = np.where(wanted, limits[..., 0] / lengths, 0)
        rows = limits[..., 1:] / lengths[..., None] @ ((np.array(moved) - x) * 1e6).transpose(1, 2, 0)
        rows = np.where(wanted[..., None], rows, 0)
        there = (abs(gaps) < _ON_CONSTRAINT).all(axis=1)
        arrived.append(z[there])
        going = ~there & np.isfinite(rows).all(axis=(1, 2)) & (abs(gaps) < 1e100).all(axis=1)
        z, rows, gaps = z[going], rows[going], gaps[going]
        square = rows @ rows.transpose(0, 2, 1)
        square += np.eye(len(is_tie)) * (1e-12 * square + 1e-30)
        step = -(rows.transpose(0, 2, 1) @ np.linalg.solve(square, gaps[..., None]))[..., 0]
        z = z + step / np.maximum(1, abs(step).max(axis=1, initial=0) / 0.7)[:, None]
        z = z[(abs(z) < 14).all(axis=1)]
    return np.vstack(arrived), defined

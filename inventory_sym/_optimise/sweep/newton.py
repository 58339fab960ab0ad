"""One step of Newton's method under constraints, on lanes: a small quadratic program, solved by active sets.

The objective is in units of its own size.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from inventory_sym._numeric.vectors.lanes import Lanes, Value, Variable, dot, lanes, largest, loop, smallest, where
from inventory_sym._optimise import tolerances as tol

Vector = Sequence[Value]
Matrix = Sequence[Vector]

_FLAT = 1e-7
"""A pivot or a multiplier below this may be zero."""


@dataclass(frozen=True)
class Linearised:
    """A constraint near a point: `slack + normal . move` is at least zero, or is zero for an equality."""

    normal: Vector
    slack: Value
    is_equality: bool


@dataclass(frozen=True)
class QpSolution:
    step: list[Lanes]
    multipliers: list[Lanes]
    """The multiplier of each constraint."""
    solved: Lanes
    strict: Lanes
    """Whether the reduced Hessian is positive definite, and each active inequality has a positive multiplier."""


def solve_qp(
    gradient: Vector, hessian: Matrix, constraints: Sequence[Linearised], radius: Lanes, wanted: Lanes
) -> QpSolution:
    """Each turn goes towards the minimum on the working set, and then adds a constraint to that or drops one."""
    step = [Variable(0.0) for _ in gradient]
    working = [Variable(constraint.is_equality or lanes(constraint.slack) < -1e-13) for constraint in constraints]
    multipliers = [Variable(0.0) for _ in constraints]
    going, strict, turns = Variable(wanted), Variable(False), Variable(0.0)
    with loop() as go_on_if_any:
        go_on_if_any(going.get() & (turns.get() < 2 * len(gradient) + 3))
        turns.set(turns.get() + 1)
        running, here, holds = going.get(), [s.get() for s in step], [w.get() for w in working]
        target, estimates, convex = _minimum_on(gradient, hessian, constraints, holds, radius)
        way = [b - a for a, b in zip(here, target, strict=True)]
        shares = {}
        for k, constraint in enumerate(constraints):
            if not constraint.is_equality:
                room = largest(constraint.slack + dot(constraint.normal, here), 0.0)
                closing = lanes(-dot(constraint.normal, way))
                shares[k] = where(~holds[k] & (closing > room + tol.RESOLUTION), room / closing, math.inf)
        share, weakest = smallest(1.0, *shares.values()), smallest(0.0, *(estimates[k] for k in shares))
        blocked = share < 1
        released = ~blocked & (weakest < -1e-14)
        first = lanes(True)
        for k in shares:
            hit = first & blocked & shares[k].equals(share)
            first = first & ~hit
            working[k].set(hit | (holds[k] & ~(released & lanes(estimates[k]).equals(weakest))), running)
            convex = convex & ~(holds[k] & (lanes(estimates[k]) < _FLAT))
        for variable, start, change in zip(step, here, way, strict=True):
            variable.set(start + share * change, running)
        for variable, estimate in zip(multipliers, estimates, strict=True):
            variable.set(estimate, running)
        strict.set(convex, running)
        going.set(running & (blocked | released))
    return QpSolution([s.get() for s in step], [f.get() for f in multipliers], ~going.get(), strict.get())


def _minimum_on(
    gradient: Vector, hessian: Matrix, constraints: Sequence[Linearised], holds: Sequence[Lanes], radius: Lanes
) -> tuple[Vector, Vector, Lanes]:
    """The minimum on the working set, the multipliers there, and whether it is a true minimum."""
    axes = range(len(gradient))
    free: Matrix = [[float(i == j) for j in axes] for i in axes]  # projects on the directions that are left
    move: Vector = [0.0 for _ in axes]
    duals = {}
    for k in sorted(range(len(constraints)), key=lambda k: not constraints[k].is_equality):
        rest = [dot(row, constraints[k].normal) for row in free]
        square = lanes(dot(rest, rest))
        share = where(holds[k] & (square > 1e-20), 1 / square, 0.0)
        duals[k] = dual = [entry * share for entry in rest]
        residual = constraints[k].slack + dot(constraints[k].normal, move)
        move = [m - d * residual for m, d in zip(move, dual, strict=True)]
        free = symmetric([[free[i][j] - dual[i] * rest[j] for j in range(i + 1)] for i in axes])
    slope = [g + dot(row, move) for g, row in zip(gradient, hessian, strict=True)]
    product = [[dot(row, column) for row in hessian] for column in free]
    reduced = [[dot(free[i], product[j]) + (float(i == j) - free[i][j]) for j in range(i + 1)] for i in axes]
    downhill, convex = _solve(reduced, [-dot(row, slope) for row in free], radius)
    move = [m + dot(row, downhill) for m, row in zip(move, free, strict=True)]
    slope = [g + dot(row, move) for g, row in zip(gradient, hessian, strict=True)]
    estimates: list[Value] = [0.0] * len(constraints)
    for k in reversed(duals):
        estimates[k] = dot(duals[k], slope)
        slope = [s - estimates[k] * n for s, n in zip(slope, constraints[k].normal, strict=True)]
    return move, estimates, convex


def symmetric(lower: Matrix) -> Matrix:
    """The whole matrix, from its lower half."""
    return [[lower[max(i, j)][min(i, j)] for j in range(len(lower))] for i in range(len(lower))]


def _solve(lower: list[list[Value]], right: list[Value], radius: Lanes) -> tuple[Vector, Lanes]:
    """Elimination in a symmetric system. A pivot that would lead uphill, or far beyond `radius`, is raised."""
    count, convex = len(right), lanes(True)
    for k in range(count):
        pivot = lanes(lower[k][k])
        convex = convex & (pivot > _FLAT)
        mirrored = pivot * -0.25 if k + 1 < count else 0.0  # keeps the later pivots from blowing up
        lower[k][k] = 1 / largest(pivot, mirrored, abs(right[k]) / (2 * radius), 1e-14)
        for i in range(k + 1, count):
            factor = lower[i][k] * lower[k][k]
            right[i] -= factor * right[k]
            for j in range(k + 1, i + 1):
                lower[i][j] -= factor * lower[j][k]
    for k in reversed(range(count)):
        right[k] = (right[k] - sum(lower[i][k] * right[i] for i in range(k + 1, count))) * lower[k][k]
    return right, convex

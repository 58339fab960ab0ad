"""One step of Newton's method under constraints, on lanes: a small quadratic program, solved by active sets.

The objective is in units of its own size.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from inventory_sym._numeric.vectors.lanes import Lanes, Value, Variable, dot, lanes, largest, loop, smallest, where

Vector = Sequence[Value]
Matrix = Sequence[Vector]

_FLAT = 1e-7
"""Curvature or force below this decides nothing."""


@dataclass(frozen=True)
class Limit:
    """A constraint near a point: `gap + normal . move` is at least zero, or is zero for a tie."""

    normal: Vector
    gap: Value
    is_tie: bool


@dataclass(frozen=True)
class Move:
    step: list[Lanes]
    forces: list[Lanes]
    """The multiplier of each limit."""
    solved: Lanes
    firm: Lanes
    """Whether the objective curves upwards in each free direction, and presses on each limit that holds it."""


def newton_move(gradient: Vector, curvature: Matrix, limits: Sequence[Limit], radius: Lanes, wanted: Lanes) -> Move:
    """Each turn goes towards the minimum on the limits that are held, and then takes up one limit or lets go of one."""
    step = [Variable(0.0) for _ in gradient]
    held = [Variable(limit.is_tie or lanes(limit.gap) < -1e-13) for limit in limits]
    forces = [Variable(0.0) for _ in limits]
    going, firm, turns = Variable(wanted), Variable(False), Variable(0.0)
    with loop() as go_on_if_any:
        go_on_if_any(going.get() & (turns.get() < 2 * len(gradient) + 3))
        turns.set(turns.get() + 1)
        active, here, holds = going.get(), [s.get() for s in step], [h.get() for h in held]
        target, pulls, convex = _minimum_on(gradient, curvature, limits, holds, radius)
        way = [b - a for a, b in zip(here, target, strict=True)]
        shares = {}
        for k, limit in enumerate(limits):
            if not limit.is_tie:
                room, closing = largest(limit.gap + dot(limit.normal, here), 0.0), lanes(-dot(limit.normal, way))
                shares[k] = where(~holds[k] & (closing > room + 1e-15), room / closing, math.inf)
        share, weakest = smallest(1.0, *shares.values()), smallest(0.0, *(pulls[k] for k in shares))
        blocked = share < 1
        released = ~blocked & (weakest < -1e-14)
        first = lanes(True)
        for k in shares:
            hit = first & blocked & shares[k].equals(share)
            first = first & ~hit
            held[k].set(hit | (holds[k] & ~(released & lanes(pulls[k]).equals(weakest))), active)
            convex = convex & ~(holds[k] & (lanes(pulls[k]) < _FLAT))
        for variable, start, change in zip(step, here, way, strict=True):
            variable.set(start + share * change, active)
        for variable, pull in zip(forces, pulls, strict=True):
            variable.set(pull, active)
        firm.set(convex, active)
        going.set(active & (blocked | released))
    return Move([s.get() for s in step], [f.get() for f in forces], ~going.get(), firm.get())


def _minimum_on(
    gradient: Vector, curvature: Matrix, limits: Sequence[Limit], holds: Sequence[Lanes], radius: Lanes
) -> tuple[Vector, Vector, Lanes]:
    """The minimum where the held limits are met, their multipliers, and whether it is a true minimum."""
    axes = range(len(gradient))
    free: Matrix = [[float(i == j) for j in axes] for i in axes]  # projects on the directions that are left
    move: Vector = [0.0 for _ in axes]
    duals = {}
    for k in sorted(range(len(limits)), key=lambda k: not limits[k].is_tie):
        rest = [dot(row, limits[k].normal) for row in free]
        square = lanes(dot(rest, rest))
        share = where(holds[k] & (square > 1e-20), 1 / square, 0.0)
        duals[k] = dual = [entry * share for entry in rest]
        miss = limits[k].gap + dot(limits[k].normal, move)
        move = [m - d * miss for m, d in zip(move, dual, strict=True)]
        free = symmetric([[free[i][j] - dual[i] * rest[j] for j in range(i + 1)] for i in axes])
    slope = [g + dot(row, move) for g, row in zip(gradient, curvature, strict=True)]
    bent = [[dot(row, column) for row in curvature] for column in free]
    reduced = [[dot(free[i], bent[j]) + (float(i == j) - free[i][j]) for j in range(i + 1)] for i in axes]
    downhill, convex = _solve(reduced, [-dot(row, slope) for row in free], radius)
    move = [m + dot(row, downhill) for m, row in zip(move, free, strict=True)]
    slope = [g + dot(row, move) for g, row in zip(gradient, curvature, strict=True)]
    pulls: list[Value] = [0.0] * len(limits)
    for k in reversed(duals):
        pulls[k] = dot(duals[k], slope)
        slope = [s - pulls[k] * n for s, n in zip(slope, limits[k].normal, strict=True)]
    return move, pulls, convex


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

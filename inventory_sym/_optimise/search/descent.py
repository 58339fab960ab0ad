"""Descent within one case: Newton's method on the active constraints, in a trust region, through feasible points.

Each decision is measured against its own size, so no scale is special. Gradients are symbolic, and they alone decide
where a descent ends; curvature comes from their differences.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from inventory_sym._numeric.arithmetic import Array
from inventory_sym._optimise.search.region import TOUCHING
from inventory_sym._optimise.search.surface import Surface, scale_of

FAR = 1e15
"""A decision that is still improving the objective at this size has run away."""
VALLEY_END = 1e9
"""The same where decisions keep a small difference, which floats would not resolve much further out."""
TINY = 1e-20
NOISE = 2e-15
"""The share of the objective that rounding hides."""
_MOST_STEPS = 150

Ending = Literal["settled", "far", "lost", "stuck"]


@dataclass(frozen=True)
class Descent:
    ending: Ending
    trail: tuple[Array, ...]
    """The feasible points that it passed."""
    heights: tuple[float, ...]
    held: tuple[int, ...] = ()
    """The inequalities that stop it from going lower."""
    give: Array = None
    """The inverse curvature along the free directions, which turns an error in the gradient into one in the point."""
    flat: bool = False
    """Whether the objective hardly changes in some free direction."""
    size: float = 0.0
    """The objective's size, or its variation nearby if that is larger."""

    @property
    def x(self) -> Array:
        return self.trail[-1]

    @property
    def value(self) -> float:
        return self.heights[-1]


@dataclass(frozen=True)
class _Local:
    """The problem to second order at a point, in units of `scale`."""

    x: Array
    scale: Array
    value: float
    gradient: Array
    curvature: Array
    """Of the Lagrangian."""
    rows: Array
    gaps: Array
    forces: Array
    """The multiplier of each constraint."""

    @property
    def size(self) -> float:
        return float(abs(self.value) + min(abs(self.curvature).max(), 1e3 * abs(self.value) + 1e-3))


@dataclass(frozen=True)
class _Step:
    move: Array
    hold: Array
    blocked: bool
    free: Array
    bends: Array
    """The curvature along each column of `free`."""


def descend(surface: Surface, start: Array, known: Sequence[Descent] = ()) -> Descent | None:
    """`None` if no feasible point with a value is near `start`. A descent that nears a `known` end returns that."""
    x = surface.restore(start, scale_of(start))
    if x is None:
        return None
    if (here := _expand(surface, x, scale_of(x))) is None:
        value = float(surface.everything.values(x[None])[0, 0])
        return Descent("stuck", (x,), (value,), size=abs(value)) if np.isfinite(value) else None
    trail, heights = [here.x], [here.value]
    radius, idle, stumbles, last_length, first_gap = 0.5, 0, 0, np.inf, _narrowest(surface, here)
    for _ in range(_MOST_STEPS):
        step = _newton_step(here, surface.is_tie, radius)
        length = abs(step.move).max()
        gain = -float(here.gradient @ step.move + step.move @ here.curvature @ step.move / 2)
        hidden = gain <= 100 * NOISE * here.size
        target = here.x + here.scale * step.move
        if not step.blocked and length < radius / 2:
            if length < 1e-15 or (hidden and (length < 1e-9 or last_length / 1.2 < length < 1e-4 or idle > 25)):
                end = surface.restore(target, here.scale, step.hold) if length < 1e-9 else None
                return _settled(surface, here, step, (*trail, here.x if end is None else end), (*heights, here.value))
            for other in known:
                if length < 1e-2 and other.ending == "settled" and (abs(target - other.x) < 1e-4 * here.scale).all():
                    return other
        stumbles += not hidden and length < 0.05 and _narrowest(surface, here) < min(1e-6, first_gap / 2)
        if stumbles > 12:  # floats can no longer follow a valley that keeps narrowing
            grown = abs(here.x).max() > 30 * abs(trail[0]).max()
            return Descent("far" if grown else "lost", tuple(trail), tuple(heights), size=abs(here.value))
        there = _try(surface, here, target, step.hold)
        if there is None and step.blocked:
            there = _try(surface, here, here.x + 0.999 * here.scale * step.move, False)
        if there is None or not there.value < here.value - gain / 100 + (1e3 * NOISE * here.size if hidden else 0):
            radius = min(radius, length) / 4
            if radius < 1e-15:
                break
            continue
        if length > radius / 2 and here.value - there.value > gain / 2 - NOISE * here.size:
            radius = min(radius * 3, 30)
        idle, last_length, here = idle + 1 if hidden else 0, length, there
        trail.append(here.x)
        heights.append(here.value)
        if _has_run_away(surface, here, trail[0]):
            return Descent("far", tuple(trail), tuple(heights), size=abs(here.value))
        if idle > 40 or ((here.x != 0) & (abs(here.x) < TINY)).any():
            break
    return Descent("stuck", tuple(trail), tuple(heights), size=abs(here.value))


def _has_run_away(surface: Surface, here: _Local, start: Array) -> bool:
    size = abs(here.x).max()
    end, growth = (VALLEY_END, 2) if _narrowest(surface, here) < 1e-8 else (FAR, 2000)
    far = max(end, growth * abs(start).max(), 1e3 * abs(surface.offsets).max(initial=0))
    return bool(here.value < -1e200 or size > far)


def _narrowest(surface: Surface, here: _Local) -> float:
    """The distance to the nearest linear constraint that is not touched."""
    gaps = here.gaps[: len(surface.linear)]
    return float(gaps[gaps > TOUCHING].min(initial=np.inf))


def _try(surface: Surface, here: _Local, target: Array, hold: Array | bool) -> _Local | None:
    x = surface.restore(target, here.scale, hold)
    if x is None:
        return None
    crossing = np.where(x * here.x < 0, here.scale / 10, 0)
    return _expand(surface, x, np.where(x == 0, here.scale, np.maximum(abs(x), crossing)))


def _expand(surface: Surface, x: Array, scale: Array, spacing: float = 1e-6) -> _Local | None:
    count = len(x)
    shifts = np.diag(scale * spacing)
    results = surface.everything.slopes(np.vstack([x, x + shifts, x - shifts]))
    centre, ahead, behind = results[0], results[1 : count + 1, :, 1:], results[count + 1 :, :, 1:]
    if not np.isfinite(centre[:, 0]).all():
        return None
    if not np.isfinite(centre).all():
        inside = surface.region.place(np.zeros((1, count)))[0] - x
        inside *= 1e-11 / (abs(inside / scale).max() or 1)
        centre = np.where(np.isfinite(centre), centre, surface.everything.slopes((x + inside)[None])[0])
        if not np.isfinite(centre).all():
            return None
    bends = (ahead - behind) / 2
    twist, slope = (abs(part * scale).max(axis=(0, 2)) for part in (ahead + behind - 2 * centre[:, 1:], bends))
    if spacing > 1e-11 and (twist > slope / 5 + 1e-7 * abs(centre[:, 1:] * scale).max(axis=1)).any():
        return _expand(surface, x, scale, spacing / 1e3)  # the differences span a pole or a narrow feature
    for one_sided in (ahead - centre[:, 1:], centre[:, 1:] - behind, 0.0):
        if np.isfinite(bends).all():
            break
        bends = np.where(np.isfinite(bends), bends, one_sided)
    rows, gaps, lengths = surface.linearise(x, scale, centre[1:])
    gradient = centre[0, 1:] * scale
    if not (np.isfinite(gradient).all() and np.isfinite(rows).all()):
        return None
    forces = _forces(gradient, rows, gaps <= TOUCHING, surface.is_tie)
    weights = np.concatenate([[1], -(forces / lengths)[len(surface.linear) :]])
    curvature = weights @ bends * (scale / spacing)
    if not np.isfinite(curvature).all():
        return None
    return _Local(x, scale, float(centre[0, 0]), gradient, (curvature + curvature.T) / 2, rows, gaps, forces)


def _forces(gradient: Array, rows: Array, active: Array, is_tie: Array) -> Array:
    """The multipliers that balance as much of the gradient as they can. Only a tie can pull."""
    forces = np.zeros(len(rows))
    pushing, size = active | is_tie, abs(gradient).max()
    if pushing.sum() == 1:
        along = rows[pushing] @ gradient
        forces[pushing] = along if is_tie.any() else along.clip(0)
    elif pushing.any() and size:
        from scipy.optimize import nnls

        found = nnls(np.vstack([rows[pushing], -rows[is_tie]]).T, gradient / size, maxiter=200)[0] * size
        forces[pushing] = found[: pushing.sum()]
        forces[is_tie] -= found[pushing.sum() :]
    return forces


def _newton_step(here: _Local, is_tie: Array, radius: float) -> _Step:
    working = is_tie | (here.forces > 0)
    active = here.gaps <= TOUCHING
    step = _free_step(here, working, radius)
    while (crossed := active & ~step.hold & (here.rows @ step.move < -1e-15 * abs(step.move).max())).any():
        step = _free_step(here, step.hold | crossed, radius)
    move, hold = step.move, step.hold
    if (hold != working).any() and abs(move).max() < 1e-6:
        slope = here.gradient - here.forces @ here.rows
        if (steepness := np.linalg.norm(slope)) > NOISE * here.size:
            direction = -slope / steepness
            downhill = direction * steepness / max(direction @ here.curvature @ direction, steepness / radius)
            if abs(downhill).max() > max(abs(move).max(), 1e-12):
                move, hold = downhill, working
    closing = np.where(active | hold, 0, -(here.rows @ move))
    shares = np.where(closing > here.gaps.clip(0), here.gaps / closing, np.inf)
    if shares.min(initial=np.inf) < 1:
        return _Step(move * shares.min(), hold | (shares == shares.min()), True, step.free, step.bends)
    return _Step(move, hold, False, step.free, step.bends)


def _free_step(here: _Local, hold: Array, radius: float) -> _Step:
    """Along each principal direction that `hold` leaves: Newton's step if it is downhill and near, else `radius`."""
    free = np.eye(len(here.x))
    if hold.any():
        _, singular, basis = np.linalg.svd(here.rows[hold])
        free = basis[(singular > 1e-13).sum() :].T
    bends, turn = np.linalg.eigh(free.T @ here.curvature @ free)
    free = free @ turn
    slopes = here.gradient @ free
    lengths = -slopes / np.maximum(bends, abs(slopes) / radius + 1e-300)
    level = (abs(slopes) <= NOISE * abs(here.value)) & ~(abs(slopes) < 1e-3 * bends)
    lengths[level] = np.where(bends[level] < -1e-6 * here.size, radius, 0)
    return _Step(free @ lengths, hold, False, free, bends)


def _settled(
    surface: Surface, here: _Local, step: _Step, trail: tuple[Array, ...], heights: tuple[float, ...]
) -> Descent:
    stiffness = abs(((here.rows @ here.curvature) * here.rows).sum(axis=1))
    pressed = here.forces > np.minimum(1e-9 * stiffness, 1e-6 * here.size) + NOISE * abs(here.value)
    held = tuple(np.flatnonzero(pressed & ~surface.is_tie).tolist())
    firm = step.bends > 10 * NOISE * here.size
    give = step.free[:, firm] / step.bends[firm] @ step.free[:, firm].T * here.scale
    flat = bool((step.bends <= 1e-9 * here.size + 1e-8 * abs(here.curvature).max()).any())
    return Descent("settled", trail, heights, held, give, flat, here.size)

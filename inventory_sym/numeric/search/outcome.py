"""What the end of a descent means: an optimum, an escape that is confirmed along a path, or nothing to be trusted."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

import numpy as np

from inventory_sym.numeric.arithmetic import Array
from inventory_sym.numeric.search.descent import FAR, NOISE, Descent, descend
from inventory_sym.numeric.search.surface import Surface, scale_of

Kind = Literal["optimum", "endless", "limit", "noisy", "stuck"]
"""The objective escapes if it is `endless` or nears a `limit`. It is `noisy` where floats cannot follow it."""


@dataclass(frozen=True)
class Outcome:
    kind: Kind
    surface: Surface
    descent: Descent
    value: float
    """The lowest value that was seen; if `noisy`, the lowest that it could be."""
    growing: tuple[int, ...] = ()
    """The decisions that go to infinity in an escape. If none does, it ends at a pole."""

    @property
    def x(self) -> Array:
        return self.descent.x

    @property
    def margin(self) -> float:
        """Values that differ by less are equal."""
        return 1e-12 * self.descent.size


def judge(surface: Surface, descent: Descent) -> Outcome:
    if descent.ending == "far":
        return _run_away(surface, descent)
    if descent.ending == "stuck":
        return _at_edge(surface, descent) or _at_pole(surface, descent) or _untrusted(surface, descent, "stuck")
    if descent.flat and (outcome := _on_plateau(surface, descent) or _at_edge(surface, descent)):
        return outcome
    if surface.everything.precise or _is_sharp(surface, descent):
        return Outcome("optimum", surface, descent, descent.value)
    return _untrusted(surface, descent, "noisy")


def _is_sharp(surface: Surface, descent: Descent) -> bool:
    """Whether the errors of floats leave the optimum and its value alone."""
    errors = surface.everything.errors(descent.x)
    drift = abs(descent.give) @ np.where(np.isfinite(errors[0, 1:]), errors[0, 1:], 0)
    if errors[0, 0] > 1e-10 * descent.size or drift.max() > 1e-9:
        return False
    if not surface.problem.limits.exprs:
        return True
    _, gaps, lengths = surface.linearise(descent.x, scale_of(descent.x), surface.limits.slopes(descent.x[None])[0])
    curved = slice(len(surface.linear), None)
    return bool((errors[1:, 0] / lengths[curved] <= 1e-10 + abs(gaps[curved]) / 2).all())


def _untrusted(surface: Surface, descent: Descent, kind: Kind) -> Outcome:
    error = 0.0 if surface.everything.precise else surface.everything.errors(descent.x)[0, 0]
    return Outcome(kind, surface, descent, descent.value - error)


def _run_away(surface: Surface, descent: Descent) -> Outcome:
    """Follow the path back by factors of 30 or more, and see by careful values whether the fall slows down."""
    sizes = [abs(x).max() for x in descent.trail]
    if sizes[-1] < FAR and sizes[-1] < 2 * sizes[0]:
        return _at_pole(surface, descent) or _plunge(surface, descent)
    marks = [len(sizes) - 1]
    for position in reversed(range(len(sizes) - 1)):
        if len(marks) < 3 and (30 * sizes[position] < sizes[marks[-1]] or position == 0):
            marks.append(position)
    values = [surface.careful_value(descent.trail[mark]) for mark in marks]
    seen = [descent.heights[mark] for mark in marks]
    if not np.allclose(values, seen, rtol=1e-6, atol=0):
        return _untrusted(surface, descent, "noisy")
    spans = np.log([sizes[later] / sizes[earlier] for later, earlier in pairwise(marks)])
    rates = np.diff(values) / spans
    endless = rates[0] > 1e-9 * abs(values[0]) and rates[0] >= 0.99 * rates[-1]
    growing = np.flatnonzero(abs(descent.x) > 2 * abs(descent.trail[marks[1]])) if sizes[-1] > FAR else ()
    growing = tuple(map(int, growing)) or (int(abs(descent.x).argmax()),)
    return Outcome("endless" if endless else "limit", surface, descent, values[0], growing)


def _plunge(surface: Surface, descent: Descent) -> Outcome:
    """A fall past the range of floats, such as an exponential one."""
    if not math.isclose(surface.careful_value(descent.x), descent.value, rel_tol=1e-3):
        return _untrusted(surface, descent, "noisy")
    growing = np.flatnonzero(abs(descent.x) > abs(descent.trail[0]))
    return Outcome("endless", surface, descent, descent.value, tuple(growing.tolist()))


def _heights_along(surface: Surface, x: Array, ray: Array, factors: list[float]) -> list[tuple[Array, float]]:
    """The feasible points, with their values, where the decisions in `ray` are about so many times as large."""
    found = []
    for factor in factors:
        target = np.where(ray, x * factor, x)
        point = surface.restore(target, scale_of(target))
        if point is not None and math.isfinite(value := surface.everything.values(point[None])[0, 0]):
            found.append((point, float(value)))
    return found


def _on_plateau(surface: Surface, descent: Descent) -> Outcome | None:
    """A descent also rests where the objective is within rounding of its limit at infinity."""
    x, level = descent.x, descent.value + 1e3 * NOISE * descent.size
    for ray in [*np.eye(len(x), dtype=bool), np.ones(len(x), bool)]:
        outward = _heights_along(surface, x, ray, [1e2, 1e4])
        if len(outward) < 2 or any(value > level for _, value in outward):
            continue
        growing = np.flatnonzero(abs(outward[-1][0]) > 1e3 * abs(x))
        inward = _heights_along(surface, x, ray, [10.0**-k for k in range(1, 16, 2)])
        higher = [point for point, value in inward if value > level + 1e-9 * descent.size]
        others = np.setdiff1d(np.arange(len(x)), growing)
        if growing.size and any(np.allclose(point[others], x[others], rtol=1e-6, atol=0) for point in higher):
            return Outcome("limit", surface, descent, descent.value, tuple(growing.tolist()))
    return None


def _at_edge(surface: Surface, descent: Descent) -> Outcome | None:
    """A descent creeps towards a bound on which the formula reads 0/0, or has a pole."""
    reach = abs(np.array(descent.trail)).max(axis=0)
    edge = surface.region.clip(
        descent.x, np.maximum(1e5 * reach * (abs(descent.x) < 1e-9 * reach), 100 * abs(descent.x))
    )
    if np.isfinite(surface.everything.values(edge[None])).all():
        return None
    value = surface.careful_value(edge)
    there = replace(descent, trail=(*descent.trail, edge), heights=(*descent.heights, value))
    if math.isnan(value):
        outcome = _at_pole(surface, descent, edge)
        return outcome and replace(outcome, descent=there)
    size = max(abs(descent.heights[0]) * 1e-6, abs(value))
    if abs(value - descent.value) > 1e-6 * size:
        return None
    held = np.flatnonzero(surface.slopes @ edge + surface.offsets <= 1e-14 * abs(surface.offsets))
    return Outcome("optimum", surface, replace(there, held=tuple(held.tolist()), size=size), value)


def _at_pole(surface: Surface, descent: Descent, pole: Array = None) -> Outcome | None:
    """Whether the objective falls no less with each equal factor by which the end of the path comes nearer."""
    pole = descent.x if pole is None else pole
    scale = scale_of(pole)
    back = next((x for x in reversed(descent.trail) if (abs(x - pole) > 1e-4 * scale).any()), descent.trail[0])
    back = np.where(pole == 0, descent.x, back) if (pole == 0).any() and (descent.x != pole).any() else back
    first, second, third = (surface.careful_value(pole + (back - pole) * share) for share in (1e-2, 1e-4, 1e-6))
    if second - third >= 0.9 * (first - second) > 1e-9 * abs(third):
        return Outcome("endless", surface, descent, min(third, descent.value))
    return None


def outcome_from(surface: Surface, start: Array, known: list[Outcome]) -> Outcome | None:
    """Descend and judge. `None` if there is no descent from `start`, or if it leads to a `known` outcome."""
    ends = [outcome.descent for outcome in known if outcome.surface is surface]
    descent = descend(surface, start, ends)
    if descent is None or any(descent is end for end in ends):
        return None
    return judge(surface, descent)

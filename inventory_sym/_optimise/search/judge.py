"""Judging the end of a descent: an optimum, an escape that is confirmed along a path, or nothing to be trusted."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from inventory_sym._numeric.arithmetic import Array
from inventory_sym._numeric.careful import values_of
from inventory_sym._optimise.search.descent import FAR, NOISE, VALLEY_END, Descent, descend
from inventory_sym._optimise.search.feasibility import is_astray, meets
from inventory_sym._optimise.search.outcome import Outcome
from inventory_sym._optimise.search.region import TOUCHING
from inventory_sym._optimise.search.surface import Surface, scale_of
from inventory_sym._optimise.search.trust import is_sharp, jitter, untrusted


def outcome_from(
    surface: Surface, start: Array, known: Sequence[Outcome] = (), followed: bool = False, rival: bool = False
) -> Outcome | None:
    """Descend and judge. `None` if there is no descent from `start`, or if it leads to a `known` outcome.

    A `followed` start was checked at nearby parameters, so its ties are checked again only if it moves far. A `rival`
    was a sharp optimum there, and is not checked again while a known optimum clearly beats it.
    """
    ends = [outcome.descent for outcome in known if outcome.surface is surface]
    descent = descend(surface, start, ends)
    if descent is None or any(descent is end for end in ends):
        return None
    if descent.ending == "lost":  # a run-up from further in shows whether the valley falls all the way
        run_up = descend(surface, descent.trail[0] / 100)
        descent = run_up if run_up and run_up.ending == "far" else replace(descent, ending="stuck")
    stayed = followed and descent.ending == "settled" and (abs(descent.x - start) < 2 * scale_of(start)).all()
    if not stayed and meets(surface, descent.x) is False:
        return _before_straying(surface, descent)
    if descent.ending == "far":
        return _run_away(surface, descent)
    if descent.ending == "stuck":
        outcome = _at_edge(surface, descent) or _at_pole(surface, descent) or _along_valley(surface, descent)
        return outcome or untrusted(surface, descent, "stuck")
    for look in (_at_edge, _at_far_bound, _on_plateau, _along_valley) if descent.flat else ():
        if outcome := look(surface, descent):
            return outcome
    beaten = rival and any(o.kind == "optimum" and o.value < descent.value - 1e-6 * descent.size for o in known)
    if beaten or is_sharp(surface, descent):
        return Outcome("optimum", surface, descent, descent.value)
    return untrusted(surface, descent, "noisy")


def sharp_outcome_from(surface: Surface, start: Array) -> Outcome | None:
    """The same, in balls if floats fail."""
    outcome = outcome_from(surface, start)
    if surface.everything.precise or (outcome and outcome.kind != "noisy"):
        return outcome
    return outcome_from(surface.precisely(), start)


def _before_straying(surface: Surface, descent: Descent) -> Outcome | None:
    """A descent that has lost the ties shows only what it had reached until then."""
    if not is_astray(surface, descent.x):
        return untrusted(surface, descent, "noisy")
    if not (count := bisect_left(descent.trail, True, key=lambda x: is_astray(surface, x))):
        return None
    sound = Descent("stuck", descent.trail[:count], descent.heights[:count], size=abs(descent.heights[count - 1]))
    return untrusted(surface, sound, "stuck")


def _run_away(surface: Surface, descent: Descent) -> Outcome:
    """Follow the path back by factors of 30 or more, check the values there, and see whether the fall slows down."""
    sizes = [abs(x).max() for x in descent.trail]
    if sizes[-1] <= sizes[0] and (pole := _at_pole(surface, descent)):
        return pole
    marks = [len(sizes) - 1]
    for position in reversed(range(len(sizes) - 1)):
        if len(marks) < 3 and (30 * sizes[position] < sizes[marks[-1]] or position == 0):
            marks.append(position)
    values = [_checked_value(surface, descent.trail[mark], 1e-5) for mark in marks]
    seen = [descent.heights[mark] for mark in marks]
    if not np.allclose(values, seen, rtol=1e-4, atol=0) or jitter(surface, descent.x) > 1e-4 * abs(values[0]):
        return untrusted(surface, descent, "noisy")
    spans = np.log([sizes[later] / sizes[earlier] for later, earlier in pairwise(marks)])
    rates = np.diff(values) / spans
    steady = len(rates) == 2 and rates[0] > 1e-9 * abs(values[0]) and rates[0] >= 0.99 * rates[1]
    growth = abs(descent.x) / scale_of(descent.trail[marks[1]])
    growing = tuple(np.flatnonzero(growth >= min(5, growth.max())).tolist())
    if steady or values[0] < -1e200:
        return Outcome("endless", surface, descent, values[0], growing)
    slowing = np.log(rates[-1] / rates[0]) / spans.mean()
    to_come = (values[1] - values[0]) / np.expm1(slowing * spans[0]) if slowing > 0 else 0.0
    return Outcome("limit", surface, descent, values[0], growing, to_come)


def _heights_along(surface: Surface, x: Array, ray: Array, factors: list[float]) -> list[tuple[Array, float]]:
    """The feasible points, with their values, where the decisions in `ray` are about so many times as large."""
    found = []
    for factor in factors:
        target = np.where(ray, x * factor, x)
        point = surface.restore(target, scale_of(target))
        if point is None:
            continue
        value = surface.everything.values(point[None])[0, 0]
        if math.isfinite(value := value if math.isfinite(value) else surface.everything.rough_value(point, 44)):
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
        if growing.size and any(np.allclose(point[others], x[others], rtol=1e-4, atol=0) for point in higher):
            if not all(meets(surface, point) for point in (x, *(point for point, _ in outward))):
                return untrusted(surface, descent, "noisy")
            return Outcome("limit", surface, descent, descent.value, tuple(growing.tolist()))
    return None


def _at_far_bound(surface: Surface, descent: Descent) -> Outcome | None:
    """Such a plateau may end at a bound, which holds the optimum if the objective is certainly still falling there."""
    x, level = descent.x, descent.value + 1e3 * NOISE * descent.size
    for position in () if surface.problem.ties else range(len(x)):
        end = x.copy()
        end[position] = FAR * FAR
        end = surface.region.clip(end, scale_of(x))
        moved = end - x
        if not abs(end).max() < FAR * FAR or not surface.everything.rough_value(end, 44) <= level:
            continue
        way = moved if moved.any() else np.eye(len(x))[position]
        low, high = (part[0, 1 : len(x) + 1] for part in surface.everything.ball_ranges(end[None], slopes=True))
        touched = surface.slopes @ end + surface.offsets <= TOUCHING * abs(surface.slopes) @ abs(end)
        blocking = np.flatnonzero(touched & (surface.slopes @ way < 0)).tolist()
        if blocking and np.where(way > 0, high, low) @ way.astype(object) < 0 and meets(surface, end):
            kept = [k for k in descent.held if k < len(touched) and touched[k]]
            trail, heights = (*descent.trail, end), (*descent.heights, descent.value)
            there = replace(descent, trail=trail, heights=heights, held=tuple(sorted({*kept, *blocking})), flat=False)
            return Outcome("optimum", surface, there, descent.value)
    return None


def _along_valley(surface: Surface, descent: Descent) -> Outcome | None:
    """Newton's method loses a valley that narrows without end. Walk its floor: fix a decision, and descend the rest."""
    x, noise = descent.x, 100 * NOISE * abs(descent.value)
    if len(x) < 2 or (descent.ending == "stuck" and surface.problem.everything.values.depth > 1):
        return None  # where nested quadrature has already failed, the walk is slow and in vain
    for position in np.argsort(-abs(x))[: np.count_nonzero(x)]:
        trail, heights = [x], [descent.value]
        for factor in (1 + 1e-6, 1.001, 1.03, 1.3, 2, *[4] * 30):
            last, before = trail[-1], trail[-2] if len(trail) > 1 else np.zeros_like(x)
            guess = last + (last - before) * (factor - 1) * last[position] / (last - before)[position]
            pinned = surface.pinned(position, guess[position])
            floor = pinned and descend(pinned, guess)
            if not floor or floor.value > min(heights) + 10 * noise:
                break
            trail.append(floor.x)
            heights.append(floor.value)
            if factor == 4 and floor.value >= descent.value - noise:
                break
            if factor == 4 and abs(floor.x).max() > VALLEY_END:
                path = Descent("far", (*descent.trail, *trail), (*descent.heights, *heights), size=abs(floor.value))
                return _run_away(surface, path)
    return None


def _at_edge(surface: Surface, descent: Descent) -> Outcome | None:
    """A descent creeps towards a bound on which the formula reads 0/0, or has a pole."""
    x = descent.x
    vanishing = abs(x) < 1e-9 * np.clip(abs(np.array(descent.trail)).max(axis=0), 1, 1e3)
    edge = surface.region.clip(np.where(vanishing, 0, x), 10 * abs(x))
    if (edge == x).all() or np.isfinite(surface.everything.values(edge[None])).all():
        return None
    there = replace(descent, trail=(*descent.trail, edge), heights=(*descent.heights, descent.value), flat=False)
    if pole := _at_pole(surface, descent, edge):
        return replace(pole, descent=there)
    near, further = _values_near(
        surface, edge, x, [1, max(10, 1e-7 / abs((x - edge) / np.maximum(abs(edge), 1)).max())]
    )
    if not near < further:
        return None
    [value] = values_of([surface.problem.objective], surface.point(edge))
    if not abs(value - near) <= further - near:  # under ties, the limit may depend on the way there
        return Outcome("limit", surface, there, near)
    held = np.flatnonzero(surface.slopes @ edge + surface.offsets <= 1e-14 * abs(surface.offsets))
    return Outcome("optimum", surface, replace(there, held=tuple(held.tolist())), value)


def _at_pole(surface: Surface, descent: Descent, edge: Array = None) -> Outcome | None:
    """Whether the objective falls no less with each equal factor by which the end of the path comes nearer."""
    pole, back = edge, descent.x
    if edge is None or edge.all():
        pole = descent.x if edge is None else edge
        away = (x for x in reversed(descent.trail) if (abs(x - pole) > 1e-4 * scale_of(pole)).any())
        back = next(away, descent.trail[0])
    first, second, third = _values_near(surface, pole, back, [1e-2, 1e-4, 1e-6])
    if second - third >= 0.9 * (first - second) > 1e-6 * max(abs(third), 1):
        return Outcome("endless", surface, descent, min(third, descent.value))
    return None


def _values_near(surface: Surface, end: Array, x: Array, shares: list[float]) -> list[float]:
    """Checked values on the ties, at these shares of the way from `end` to `x`."""
    points = [end + (x - end) * share for share in shares]
    points = [surface.restore(point, scale_of(point)) if surface.problem.ties else point for point in points]
    return [math.nan if point is None else _checked_value(surface, point) for point in points]


def _checked_value(surface: Surface, x: Array, accuracy: float = 1e-9) -> float:
    """A value that can bear out an escape; nan unless the ties and the curved constraints are seen to hold."""
    return surface.everything.checked_value(x, accuracy) if meets(surface, x) else math.nan

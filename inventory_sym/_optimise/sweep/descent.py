"""The kernel that descends within one case: Newton's method in a trust region, through feasible points.

Each turn evaluates one trial point. If that is off a tie or a curved constraint, the next trial is moved onto it.
Otherwise a lower point is accepted and a higher one quarters the step. A decision is measured against its own size.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

from inventory_sym._numeric.vectors.emit import outputs_of, registers_of
from inventory_sym._numeric.vectors.lanes import (
    Lanes,
    SharedRows,
    Value,
    Variable,
    builtin,
    dot,
    every,
    is_finite,
    lanes,
    largest,
    loop,
    smallest,
    where,
)
from inventory_sym._optimise.search.descent import FAR
from inventory_sym._optimise.search.region import TOUCHING
from inventory_sym._optimise.sweep.newton import Limit, Matrix, Vector, newton_move, symmetric
from inventory_sym._optimise.sweep.outcome import Ending
from inventory_sym._optimise.sweep.plan import Plan
from inventory_sym._optimise.sweep.region import Region

_MOST_REPAIRS = 12
_NEAR_KNOWN = 0.04
_BOTTOMLESS = -1e200


@dataclass(frozen=True)
class _Start:
    x: Sequence[Lanes]
    known: Sequence[Lanes]
    """An optimum that need not be found again."""
    units: Sequence[Lanes]
    steps: Lanes
    tolerance: Lanes


@dataclass(frozen=True)
class _Expansion:
    value: Value
    gradient: Vector
    curvature: Matrix


def descents(plan: Plan, inputs: list[Lanes], rule: SharedRows, starts: SharedRows) -> list[Value]:
    """The lowest end of the descents from `starts`: its value, its ending, the inequalities held as bits, and x.

    The inputs are the parameters, a point and a known optimum. A line of `starts` holds the most steps, the tolerance,
    each decision's unit, and each one's reach into the region; where the reach is nan, the row's own point is taken.
    """
    count = plan.decisions
    parameters, own, known = inputs[: -2 * count], inputs[-2 * count : -count], inputs[-count:]
    unknown = [*parameters, *[None] * count]
    region = Region(plan, outputs_of(plan.bounds, unknown, rule))
    fixed = registers_of(plan.slopes, unknown, rule)
    lowest = [Variable(first) for first in (math.inf, float(Ending.UNDEFINED), 0.0, *[math.nan] * count)]
    with starts.each_line(2 + 2 * count) as (steps, tolerance, *rest):
        units, reaches = rest[:count], rest[count:]
        x = [where(r >= 0, a, b) for r, a, b in zip(reaches, region.place(reaches, units), own, strict=True)]
        start = _Start(region.clip(x, [abs(a) for a in x]), known, units, steps, tolerance)
        end = _descend(plan, region, fixed, rule, start)
        lower = (end[0] < lowest[0].get()) | lowest[1].get().equals(Ending.UNDEFINED)
        for variable, value in zip(lowest, end, strict=True):
            variable.set(value, lower)
    lowest[1].set(Ending.EMPTY, region.empty & region.defined)
    return [variable.get() for variable in lowest]


def lowest_probe(plan: Plan, parameters: list[Lanes], rule: SharedRows, starts: SharedRows) -> list[Value]:
    """What `descents` finds in no steps, for a case whose limits are all linear. It spares the slopes."""
    count = plan.decisions
    unknown = [*parameters, *[None] * count]
    region = Region(plan, outputs_of(plan.bounds, unknown, rule))
    fixed = registers_of(plan.values, unknown, rule)
    lowest = [Variable(first) for first in (math.inf, *[math.nan] * count)]
    with starts.each_line(2 + 2 * count) as (_, _, *rest):
        placed = region.place(rest[count:], rest[:count])
        x = region.clip(placed, [abs(a) for a in placed])
        value = lanes(outputs_of(plan.values, [*parameters, *x], rule, fixed)[0])
        lower = region.defined & ~region.empty & every(map(is_finite, (value, *x))) & (value < lowest[0].get())
        for variable, found in zip(lowest, (value, *x), strict=True):
            variable.set(found, lower)
    value, *x = (variable.get() for variable in lowest)
    ending = where(value < math.inf, float(Ending.STUCK), float(Ending.UNDEFINED))
    return [value, where(region.empty & region.defined, float(Ending.EMPTY), ending), 0.0, *x]


def _descend(plan: Plan, region: Region, fixed: list[Value], rule: SharedRows, start: _Start) -> list[Lanes]:
    axes = range(plan.decisions)
    trial, base, move = ([Variable(x) for x in start.x] for _ in range(3))
    value, ending, held = Variable(math.inf), Variable(float(Ending.UNDEFINED)), Variable(0.0)
    going, trusted = Variable(region.defined & ~region.empty), Variable(False)
    radius, stride, steps, repairs = Variable(0.5), Variable(0.0), Variable(0.0), Variable(0.0)
    multipliers = [Variable(0.0) for _ in range(plan.curved + plan.ties)]
    with loop() as go_on_if_any:
        go_on_if_any(going.get())
        x = [variable.get() for variable in trial]
        scale = [where(a.equals(0), unit * 0.01, abs(a)) for a, unit in zip(x, start.units, strict=True)]
        slopes = outputs_of(plan.slopes, [*fixed[: plan.slopes.inputs - len(x)], *x], rule, fixed)
        objective, *curves = _expansions(slopes, scale)
        limits, lengths = _limits(plan, region, x, scale, curves)
        finite = going.get() & every(is_finite(a) for e in (objective, *curves) for a in (e.value, *e.gradient))
        miss = largest(0.0, *(abs(c.gap) if c.is_tie else -c.gap for c in limits))
        off = finite & (miss > start.tolerance * 1e-4)
        repairing = off & (repairs.get() < _MOST_REPAIRS)
        accepted = finite & ~off & (trusted.get() | (objective.value < value.get()))
        rejected = going.get() & ~repairing & ~accepted
        repairs.set(where(repairing, repairs.get() + 1, 0.0))
        steps.set(steps.get() + 1, ~repairing)
        value.set(objective.value, accepted)
        for variable, a in zip(base, x, strict=True):
            variable.set(a, accepted)
        begun = value.get() < math.inf
        ending.set(where(begun, float(Ending.STUCK), float(Ending.OUTSIDE)), finite)
        bottomless = (objective.value < _BOTTOMLESS) & region.holds_ray(x)
        far = accepted & ((largest(*map(abs, x)) > FAR) | bottomless) & (steps.get() > 2)
        ending.set(Ending.FAR, far)
        hopeless = rejected & (~begun | (stride.get() < 1e-9))
        going.set(going.get() & ~far & ~hopeless & (repairing | (steps.get() <= start.steps)))
        go_on_if_any(going.get())

        radius.set(smallest(radius.get() * 3, 30.0), accepted & (stride.get() > radius.get() * 0.5))
        stride.set(stride.get() * 0.25, rejected)
        radius.set(stride.get(), rejected)
        weights = [variable.get() for variable in multipliers]
        curvature = _lagrangian(objective, curves, weights)
        steepest = largest(*(abs(entry) for row in curvature for entry in row))
        size = abs(objective.value) + smallest(steepest, 1e3 * abs(objective.value) + 1e-3) + 1e-300
        reach = where(repairing, 0.7, radius.get())
        found = newton_move(
            [where(repairing, 0.0, slope / size) for slope in objective.gradient],
            [[where(repairing, float(i == j), curvature[i][j] / size) for j in axes] for i in axes],
            limits,
            reach,
            going.get() & ~rejected,
        )
        length = largest(*map(abs, found.step))
        share = smallest(1.0, reach / length)
        accepted &= going.get()
        stride.set(length * share, accepted)
        trusted.set(accepted & found.firm & found.solved & (length < 1e-2), ~repairing)
        for variable, force, norm in zip(multipliers, found.forces[plan.linear :], lengths, strict=True):
            variable.set(force * size / norm, accepted)
        target = []
        for k in axes:
            change = found.step[k] * share * scale[k]
            move[k].set(where(accepted, change, move[k].get() * 0.25), ~repairing)
            target.append(where(repairing, x[k] + change, base[k].get() + move[k].get()))
        ahead = region.clip(target, scale)
        for variable, a in zip(trial, ahead, strict=True):
            variable.set(a)

        solved = accepted & found.solved & (share >= 1)
        settled = solved & (length < start.tolerance) & (steps.get() > (1 if curves else 0))
        near = every(abs(a - b) <= _NEAR_KNOWN * s for a, b, s in zip(ahead, start.known, scale, strict=True))
        known = solved & found.firm & near & (length < 10 * _NEAR_KNOWN)
        ending.set(where(found.firm, float(Ending.SETTLED), float(Ending.LOOSE)), settled)
        ending.set(Ending.KNOWN, known)
        pressed = [force > 0 for force in found.forces[: plan.linear + plan.curved]]
        for k, limit in enumerate(limits):
            if plan.unattained >> k & 1:  # a strict one counts even if another takes all the force
                pressed[k] |= lanes(limit.gap + dot(limit.normal, found.step)) <= TOUCHING
        held.set(sum(where(holds, 2.0**k, 0.0) for k, holds in enumerate(pressed)), settled)
        bend = dot(found.step, [dot(row, found.step) for row in curvature])
        value.set(value.get() + dot(objective.gradient, found.step) + bend * 0.5, settled)
        for variable, a in zip(base, ahead, strict=True):
            variable.set(a, settled)
        going.set(going.get() & ~settled & ~known)
    return [variable.get() for variable in (value, ending, held, *base)]


def _expansions(slopes: Sequence[Value], scale: Vector) -> list[_Expansion]:
    """In units of `scale`. An infinite curvature, as on the bound where a Weibull rate starts, counts as none."""
    count, entries, expansions = len(scale), iter(slopes), []
    for value in entries:
        gradient = [lanes(slope * s) for slope, s in zip(islice(entries, count), scale, strict=True)]
        lower = [[next(entries) * scale[i] * scale[j] for j in range(i + 1)] for i in range(count)]
        curvature = symmetric([[where(is_finite(entry), entry, 0.0) for entry in row] for row in lower])
        expansions.append(_Expansion(lanes(value), gradient, curvature))
    return expansions


def _limits(
    plan: Plan, region: Region, x: Vector, scale: Vector, curves: Sequence[_Expansion]
) -> tuple[list[Limit], list[Lanes]]:
    """Every constraint with a normal of length 1, and the lengths by which the curved ones were divided."""
    slacks: list[tuple[Value, Vector]] = [
        (dot(row[:-1], x) + row[-1], [slope * s for slope, s in zip(row, scale, strict=False)]) for row in region.stated
    ]
    limits, lengths = [], []
    for k, (slack, gradient) in enumerate(slacks + [(curve.value, curve.gradient) for curve in curves]):
        lengths.append(builtin("sqrt", dot(gradient, gradient) + 1e-200))
        shrink = 1 / lengths[-1]
        limits.append(Limit([slope * shrink for slope in gradient], slack * shrink, k >= plan.linear + plan.curved))
    return limits, lengths[plan.linear :]


def _lagrangian(objective: _Expansion, curves: Sequence[_Expansion], multipliers: Vector) -> Matrix:
    return symmetric(
        [
            [row[j] - dot(multipliers, [curve.curvature[i][j] for curve in curves]) for j in range(i + 1)]
            for i, row in enumerate(objective.curvature)
        ]
    )

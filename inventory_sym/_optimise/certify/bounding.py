"""What one box of one case can hold: which of its points may be optimal, and how good they can be."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from flint import arb

from inventory_sym._numeric.intervals.function import Box, Function
from inventory_sym._numeric.intervals.interval import NIL, Interval, round_down
from inventory_sym._optimise.certify.chart import Chart, Place, box_at
from inventory_sym._optimise.certify.narrowing import Weights, centre_of, narrow

_GRAZING = 1e-9
"""A constraint that cuts less than this share off a box is left aside. Leaving one aside is always safe."""


@dataclass(frozen=True)
class Bound:
    box: Box
    """Holds every feasible point of the box examined that is as good as the best known."""
    least: float
    """No feasible point of it is better."""
    unsettled: tuple[int, ...]
    """The coordinates most worth dividing; all, if it is empty."""
    promising: Place | None


def bound(chart: Chart, box: Box, best: float, enough: float) -> Bound | None:
    """None if no feasible point of the box has an objective of `best` or less. A lower bound of `enough` will do."""
    slacks = [limit.slack for limit in chart.limits if _cuts(limit.slack, box)]
    for weights in (*([(-1.0, slack)] for slack in slacks), *([(s, tie)] for tie in chart.ties for s in (1.0, -1.0))):
        if (kept := narrow(weights, box).box) is None:
            return None
        box = kept
    least = round_down(chart.objective(box).low)
    divisor = chart.denominator.value(box)
    if least > best or divisor.is_zero:
        return None
    if best == math.inf or not (divisor.low >= NIL or divisor.high <= NIL):
        return Bound(box, least, (), centre_of(box))
    sign = 1.0 if divisor.low >= NIL else -1.0
    excess = [(sign, chart.numerator), (-sign * best, chart.denominator)]
    slacks = [slack for slack in slacks if _cuts(slack, box)]
    plain = narrowed = narrow(excess, box)
    if plain.box is not None and (added := _multiples(excess, chart.ties, slacks, plain.box)):
        narrowed = narrow([*excess, *added], plain.box)
    if narrowed.box is None or (divisor := chart.denominator.value(narrowed.box)).is_zero:
        return None
    shortfall = Interval(plain.least.max(narrowed.least), NIL)
    below = shortfall * (Interval.of(sign) * divisor).reciprocal()
    if not below.low.is_finite() and _is_zero_over_zero(chart, narrowed.box):
        above = narrow([(sign, chart.numerator), (-sign * enough, chart.denominator)], narrowed.box).least >= NIL
        least = max(least, enough) if above else least
    unsettled = () if chart.ties or slacks else plain.unsettled
    return Bound(narrowed.box, max(least, round_down(below.low + arb(best))), unsettled, narrowed.promising)


def _is_zero_over_zero(chart: Chart, box: Box) -> bool:
    """At its lowest corner, as a cost per time with no cost of ordering is. No bound on the excess then divides."""
    corner = box_at([low for low, _ in box])
    return chart.denominator.value(corner).is_zero and chart.numerator.value(corner).is_zero


def _cuts(slack: Function, box: Box) -> bool:
    low, high = slack.value(box).floats()
    return not (low >= 0 or (-_GRAZING * high <= low and high < math.inf))


def _multiples(excess: Weights, ties: Sequence[Function], slacks: Sequence[Function], box: Box) -> Weights:
    """Lagrange multipliers for this box: those that are best for the linear model of all functions at its centre.

    They are found in floats. Any multipliers give a true bound, if those of the slacks are not positive.
    """
    functions = [*ties, *slacks]
    radii = np.array([high / 2 - low / 2 for low, high in box])
    if not functions or not np.isfinite(radii).all():
        return []
    centre = box_at(centre_of(box))

    def linear_model(function: Function) -> np.ndarray:
        return np.array([part.middle() for degree in (0, 1) for part in function.enclose(degree, centre)]) * [1, *radii]

    goal = np.sum([weight * linear_model(function) for weight, function in excess], axis=0)
    rows = np.array([linear_model(function) for function in functions])
    if not (np.isfinite(goal).all() and np.isfinite(rows).all()):
        return []
    chosen: Weights = []
    highest = goal[0] - abs(goal[1:]).sum()
    for count in range(1, min(len(functions), len(box)) + 1):
        for used in map(list, combinations(range(len(functions)), count)):
            for levelled in map(list, combinations(range(1, len(box) + 1), count)):
                try:
                    multiples = np.linalg.solve(rows[used][:, levelled].T, -goal[levelled])
                except np.linalg.LinAlgError:
                    continue
                model = goal + multiples @ rows[used]
                least = model[0] - abs(model[1:]).sum()
                if highest < least < math.inf and all(
                    k < len(ties) or m <= 0 for k, m in zip(used, multiples, strict=True)
                ):
                    highest, chosen = least, [(float(m), functions[k]) for k, m in zip(used, multiples, strict=True)]
    return chosen

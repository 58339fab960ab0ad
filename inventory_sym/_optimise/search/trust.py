"""How far rounding may have moved the end of a descent."""

from __future__ import annotations

import numpy as np

from inventory_sym._numeric.arithmetic import Array
from inventory_sym._numeric.floats import ROUNDING
from inventory_sym._optimise.search.descent import Descent
from inventory_sym._optimise.search.outcome import Kind, Outcome
from inventory_sym._optimise.search.surface import Surface, scale_of

_SOFT = 1e4
"""An objective this many times its curvature may owe an optimum to a layer that is too thin for quadrature."""


def is_sharp(surface: Surface, descent: Descent) -> bool:
    """Whether rounding leaves the optimum and its value alone."""
    if surface.everything.precise:
        return jitter(surface, descent.x) <= 1e-9 * abs(descent.value) + 1e-12 * descent.size
    soft = abs(descent.give / scale_of(descent.x)).max() * descent.size > _SOFT
    errors = surface.everything.errors(descent.x, thorough=soft)
    drift = abs(descent.give) @ np.where(np.isfinite(errors[0, 1:]), errors[0, 1:], 0)
    if errors[0, 0] > 1e-10 * descent.size or drift.max() > 1e-9:
        return False
    if not surface.problem.limits.exprs:  # a descent also rests where noise feigns a curvature, with the slope unspent
        slopes = surface.everything.slopes(descent.x[None])[0, 0, 1:]
        return bool(abs(descent.give @ np.where(np.isfinite(slopes), slopes, 0)).max() <= 1e-7)
    _, gaps, lengths = surface.linearise(descent.x, scale_of(descent.x), surface.limits.slopes(descent.x[None])[0])
    curved = slice(len(surface.linear), None)
    return bool((errors[1:, 0] / lengths[curved] <= 1e-10 + abs(gaps[curved]) / 2).all())


def jitter(surface: Surface, x: Array) -> float:
    """How much of the objective may come from rounding the decisions, other than those that are exactly on a bound."""
    exact = surface.everything.exactly(x)
    on_bound = [surface.everything.precise and pair in surface.everything.bounds for pair in enumerate(exact)]
    rounded = np.array([float(f"{value:.12g}") != value for value in x]) & ~np.array(on_bound)
    slopes = surface.everything.slopes(x[None])[0, 0, 1:]
    return float(np.nansum(abs(slopes * x)[rounded]) * 2 * ROUNDING)


def untrusted(surface: Surface, descent: Descent, kind: Kind) -> Outcome:
    error = 0.0 if surface.everything.precise else surface.everything.errors(descent.x)[0, 0]
    return Outcome(kind, surface, descent, descent.value - error)

"""Where to look for valleys that the pilot rows do not have: at every magnitude, on the faces, and far out."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product

import numpy as np

from inventory_sym.numeric.arithmetic import Array
from inventory_sym.numeric.sweep.kernels import Kernels
from inventory_sym.numeric.sweep.outcome import Probes
from inventory_sym.numeric.sweep.rules import REFEREE, Tier

_REACHES = (0, 1e-3, 0.03, 0.15, 0.4, 1, 2.5, 7, 30, 1e3, 1e7, 1e300)
"""From a decision's lower bound, in its units. The last one ends on its upper bound, if it has one."""
_NEAR, _FAR = 5, 100


@np.errstate(all="ignore")
def probes_for(kernels: Kernels, parameters: Array, open_cases: Array, tiers: Sequence[Tier]) -> list[Probes]:
    """For each tier, the probes in groups. Each group's lowest is descended from.

    Far out, a cheap rule may miss an integrand altogether and make up a low value, which would hide the true ones.
    A far probe that does so on these rows is left out, and so is one that spends costly steps and meets no tie.
    """
    reaches, cases = _reaches(len(kernels.units)), range(len(kernels.plans))
    farness = np.digitize(reaches.max(axis=1), [_NEAR, _FAR])

    def heights(case: int, rule: Array) -> Array:
        return np.array([kernels.probe(case, parameters, open_cases[case], rule, [line]).value for line in reaches])

    true = [heights(case, REFEREE) for case in cases]
    level = np.min([values[farness == 0] for values in true], axis=(0, 1), initial=np.inf)
    result = []
    for tier in tiers:
        groups = []
        for case in cases:
            plan, kept = kernels.plans[case], np.ones(len(reaches), bool)
            if plan.slopes.depth:
                seen = heights(case, tier.probing)
                kept = ~((seen < level) & (true[case] - seen > 0.2 * abs(level))).any(axis=1)
                if plan.ties and (seen < np.inf).any():
                    kept &= (seen < np.inf).any(axis=1)
            groups += [(case, reaches[(farness == k) & (kept | (k == 0))]) for k in range(3)]
        result.append(tuple(group for group in groups if len(group[1])))
    return result


def _reaches(size: int) -> Array:
    """Each reach of a decision meets a few of the others', and each axis and the diagonal are followed to the end."""
    count, axes = len(_REACHES), np.arange(size)
    turns = np.arange(count * size)[:, None]
    places = [*((turns * np.resize([1, 5, 7, 11], size) + (turns // count * 5 + 3) * axes) % count)]
    for place, ray in product((0, *range(count - 4, count)), (*np.eye(size), np.ones(size))):
        places.append(np.where(ray, place, _REACHES.index(1)))
    return np.array(_REACHES)[np.unique(places, axis=0)]

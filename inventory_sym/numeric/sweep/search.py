"""The search over all cases for many rows at once, and the judgement of which rows can be trusted.

In each case, descents start from the optima of the pilot rows and from the lowest of some probes, which lie at every
magnitude, on the faces and far out. Each end is then checked by a finer rule of quadrature.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, partial
from itertools import product

import numpy as np

from inventory_sym.numeric.arithmetic import Array
from inventory_sym.numeric.sweep.descent import descents
from inventory_sym.numeric.sweep.formulas import outputs_and_roundings
from inventory_sym.numeric.sweep.lanes import Kernel
from inventory_sym.numeric.sweep.outcome import Ending, Ends, Found, Leads
from inventory_sym.numeric.sweep.plan import Plan
from inventory_sym.numeric.sweep.rules import Tier

_AGREEMENT = 2e-9
"""How far the two rules may differ on a value. The finer one is reported."""
_DRIFT = 2e-8
"""The same for a decision."""
_EQUAL = 1e-12
_MOST_STEPS = 50
_REACHES = (0, 1e-3, 0.03, 0.15, 0.4, 1, 2.5, 7, 30, 1e3, 1e7, 1e300)
_PROBES_PER_DECISION = 12


class Search:
    """The compiled kernels of a model."""

    def __init__(self, plans: Sequence[Plan], leads: Leads) -> None:
        self.plans, self.leads = plans, leads
        self._descents = [Kernel(partial(descents, plan), plan.slopes.inputs + plan.decisions) for plan in plans]
        self._values = [
            Kernel(lambda given, rule, _, p=p.values: outputs_and_roundings(p, given, rule), p.values.inputs)  # type: ignore[misc]
            for p in plans
        ]

    @np.errstate(all="ignore")
    def __call__(self, parameters: Array, open_cases: Array, tier: Tier) -> Found:
        """`parameters` has a line for each parameter, and `open_cases` one for each case; a column is a row."""
        ends, complete = self._explore(parameters, open_cases, tier)
        count = parameters.shape[1]
        checked = [self._check(end, parameters, tier) for end in ends]
        best = self._best([fine for fine, _, _ in checked], count)
        values = np.full((len(self.leads.units) + len(self.plans[0].values.outputs), count), np.nan)
        x, level = values[: len(self.leads.units)], np.full(count, np.inf)
        case, held, growing = np.full(count, -1), np.zeros(count, int), np.zeros(count, int)
        sure = complete
        for position, (fine, error, drift) in enumerate(checked):
            mine = best == position
            for target, source in ((x, fine.x), (level, fine.value), (case, fine.case), (held, fine.held)):
                np.copyto(target, source, "unsafe", mine)
            sure &= ~mine | ((error <= _AGREEMENT * abs(fine.value)) & (drift <= _DRIFT))
        for fine, error, _ in checked:
            escapes = (fine.ending == Ending.FAR) & (growing == 0) & (fine.value + 1e6 * error < level)
            if escapes.any():
                sizes = abs(fine.x) / np.array(self.leads.units)[:, None]
                bits = (sizes > 1e-6 * sizes.max(axis=0)).T @ (1 << np.arange(len(x)))
                growing[escapes] = bits[escapes]
        for position, (fine, error, _) in enumerate(checked):
            above = fine.value - 3 * error > level + _AGREEMENT * abs(level)
            same = (_distance(fine.x, x) < 1e-3) & (fine.value >= level - _EQUAL * abs(level))
            away = (growing > 0) & (fine.ending == Ending.FAR)
            sure &= (best == position) | (ends[position].value == np.inf) | above | same | away
        exact = case < 0
        for position in range(len(self.plans)):
            rows = np.flatnonzero(sure & (case == position))
            point = _take(np.vstack([parameters, x]), rows)
            values[len(x) :, rows], errors = self._evaluate(position, point, tier)
            good = errors <= _AGREEMENT * abs(_take(values[len(x) :], rows))
            sure[rows], exact[rows] = good[0], good.all(axis=0)
        return Found(sure, exact, case, held, growing, values)

    def _explore(self, parameters: Array, open_cases: Array, tier: Tier) -> tuple[list[Ends], Array]:
        """The ends of all descents, and whether each case of a row was seen to be empty or has come to an end."""
        count, size = parameters.shape[1], len(self.leads.units)
        ends: list[Ends] = []
        known = np.full((len(self.plans), size, count), np.nan)
        lowest = np.full(open_cases.shape, np.inf)
        ended, entered, seen = ~open_cases, np.zeros_like(open_cases), np.zeros_like(open_cases)

        def descend(case: int, start: Array, wanted: Array) -> None:
            end = self._run(case, parameters, wanted, tier.searching, _MOST_STEPS, 1e-5, start, known[case])
            lower = (end.ending == Ending.SETTLED) & (end.value < lowest[case])
            np.copyto(known[case], end.x, where=lower)
            np.copyto(lowest[case], end.value, where=lower)
            ended[case] |= end.ending <= Ending.FAR
            entered[case] |= end.value < np.inf
            end.value[end.ending == Ending.KNOWN] = np.inf
            if (end.value < np.inf).any():
                ends.append(end)

        for case, seed in self.leads.seeds:
            descend(case, np.array(seed)[:, None], open_cases[case])
        for case, probes in product(range(len(self.plans)), _probes(size)):
            probe = self._run(case, parameters, open_cases[case], tier.probing, 0, 1e-2, reaches=probes)
            ended[case] |= open_cases[case] & (probe.ending == Ending.EMPTY)
            seen[case] |= probe.ending == Ending.OUTSIDE
            entered[case] |= probe.value < np.inf
            level = lowest.min(axis=0)
            promising = (probe.value < level + 3 * abs(level)) | ~ended[case]
            descend(case, probe.x, promising & (probe.value < np.inf))
        outside = seen & ~entered & (lowest.min(axis=0) < np.inf)
        return ends, (ended | outside).all(axis=0)

    def _check(self, end: Ends, parameters: Array, tier: Tier) -> tuple[Ends, Array, Array]:
        """An end by the finer rule, the error of its value, and how far it moved."""
        settled = (end.ending == Ending.SETTLED) & (end.value < np.inf)
        fine = self._run(end.case, parameters, settled, tier.checking, 4, 1e-6, end.x)
        error = abs(fine.value - end.value)
        rows = np.flatnonzero(~settled & (end.value < np.inf))
        if rows.size:
            values, errors = self._evaluate(end.case, np.vstack([parameters[:, rows], end.x[:, rows]]), tier)
            fine.value[rows], error[rows] = values[0], errors[0]
            fine.ending[rows], fine.x[:, rows] = end.ending[rows], end.x[:, rows]
        return fine, error, _distance(fine.x, end.x)

    def _best(self, ends: Sequence[Ends], count: int) -> Array:
        """Of equal optima, `optimise` prefers one that is attained, and then one that is held by less."""
        values = [np.where(end.ending == Ending.SETTLED, end.value, np.inf) for end in ends]
        level = np.min(values, axis=0, initial=np.inf)
        best, least = np.full(count, -1), np.full(count, np.inf)
        for position, (end, value) in enumerate(zip(ends, values, strict=True)):
            held = end.held.astype(int)
            awkwardness = np.bitwise_count(held) + 100 * (held & self.plans[end.case].unattained > 0)
            better = (value < np.inf) & (value <= level + _EQUAL * abs(level)) & (awkwardness < least)
            best[better], least[better] = position, awkwardness[better]
        return best

    def _evaluate(self, case: int, point: Array, tier: Tier) -> tuple[Array, Array]:
        """The objective and the quantities, and their errors."""
        rough, fine = (self._values[case](point, point.shape[1], rule) for rule in (tier.searching, tier.checking))
        values, roundings = np.split(fine, 2)
        return values, abs(values - rough[: len(values)]) + roundings

    def _run(
        self,
        case: int,
        parameters: Array,
        wanted: Array,
        rule: Array,
        steps: int,
        tolerance: float,
        start: Array = None,
        known: Array = None,
        reaches: Array = None,
    ) -> Ends:
        rows, nowhere = np.flatnonzero(wanted), np.full((len(self.leads.units), 1), np.nan)
        blocks = (parameters, nowhere if start is None else start, nowhere if known is None else known)
        inputs = [line for block in blocks for line in (block if block.shape[1] == 1 else _take(block, rows))]
        starts = [(steps, tolerance, *self.leads.units, *line) for line in (nowhere.T if reaches is None else reaches)]
        result = self._descents[case](inputs, len(rows), rule, starts)
        if len(rows) < len(wanted):
            some, result = result, np.full((len(result), len(wanted)), np.nan)
            result[:3] = [[np.inf], [Ending.UNDEFINED], [0]]
            result[:, rows] = some
        return Ends(case, result[0], result[1], result[2], result[3:])


def _take(block: Array, rows: Array) -> Array:
    return block if len(rows) == block.shape[1] else block.take(rows, axis=1)


def _distance(x: Array, y: Array) -> Array:
    return (abs(x - y) / (abs(y) + 1e-300)).max(axis=0)


@cache
def _probes(size: int) -> tuple[Array, Array]:
    """Reaches that pair up evenly, and those along each axis and the diagonal: the near ones, and the far ones."""
    count = len(_REACHES)
    turns = np.arange(_PROBES_PER_DECISION * size)[:, None]
    strides = np.resize([1, 5, 7, 11], size)
    places = [*((turns * strides + turns // count * np.arange(size) * 5 + np.arange(size) * 3) % count)]
    for place, axes in product((0, count - 4, count - 3, count - 2, count - 1), (*np.eye(size), np.ones(size))):
        places.append(np.where(axes, place, _REACHES.index(1)))
    reaches = np.array(_REACHES)[np.unique(places, axis=0)]
    far = reaches.max(axis=1) > 5
    return reaches[~far], reaches[far]

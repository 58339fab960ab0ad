"""Finding all that a case has to offer: afresh, by following earlier optima, or across a border."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import numpy as np

from inventory_sym._core.deadline import TimeLimitError, check_deadline, time_limit
from inventory_sym._numeric.arithmetic import Array
from inventory_sym._numeric.floats import COARSE
from inventory_sym._numeric.limits import NoValueError
from inventory_sym._optimise.search.descent import Descent
from inventory_sym._optimise.search.feasibility import is_astray
from inventory_sym._optimise.search.judge import outcome_from, sharp_outcome_from
from inventory_sym._optimise.search.outcome import Outcome
from inventory_sym._optimise.search.sampling import sample, sample_around
from inventory_sym._optimise.search.surface import Surface, scale_of
from inventory_sym._optimise.status import WarmStart

_SAMPLE = {0: 1000, 1: 500}
"""Points for each decision, by how deep the integrals nest."""
_DEEP_SAMPLE = 200
_SMALL_SAMPLE = 24
_MOST_VALLEYS = 6
_MOST_STARTS = 30
_PROBES = 8
_PRECISE_SECONDS = 20


def explore_all(surfaces: Sequence[Surface]) -> list[Outcome]:
    """What all cases offer. One that lies on a pole is an error only if no other offers anything."""
    outcomes = [outcome for surface in surfaces for outcome in _unless_on_pole(surface)]
    return outcomes or [outcome for surface in surfaces if surface.is_border for outcome in explore(surface)]


def _unless_on_pole(surface: Surface) -> list[Outcome]:
    """A case that is only a border need have no value: its neighbours hold all that is near it."""
    try:
        return explore(surface)
    except NoValueError:
        if surface.is_border:
            return []
        raise


def explore(surface: Surface) -> list[Outcome]:
    """The outcomes of descending from the lowest valleys of a sample, and then of a closer one round the best."""
    precise = surface.everything.precise
    count = _SMALL_SAMPLE if precise else _SAMPLE.get(surface.problem.everything.values.depth, _DEEP_SAMPLE)
    found = sample(surface, count * len(surface.problem.decisions))
    outcomes: list[Outcome] = []
    if _descend_from(surface, found.starts()[: 3 if precise else _MOST_STARTS], outcomes) and not precise:
        _look_behind_damping(surface, count, outcomes)
    if not outcomes and (found.undefined or (len(found.points) and not surface.problem.limits.exprs)):
        if precise or sample(surface.precisely(), _PROBES).undefined:
            raise NoValueError("the objective or a constraint has no finite real value at these parameters")
        return explore(surface.precisely())
    optima = [outcome for outcome in outcomes if outcome.kind == "optimum"]
    if optima and not precise:
        best = min(optima, key=lambda outcome: outcome.value)
        closer = sample_around(surface, best.x, scale_of(best.x), count // 2, reach=3)
        if len(closer.points) and closer.values[0] < best.value - 1e-7 * best.descent.size:
            _descend_from(surface, closer.starts()[:3], outcomes)
        if all(outcome.kind != "endless" for outcome in outcomes):
            outcomes += _past_overflow(surface, found.skipped, best)
    return outcomes


def _look_behind_damping(surface: Surface, count: int, outcomes: list[Outcome]) -> None:
    """Where floats took points astray for feasible, the true ones were missed. Descend from any that is better."""
    if other := surface.undamped():
        level = min((o.value - 1e-7 * o.descent.size for o in outcomes if o.kind == "optimum"), default=math.inf)
        _descend_from(other, sample(other, count).below(level).starts()[:3], outcomes)


def _past_overflow(surface: Surface, skipped: Array, best: Outcome) -> list[Outcome]:
    """An objective can overflow downwards too. Look at a few such points, of every size, and stop at a better one."""
    by_size = sorted(skipped, key=lambda x: abs(x).max())
    for x in by_size[:: len(by_size) // _PROBES + 1]:
        if (value := surface.everything.rough_value(x)) < best.value - best.descent.size and not is_astray(surface, x):
            where = surface.precisely() if value < -1e150 else surface
            return [Outcome("stuck", where, Descent("stuck", (x,), (value,), size=abs(value)), value)]
    return []


def _descend_from(surface: Surface, starts: Iterable[Array], outcomes: list[Outcome]) -> bool:
    """Add to `outcomes`, and say whether a start was astray.

    An escape does not count as a valley, since the best local optimum is wanted too.
    """
    valleys, strayed = 0, False
    for start in starts:
        if _is_not_worth_it(surface, start, outcomes):
            continue
        if is_astray(surface, start):
            strayed = True
            continue
        outcome = outcome_from(surface, start, outcomes)
        if outcome:
            outcomes.append(outcome)
        valleys += outcome is None or outcome.kind == "optimum"
        if valleys == _MOST_VALLEYS:
            break
    return strayed


def _is_not_worth_it(surface: Surface, start: Array, outcomes: list[Outcome]) -> bool:
    """Far out, nested quadrature is slow and still wrong. A start there must at least seem to beat a known optimum."""
    optima = [outcome.value for outcome in outcomes if outcome.kind == "optimum"]
    if not optima or surface.problem.everything.values.depth < 2 or surface.everything.is_tame(start):
        return False
    return bool(surface.everything.values(start[None], COARSE)[0, 0] > min(optima))


def follow(surfaces: Sequence[Surface], leads: Sequence[WarmStart]) -> list[Outcome] | None:
    """The outcomes of descending from those at other parameters; `None` if the picture has changed."""
    outcomes: list[Outcome] = []
    samples = []
    for surface in sorted(surfaces, key=lambda surface: not leads or surface.problem.position != leads[0].case):
        own = [lead for lead in leads if lead.case == surface.problem.position]
        for lead in own:
            start = np.array(lead.decisions)
            if outcome := outcome_from(surface, start, outcomes, not lead.escapes, rival=lead is not leads[0]):
                if outcome.kind not in (("endless",) if lead.escapes else ("optimum",)):
                    return None
                outcomes.append(outcome)
            elif not outcomes or outcomes[-1].surface is not surface:
                return None
        if not any(lead.escapes for lead in own):
            samples.append(sample(surface, _SMALL_SAMPLE * len(surface.problem.decisions), 8 if own else 30))
            if not own and (len(samples[-1].points) or samples[-1].undefined):
                outcomes += _unless_on_pole(surface)
    optima = [outcome for outcome in outcomes if outcome.kind == "optimum"]
    if not optima:
        return None
    if any(outcome.kind == "endless" for outcome in outcomes):
        return outcomes
    level = min(outcome.value - 1e-6 * outcome.descent.size for outcome in optima)
    return None if any((found.values < level).any() for found in samples) else outcomes


def sharpen(outcomes: Sequence[Outcome]) -> list[Outcome]:
    """Search again, in balls, each case in which floats failed at a point that might be the best."""
    trusted = [outcome for outcome in outcomes if outcome.kind not in ("noisy", "stuck")]
    level = min((outcome.value for outcome in trusted), default=math.inf)
    endless = any(outcome.kind == "endless" for outcome in trusted)
    if endless:
        level = min((outcome.value for outcome in trusted if outcome.kind == "optimum"), default=math.inf)
    doubtful = [
        outcome
        for outcome in outcomes
        if outcome.kind in ("noisy", "stuck")
        and not outcome.surface.everything.precise
        and not outcome.value >= level - outcome.margin
        and (outcome.descent.ending == "settled" or not endless)
    ]
    result = [outcome for outcome in outcomes if not any(outcome is other for other in doubtful)]
    for surface in dict.fromkeys(outcome.surface for outcome in doubtful):
        own = sorted((o for o in doubtful if o.surface is surface), key=lambda outcome: outcome.descent.value)
        try:
            with time_limit(_PRECISE_SECONDS):
                result += _again_in_balls(surface.precisely(), own, level)
        except TimeLimitError:
            check_deadline()
            result += own
    return result


def _again_in_balls(surface: Surface, doubtful: list[Outcome], level: float) -> list[Outcome]:
    """Where closed forms still hold integrals, that is too slow unless a doubtful point is truly below `level`."""
    if level < math.inf and surface.problem.everything.closed.values.depth:
        doubtful = [outcome for outcome in doubtful if _may_be_below(surface, outcome, level)]
    nearly = [
        o for o in doubtful if o.descent.ending == "settled" and o.descent.value - o.value < 1e-6 * o.descent.size
    ]
    found = [] if len(nearly) == len(doubtful) else explore(surface)
    _descend_from(surface, (outcome.x for outcome in nearly[:3] or doubtful[:1]), found)
    return found or doubtful


def _may_be_below(precise: Surface, outcome: Outcome, level: float) -> bool:
    """A descent that both began and ended past the range of floats says no more than the samples that overflowed."""
    if outcome.value == -math.inf and outcome.surface.everything.errors(outcome.descent.trail[0])[0, 0] == math.inf:
        return False
    return not precise.everything.values(outcome.x[None], COARSE)[0, 0] > level + 1e-3 * abs(level)


def across_borders(surfaces: Sequence[Surface], optimum: Outcome) -> Outcome | None:
    """Where a neighbouring case leads, if it leads down from an optimum that a border holds."""
    if all(constraint.source != "case" for constraint in optimum.holders):
        return None
    x, scale = optimum.x, scale_of(optimum.x)
    for surface in surfaces:
        if surface.problem is optimum.surface.problem:
            continue
        surface = surface.precisely() if optimum.surface.everything.precise else surface
        entry = surface.restore(x, scale)
        if entry is None or (abs(entry - x) > 1e-9 * scale).any():
            continue
        outcome = sharp_outcome_from(surface, entry)
        no_step_up = outcome and outcome.descent.heights[0] <= optimum.value + 1e3 * optimum.margin
        if outcome and no_step_up and outcome.value < optimum.value - optimum.margin:
            return outcome
    return None

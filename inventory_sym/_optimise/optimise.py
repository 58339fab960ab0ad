"""The optimum of a model over all its cases, under its ties and bounds, with no starting guess.

Each case is sampled at every magnitude, and each valley of the sample is descended. That is a search and no proof:
`certify` gives those.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import filterfalse

import numpy as np

from inventory_sym._core.deadline import TimeLimitError, check_deadline, time_limit
from inventory_sym._core.errors import ComputationError
from inventory_sym._numeric.evaluate import bind, refusal, require
from inventory_sym._numeric.limits import NoValueError
from inventory_sym._numeric.pieces import case_chooser
from inventory_sym._numeric.point import Point
from inventory_sym._optimise.artefacts import FALSE_ROOT, flagged, is_false_root
from inventory_sym._optimise.problem import Problem
from inventory_sym._optimise.search.explore import across_borders, explore_all, follow, sharpen
from inventory_sym._optimise.search.judge import sharp_outcome_from
from inventory_sym._optimise.search.outcome import Outcome
from inventory_sym._optimise.search.surface import Surface, scale_of, surface_of
from inventory_sym._optimise.search.wording import solution_at, stuck_message, unbounded_solution
from inventory_sym._optimise.status import OptimiseResult
from inventory_sym._symbolic.derivation import Derivation

_MOST_SECONDS = 120


@np.errstate(all="ignore")
def optimise(problem: Problem, *, near: OptimiseResult | None = None) -> OptimiseResult:
    """The global optimum, or why there is none.

    `near` is the solution at nearby parameters. Its optima are followed, and the full search runs only if a small
    sample of some case beats them.
    """
    derivation, order, surfaces = problem.derivation, problem.order, _surfaces(problem)
    outcomes = _search(derivation, surfaces, near)
    limits = [outcome.value for outcome in outcomes if outcome.kind == "limit"]
    outcomes = [o for o in outcomes if not (o.kind == "optimum" and o.descent.flat and _is_among(o.value, limits))]
    best = _best_local_optimum(surfaces, outcomes)
    level = best.value - best.margin if best else math.inf
    escapes = [o for o in outcomes if o.kind == "endless" or (o.kind == "limit" and o.value < level)]
    if escapes:
        escape = min(escapes, key=lambda outcome: (outcome.kind != "endless", outcome.value))
        level = -math.inf if escape.kind == "endless" else escape.value - 1e-6 * abs(escape.value)
    for outcome in outcomes:
        unfinished = outcome.kind in ("noisy", "stuck") or (outcome.kind == "limit" and not escapes)
        if unfinished and outcome.value - outcome.to_come < level - 1e-9 * abs(outcome.value):
            raise ComputationError(stuck_message(derivation, outcome))
    leads = [outcome for outcome in outcomes if outcome.kind == "optimum"]
    if escapes:
        found = unbounded_solution(derivation, order, escape, best, leads)
        return _unless_false_root(problem, found, best, leads) if best else found
    if best:
        return _unless_false_root(problem, solution_at(derivation, order, best, leads), best, leads)
    if outcomes:
        raise ComputationError(stuck_message(derivation, outcomes[0]))
    how = "no point was found that meets" if surfaces else "no point meets"
    return OptimiseResult("infeasible", message=f"{how} all the constraints")


@np.errstate(all="ignore")
def local_optimum(problem: Problem, start: Point) -> OptimiseResult | None:
    """The optimum that a descent from `start` reaches, across cases; `None` if it reaches none."""
    derivation, order, surfaces = problem.derivation, problem.order, _surfaces(problem)
    given = bind(derivation, start, outside=True)
    require(derivation, derivation.decisions, given)
    x = np.array([float(given[symbol]) for symbol in derivation.decisions])
    entries = [(surface, entry) for surface in surfaces if (entry := surface.restore(x, scale_of(x))) is not None]
    if not entries:
        return None
    surface, entry = min(entries, key=lambda pair: abs((pair[1] - x) / scale_of(x)).max())
    outcome = sharp_outcome_from(surface, entry)
    while outcome and outcome.kind == "optimum":
        if not (lower := across_borders(surfaces, outcome)):
            return solution_at(derivation, order, outcome, [outcome])
        outcome = lower
    return None


def _search(derivation: Derivation, surfaces: list[Surface], near: OptimiseResult | None) -> list[Outcome]:
    try:
        with time_limit(_MOST_SECONDS):
            outcomes = follow(surfaces, near.warm_starts) if near else None
            return sharpen(outcomes or explore_all(surfaces))
    except TimeLimitError:
        check_deadline()
        advice = "bound the decisions with `assume` or --within"
        raise ComputationError(f"{derivation.model.place}: no optimum after {_MOST_SECONDS} s; {advice}") from None
    except NoValueError as error:
        raise NoValueError(f"{derivation.model.place}: {error}") from None


def _unless_false_root(problem: Problem, found: OptimiseResult, best: Outcome, optima: list[Outcome]) -> OptimiseResult:
    """If `best` lies at a root that only the truncated ties have, say so, and offer the best optimum that does not."""

    def is_false(outcome: Outcome) -> bool:
        decisions = dict(zip(problem.model.decisions, outcome.x.tolist(), strict=True))
        return is_false_root(problem, outcome.surface.problem.position, decisions)

    if len(optima) > 1 and is_false(best):
        for outcome in filterfalse(is_false, sorted(optima, key=lambda outcome: outcome.value)):
            other = solution_at(problem.derivation, problem.order, outcome, optima)
            return flagged(problem, found, FALSE_ROOT, other, "The best local optimum that is no artefact")
    return found


def _is_among(value: float, limits: list[float]) -> bool:
    """A flat optimum at the height of a limit is only a point on the way there."""
    return any(math.isclose(value, limit, rel_tol=1e-7, abs_tol=1e-300) for limit in limits)


def _best_local_optimum(surfaces: Sequence[Surface], outcomes: list[Outcome]) -> Outcome | None:
    """The best of the cases' optima from which no neighbouring case leads down. What is met is added to `outcomes`."""
    optima = [outcome for outcome in outcomes if outcome.kind == "optimum"]
    while optima:
        lowest = min(optima, key=lambda outcome: outcome.value)
        best = min((o for o in optima if o.value <= lowest.value + lowest.margin), key=_awkwardness)
        if not (lower := across_borders(surfaces, best)):
            return best
        optima.remove(best)
        outcomes.append(lower)
        if lower.kind == "optimum":
            optima.append(lower)
    return None


def _awkwardness(outcome: Outcome) -> tuple[bool, int, float]:
    """Of equal optima, prefer one that is attained, and then one that is stationary."""
    return any(constraint.strict for constraint in outcome.holders), len(outcome.holders), outcome.value


def _surfaces(problem: Problem) -> list[Surface]:
    """The cases that the parameters leave open."""
    derivation, given = problem.derivation, problem.given
    fit = case_chooser(derivation, problem.order, frozenset(given)).fit(given)
    distance = fit.distance[:, 0]
    if broken := fit.broken_in(int(distance.argmin())):
        raise refusal(derivation, broken, given)
    programmes = [problem.programme(int(case)) for case in np.flatnonzero(distance == distance.min())]
    require(derivation, (symbol for programme in programmes for symbol in programme.parameters), given)
    programmes = [p for p in programmes if not (p.ties and problem.rules_out(p.position))]
    return [surface for programme in programmes if (surface := surface_of(programme, given))]

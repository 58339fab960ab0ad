"""The optimum of a model over all its cases, under its ties and bounds, with no starting guess.

Each case is sampled at every magnitude, and each valley of the sample is descended. That is a search and no proof:
`certify` gives those.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from inventory_sym._core.deadline import TimeLimitError, check_deadline, time_limit
from inventory_sym._core.errors import ComputationError, InputError
from inventory_sym._numeric.describe import spelt
from inventory_sym._numeric.evaluate import bind, refusal, require
from inventory_sym._numeric.limits import NoValueError
from inventory_sym._numeric.pieces import case_chooser, is_ruled_out
from inventory_sym._numeric.solution import Point, Solution, Within
from inventory_sym._optimise.search.artefacts import with_genuine
from inventory_sym._optimise.search.explore import across_borders, explore_all, follow, sharpen
from inventory_sym._optimise.search.judge import sharp_outcome_from
from inventory_sym._optimise.search.outcome import Outcome
from inventory_sym._optimise.search.problem import problem_of
from inventory_sym._optimise.search.surface import Surface, scale_of, surface_of
from inventory_sym._optimise.search.wording import solution_at, stuck_message, unbounded_solution
from inventory_sym._paper.statement import Order
from inventory_sym._symbolic.derivation import Derivation

_MOST_SECONDS = 120


@np.errstate(all="ignore")
def optimise(
    derivation: Derivation,
    parameters: Point,
    *,
    order: Order = "exact",
    within: Within | None = None,
    near: Solution | None = None,
) -> Solution:
    """The global optimum, or why there is none.

    `near` is the solution at nearby parameters. Its optima are followed, and the full search runs only if a small
    sample of some case beats them.
    """
    surfaces = _surfaces(derivation, parameters, order, within or {})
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
        return with_genuine(derivation, order, found, best, leads) if best else found
    if best:
        return with_genuine(derivation, order, solution_at(derivation, order, best, leads), best, leads)
    if outcomes:
        raise ComputationError(stuck_message(derivation, outcomes[0]))
    how = "no point was found that meets" if surfaces else "no point meets"
    return Solution("infeasible", message=f"{how} all the constraints")


@np.errstate(all="ignore")
def local_optimum(
    derivation: Derivation, parameters: Point, start: Point, *, order: Order = "exact", within: Within | None = None
) -> Solution | None:
    """The optimum that a descent from `start` reaches, across cases; `None` if it reaches none."""
    surfaces = _surfaces(derivation, parameters, order, within or {})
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


def _search(derivation: Derivation, surfaces: list[Surface], near: Solution | None) -> list[Outcome]:
    try:
        with time_limit(_MOST_SECONDS):
            outcomes = follow(surfaces, near.leads) if near else None
            return sharpen(outcomes or explore_all(surfaces))
    except TimeLimitError:
        check_deadline()
        advice = "bound the decisions with `assume` or --within"
        raise ComputationError(f"{derivation.model.place}: no optimum after {_MOST_SECONDS} s; {advice}") from None
    except NoValueError as error:
        raise NoValueError(f"{derivation.model.place}: {error}") from None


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


def _surfaces(derivation: Derivation, parameters: Point, order: Order, within: Within) -> list[Surface]:
    """The cases that these parameters leave open."""
    model = derivation.model
    if not model.decisions:
        raise InputError(f"{model.place}: the model has no decision to optimise")
    for name, (low, high) in within.items():
        if name not in model.decisions:
            raise InputError(f"{model.place}: only a decision can be bounded, and {spelt(name, model)} is none")
        if not low <= high or low == math.inf or high == -math.inf:
            raise InputError(f"{model.place}: the bounds on {spelt(name, model)} are not in order")
    bound = bind(derivation, {name: value for name, value in parameters.items() if name not in model.decisions})
    bound.pop(derivation.time, None)
    fit = case_chooser(derivation, order, frozenset(bound)).fit(bound)
    distance = fit.distance[:, 0]
    if broken := fit.broken_in(int(distance.argmin())):
        raise refusal(derivation, broken, bound)
    problems = [problem_of(derivation, int(case), order) for case in np.flatnonzero(distance == distance.min())]
    require(derivation, (symbol for problem in problems for symbol in problem.parameters), bound)
    ends = {derivation.symbols[name]: pair for name, pair in within.items()}
    problems = [p for p in problems if not (p.ties and is_ruled_out(derivation.cases[p.position], order, bound, ends))]
    return [surface for problem in problems if (surface := surface_of(problem, bound, ends))]

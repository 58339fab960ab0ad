"""The printed decisions are a stationary point of the right model, but not its best one.

A policy that the truncation misplaces is no fault. One in another valley, or on a saddle, is.
"""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import dataclass

from inventory_sym._audit.numbers.routes import Decisions
from inventory_sym._audit.rules.rule import CheckedExample, CheckOutcome, FindingRule, Passed, Unchecked
from inventory_sym._optimise.optimise import local_optimum
from inventory_sym._optimise.problem import Problem
from inventory_sym._syntax.tree import Node

_WORSE = 1e-3
"""The share by which the printed optimum must fall short of the true one."""
_WORSE_COUNT = 1e-5
"""The same if it has another whole number, which no rounding excuses."""


@dataclass(frozen=True)
class NotOptimal(FindingRule):
    kind = "not-optimal"
    topic = "numbers"
    title = "the printed policy is not optimal"
    check = "The printed optimum is the best of the stationary points"

    local: bool
    """Whether they are at least a local optimum."""
    objective: Node
    value: float
    best: float
    best_at: Decisions

    @property
    def group(self) -> Hashable:
        return self.local

    @classmethod
    def at_example(cls, example: CheckedExample) -> CheckOutcome:
        study, policy, row = example.study, example.policy, example.study.recomputed
        fits = [(s, row.fits[s.route]) for s in study.derived if row.results.decisions]
        fits = [(solver, fit) for solver, fit in fits if fit.decides(row.results)]
        if not (fits and policy and not row.breaches):
            return Unchecked("not-derived")
        if any(fit.attempt and fit.attempt.method == "optimum" for _, fit in fits):
            return Passed()
        parameters, (solver, fit) = study.parameters(), fits[0]
        best = study.exact.optimum(parameters)
        if best.objective is None or best.status == "unbounded":
            return Unchecked("no-optimum")
        assert fit.attempt
        own, start = policy.objective, fit.attempt.decisions
        local = any(_same(attempt.decisions, start) for attempt in solver.attempts("local", parameters, start))
        if local:
            nearby = local_optimum(Problem(study.exact.derivation, parameters), policy.decisions)
            own = (nearby.objective or 0.0) if nearby else best.objective
        other = any(start[name] != best.values[name] for name in study.model.whole)
        if abs(own - best.objective) <= (_WORSE_COUNT if other else _WORSE) * abs(best.objective):
            return Passed()
        return [cls(local, study.model.objective, policy.objective, best.objective, solver.decisions_of(best) or {})]


def _same(first: Decisions, second: Decisions) -> bool:
    return all(math.isclose(value, second[name], rel_tol=1e-5) for name, value in first.items())

"""A rewritten paper must give the values, the verdicts and the optimum of the paper as it was drawn."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from benchmarks.generated.checks.optima import problem_of
from benchmarks.generated.checks.verdicts import CALL, judge_verdict
from benchmarks.generated.paper import Order, Values, replaced
from benchmarks.generated.rewrites import rewrites_of
from benchmarks.generated.trial import Judgement, Result, Trial


def rewritten(trial: Trial) -> Iterator[Result]:
    random = trial.random("rewrite")
    rewrite = random.choice(rewrites_of(trial.paper))
    paper, names = rewrite(trial.paper, random)
    other, kind = Trial(paper, trial.folder, trial.seed, "rewritten"), f"rewrite: {rewrite.__name__}"

    def renamed(values: dict) -> dict:
        return {names.get(name, name): value for name, value in values.items()}

    def same(after: float, before: float, expression: str, point: Values) -> Judgement:
        close = abs(after - before) <= trial.allowance(before, expression, point)
        return "passed" if close else "wrong", False, f"gave {after!r}, and before the rewrite {before!r}"

    def value(expression: str, point: Values, order: Order) -> Judgement:
        after = other.model.evaluate(replaced(expression, names), renamed(point), order=order)
        return same(after, trial.model.evaluate(expression, point, order=order), expression, point)

    def optimum(parameters: Values, order: Order) -> Judgement:
        before = trial.model.solve(parameters, order=order, within=trial.paper.box)
        after = other.model.solve(renamed(parameters), order=order, within=renamed(trial.paper.box))
        if "undecided" in (before.status, after.status):
            return "undecided", False, f"{before.message} {after.message}"
        return same(after.objective, before.objective, trial.paper.objective, trial.points[0])

    for point, drawn in zip(trial.points, trial.paper.points, strict=True):
        for expression, order in drawn.asked:
            call = f"model.evaluate({replaced(expression, names)!r}, {renamed(point)}, {order=})"
            yield other.judged(kind, call, partial(value, expression, point, order))
    for place in range(len(paper.equations)):
        yield other.judged(kind, CALL, partial(judge_verdict, other, place))
    if random.random() < 1 / 8:
        parameters, order = problem_of(trial, "rewrite")
        call = f"model.solve({renamed(parameters)}, {order=}, within={renamed(trial.paper.box)})"
        yield other.judged(kind, call, partial(optimum, parameters, order))

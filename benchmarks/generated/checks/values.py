"""`eval`, inside the model and on its borders, exactly and truncated."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from benchmarks.generated.paper import Order, Values
from benchmarks.generated.trial import Judgement, Result, Trial

_PLACES = ("inside", "on a border", "in a corner")


def values(trial: Trial) -> Iterator[Result]:
    def judge(expression: str, point: Values, order: Order) -> Judgement:
        return trial.compare(trial.model.evaluate(expression, point, order=order), expression, point, order)

    for point, drawn in zip(trial.points, trial.paper.points, strict=True):
        for expression, order in drawn.asked:
            kind = f"eval {_PLACES[drawn.borders]}, {'exact' if order == 'exact' else 'truncated'}"
            call = f"model.evaluate({expression!r}, {point}, order={order!r})"
            yield trial.judged(kind, call, partial(judge, expression, point, order))

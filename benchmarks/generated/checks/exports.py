"""Exported code is run at the paper's points."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, partial

from benchmarks.generated.paper import Order
from benchmarks.generated.trial import Judgement, Result, Trial
from benchmarks.runners import RUNNERS, can_run


def exported(language: str, trial: Trial) -> Iterator[Result]:
    if not can_run(language):
        return
    order: Order = trial.random("export").choice(["exact", "exact", 1]) if trial.paper.small else "exact"
    names = [*trial.model.decisions, *trial.model.parameters]
    drawn = zip(trial.points, trial.paper.points, strict=True)
    asked = [(expression, point) for point, one in drawn for expression, _ in one.asked]
    calls = [
        (expression.partition("(")[0], tuple(point[name] for name in ["t"] * ("(" in expression) + names))
        for expression, point in asked
    ]

    @cache
    def values() -> list[float]:
        return RUNNERS[language](trial.model.export(language, order=order), calls, trial.folder)

    def judge(position: int) -> Judgement:
        return trial.compare(values()[position], *asked[position], order)

    for position, (name, arguments) in enumerate(calls):
        shown = f"model.export({language!r}, {order=}), then {name}{arguments}"
        yield trial.judged(f"export to {language}", shown, partial(judge, position))

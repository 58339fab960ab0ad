"""Claims of shape in T. What is proved for all parameters must survive sampling by the direct evaluator."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

import inventory_sym
from benchmarks.generated.direct import CannotTell
from benchmarks.generated.paper import Values
from benchmarks.generated.trial import SECONDS, Judgement, Result, Trial

_SCALES = sorted({*np.geomspace(0.05, 5, 21).round(3), 0.99, 0.999, 1.0, 1.001, 1.01})
"""Of T. Most points lie on a border or beside one."""
_ROUNDING = 1e-7


def shapes(trial: Trial) -> Iterator[Result]:
    """Under a tie, T cannot move alone."""
    for shape in () if trial.paper.tied else ("concave" if trial.paper.maximize else "convex", "unimodal"):
        claim = f'[[claim]]\nlabel = "1"\nof = "{trial.paper.objective}"\nshape = "{shape}"\nin = ["T"]\n'
        yield trial.judged(f"claim, {shape}", claim, partial(_judge, trial, shape, claim))


def _judge(trial: Trial, shape: str, claim: str) -> Judgement:
    """A claim fails only with points that the direct evaluator has confirmed."""
    path = trial.path.with_name(f"{shape}{trial.seed}.toml")
    path.write_text(f"{replace(trial.paper, equations=[], small=[])}\n{claim}", encoding="utf-8")
    (found,) = inventory_sym.load(path).check(time_limit=4 * SECONDS).to_dict()["claims"]
    seen = found["parts"][0]["evidence"]
    if found["outcome"] != "holds":
        return "passed" if found["outcome"] == "fails" else "undecided", found["outcome"] == "fails", seen
    for point in trial.points:
        times, values = _sampled(trial, point)
        for i in range(1, len(times) - 1):
            chord = np.interp(times[i], times[i - 1 : i + 2 : 2], values[i - 1 : i + 2 : 2])
            most = max(min(values[:i]), min(values[i + 1 :])) if shape == "unimodal" else chord
            if values[i] > most + _ROUNDING * max(map(abs, values[i - 1 : i + 2])):
                return "wrong", True, f"{seen} But not at T = {times[i]}, from {point}"
    return "passed", True, seen


def _sampled(trial: Trial, point: Values) -> tuple[list[float], list[float]]:
    """The admissible times, and what is minimised at each."""
    found = {}
    for T in (scale * point["T"] for scale in _SCALES):
        with suppress(CannotTell):
            if trial.direct.admits(moved := point | {"T": T}):
                found[T] = trial.direct.number(trial.paper.objective, moved) * (-1 if trial.paper.maximize else 1)
    return list(found), list(found.values())

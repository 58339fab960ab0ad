"""The verdicts, against the way in which each equation was built."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from benchmarks.generated.trial import SECONDS, Judgement, Result, Trial

CALL = f'paper.check(only="equations", time_limit={SECONDS})'
_FAIR = {"right": ("agrees",), "wrong": ("disagrees",), "approximate": ("agrees", "approximation")}


def judge_verdict(trial: Trial, place: int) -> Judgement:
    """A slip that is excused as an approximation counts as wrong, as does an approximation that is accused."""
    found, truth = trial.verdicts[place], trial.paper.equations[place].truth
    verdict = "approximation" if found.get("approximation") else found["verdict"]
    outcome = "undecided" if verdict == "undecided" else "passed" if verdict in _FAIR[truth] else "wrong"
    shown = {key: found.get(key) for key in ("verdict", "reason", "approximation", "witness")}
    return outcome, bool(found.get("cross_checked")), f"equation {place + 1} is {truth}, and got {shown}"


def verdicts(trial: Trial) -> Iterator[Result]:
    for place, equation in enumerate(trial.paper.equations):
        kind = f"verdict, {equation.kind}, {'planted slip' if equation.truth == 'wrong' else 'right'}"
        yield trial.judged(kind, CALL, partial(judge_verdict, trial, place))

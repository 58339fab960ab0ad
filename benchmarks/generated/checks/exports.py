"""Exported code is run at the paper's points."""

from __future__ import annotations

import ctypes
import shutil
import subprocess
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

from benchmarks.generated.paper import Order, Values
from benchmarks.generated.trial import Judgement, Result, Trial
from inventory_sym import InventorySymError

COMPILER, OCTAVE = shutil.which("cc"), shutil.which("octave-cli")


@dataclass(frozen=True)
class _Call:
    expression: str
    point: Values
    arguments: tuple[float, ...]

    @property
    def name(self) -> str:
        return self.expression.partition("(")[0]


def _order(trial: Trial) -> Order:
    return trial.random("export").choice(["exact", "exact", 1]) if trial.paper.small else "exact"


def _calls(trial: Trial) -> Iterator[_Call]:
    names = [*trial.model.decisions, *trial.model.parameters]
    for point, drawn in zip(trial.points, trial.paper.points, strict=True):
        for expression, _ in drawn.asked:
            yield _Call(expression, point, tuple(point[name] for name in ["t"] * ("(" in expression) + names))


def _results(trial: Trial, language: str, run: Callable[[_Call], float]) -> Iterator[Result]:
    order = _order(trial)

    def judge(call: _Call) -> Judgement:
        return trial.compare(run(call), call.expression, call.point, order)

    for call in _calls(trial):
        shown = f"model.export({language!r}, {order=}), then {call.name}{call.arguments}"
        yield trial.judged(f"export to {language}", shown, partial(judge, call))


def python(trial: Trial) -> Iterator[Result]:
    @cache
    def functions() -> dict[str, Any]:
        exec(trial.model.export("python", order=_order(trial)), defined := {})
        return defined

    return _results(trial, "python", lambda call: functions()[call.name](*call.arguments))


def c(trial: Trial) -> Iterator[Result]:
    @cache
    def library() -> ctypes.CDLL:
        source, built = trial.path.with_suffix(".c"), trial.path.with_suffix(".so")
        source.write_text(trial.model.export("c", order=_order(trial)), encoding="utf-8")
        subprocess.run([COMPILER, "-std=c99", "-shared", "-fPIC", source, "-o", built, "-lm"], check=True)
        return ctypes.CDLL(str(built))

    def run(call: _Call) -> float:
        function = library()[f"model_{call.name}"]
        function.restype = ctypes.c_double
        return function(*map(ctypes.c_double, call.arguments))

    return _results(trial, "c", run) if COMPILER else iter(())


def octave(trials: Sequence[Trial]) -> Iterator[Result]:
    """Octave is slow to start, so one run serves many papers."""
    if not (OCTAVE and trials):
        return
    script, refusals = [], {}
    for trial in trials:
        (folder := trial.folder / f"octave{trial.seed}").mkdir()
        try:
            code = trial.model.export("matlab", order=_order(trial))
        except InventorySymError as error:
            refusals[trial.seed] = error
            continue
        (folder / "inventory_model.m").write_text(code, encoding="utf-8")
        script.append(f"clear all; cd {folder.name};")
        for call in _calls(trial):
            key, value = _key(trial, call), f"inventory_model().{call.name}{call.arguments}"
            script.append(f"try, printf('{key}=%.17g\\n', {value}); catch fault, disp(['{key}=' fault.message]); end")
        script.append("cd ..;")
    (trials[0].folder / "calls.m").write_text("\n".join(script), encoding="utf-8")
    command = [OCTAVE, "--quiet", "--no-init-file", "--no-history", "calls.m"]
    done = subprocess.run(command, cwd=trials[0].folder, capture_output=True, text=True, check=False)
    printed = dict(line.split("=", 1) for line in done.stdout.splitlines() if "=" in line)

    def run(trial: Trial, call: _Call) -> float:
        if trial.seed in refusals:
            raise refusals[trial.seed]
        return float(printed.get(_key(trial, call), done.stderr))

    for trial in trials:
        yield from _results(trial, "matlab", partial(run, trial))


def _key(trial: Trial, call: _Call) -> str:
    return f"{trial.seed} {call.name}{call.arguments}"

"""`solve`, certificates and `sweep`: the optimum must be what it is said to be, and no point of a grid may beat it."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, partial
from itertools import product

from benchmarks.generated.grid import Grid
from benchmarks.generated.paper import Order, Values
from benchmarks.generated.trial import Judgement, Result, Trial

_TOLERANCE = 1e-7
_ROWS = 32
"""Enough for a sweep to compile its kernels."""


def problem_of(trial: Trial, purpose: str) -> tuple[Values, Order]:
    """Parameters and an order. A truncated tie in production has roots that are artefacts, so that stays exact."""
    random, paper = trial.random(purpose), trial.paper
    truncated = paper.small and "production cycle" not in paper.features and random.random() < 1 / 4
    return trial.parameters(random.choice(trial.points)), 1 if truncated else "exact"


def optimum(trial: Trial) -> Iterator[Result]:
    yield _solved(trial, "solve", certify=False)


def certificate(trial: Trial) -> Iterator[Result]:
    yield _solved(trial, "certificate", certify=True)


def _solved(trial: Trial, kind: str, *, certify: bool) -> Result:
    (parameters, order), paper = problem_of(trial, kind), trial.paper

    def judge() -> Judgement:
        found = trial.model.solve(parameters, order=order, within=paper.box, certify=certify)
        seen = str(found.to_dict())
        if found.status == "undecided":
            return "undecided", False, seen
        fault = _fault(trial, parameters, order, found.status, dict(found.values), found.objective, found.bounds)
        if found.box and any(not low <= found.values[name] <= high for name, (low, high) in found.box.items()):
            fault = fault or ("the optimum lies outside the box" if found.certified else "")
        outcome = "wrong" if fault else "undecided" if found.certified is False else "passed"
        return outcome, found.cross_checked, f"{fault}\n{seen}".strip()

    return trial.judged(kind, f"model.solve({parameters}, order={order!r}, within={paper.box}, {certify=})", judge)


def sweep(trial: Trial) -> Iterator[Result]:
    """Two parameters vary. Two of the rows are checked."""
    (parameters, order), random, box = problem_of(trial, "sweep"), trial.random("rows"), trial.paper.box
    varied = ["A", random.choice([name for name in ("c", "q", "F", "M", "L", "theta", "cs") if name in parameters])]
    columns = {
        name: [float(f"{parameters[name] * 4 ** random.uniform(-1, 1):.4g}") for _ in range(_ROWS)] for name in varied
    }
    swept = cache(lambda: trial.model.sweep(parameters | columns, order=order, within=box, jobs=1))

    def judge(row: int) -> Judgement:
        status, objective = str(swept().status[row]), float(swept().objective[row])
        found = {name: float(column[row]) for name, column in swept().values.items()}
        seen = f"row {row}: {status}, {found} {swept().reason[row]}"
        if status == "undecided":
            return "undecided", False, seen
        given = parameters | {name: column[row] for name, column in columns.items()}
        fault = _fault(trial, given, order, status, found, objective)
        return "wrong" if fault else "passed", True, f"{fault}\n{seen}".strip()

    for row in random.sample(range(_ROWS), 2):
        call = f"model.sweep({parameters | columns}, order={order!r}, within={box})"
        yield trial.judged("sweep", call, partial(judge, row))


def _fault(
    trial: Trial,
    parameters: Values,
    order: Order,
    status: str,
    found: Values,
    objective: float | None,
    bounds: tuple[float, float] | None = None,
) -> str:
    """What is wrong with an answer, if anything. Every generated model has a finite best value within its box."""
    paper, grid = trial.paper, Grid(trial, order)
    if status not in ("optimal", "boundary") or objective is None:
        return f"the status is {status}"
    best = parameters | {name: found[name] for name in paper.decisions}
    slack = _TOLERANCE * (abs(objective) + parameters["A"] / best["T"])
    if not any(
        trial.direct.admits(point) and abs(trial.direct.number(paper.objective, point, order) - objective) <= slack
        for point in _around(trial, best)
    ):
        return "the direct evaluator does not find this objective at these decisions"
    if paper.tied and abs(trial.direct.number(grid.tie, best, order)) > _TOLERANCE * best["a"] * best["T"]:
        return "the tie does not hold"
    if bounds and not bounds[0] - slack <= objective <= bounds[1] + slack:
        return "the objective lies outside the bounds"
    sign = -1 if paper.maximize else 1
    value, point = min(grid.values(best), key=lambda pair: sign * pair[0], default=(objective, best))
    return f"the objective is {value!r} at {point}" if sign * (objective - value) > slack else ""


def _around(trial: Trial, best: Values) -> Iterator[Values]:
    """The point, and then its neighbours: on a jump, the best value may be approached and not attained."""
    yield best
    names = trial.paper.decisions
    sizes = {name: best[name] or trial.paper.box.get(name, (0, best["T"]))[1] for name in names}
    for steps in product((0, -1e-9, 1e-9), repeat=len(names)):
        yield best | {name: best[name] + step * sizes[name] for name, step in zip(names, steps, strict=True)}

"""One generated paper, opened by the toolkit and by the direct evaluator, and what a check of it can find."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from random import Random
from typing import Any, Literal

import inventory_sym
from benchmarks.generated.direct import CannotTell, Direct
from benchmarks.generated.paper import Generated, Order, Values

SECONDS = 2
"""The time limit of each step of a verdict."""
TOLERANCE = 1e-8

Outcome = Literal["passed", "wrong", "undecided"]
Judgement = tuple[Outcome, bool, str]
"""The outcome, whether it was cross-checked, and what was seen."""


@dataclass(frozen=True)
class Result:
    seed: int
    kind: str
    call: str
    outcome: Outcome
    cross_checked: bool
    seen: str
    paper: str
    extended: str = ""

    def __str__(self) -> str:
        replay = f"python -m benchmarks.generated --seed {self.seed} --models 1"
        replay += f" --extended {self.extended}" if self.extended else ""
        return f"{self.outcome.upper()}: {self.kind}\n{self.paper}\n{self.call}\n{self.seen}\nreplay: {replay}\n"


class Trial:
    def __init__(self, paper: Generated, folder: Path, seed: int = 0, name: str = "paper") -> None:
        self.paper, self.seed, self.folder = paper, seed, folder
        self.path = folder / f"{name}{seed}.toml"
        self.path.write_text(str(paper), encoding="utf-8")
        self.loaded = inventory_sym.load(self.path)
        self.model = self.loaded.model()

    def random(self, purpose: str) -> Random:
        """Each check has its own stream, so that it does the same whichever others are made."""
        return Random(f"{self.seed} {purpose}")

    @cached_property
    def direct(self) -> Direct:
        return Direct(self.path)

    @cached_property
    def points(self) -> list[Values]:
        points = [dict(point.values) for point in self.paper.points]
        for values, point in zip(points, self.paper.points, strict=True):
            for name, (quantity, ratio) in point.beside.items():
                values[name] = float(f"{self.direct.number(quantity, values) * ratio:.6g}") or values[name]
        return points

    @cached_property
    def verdicts(self) -> list[dict[str, Any]]:
        return self.loaded.check(only="equations", time_limit=SECONDS).to_dict()["equations"]

    def parameters(self, point: Values) -> Values:
        return {name: point[name] for name in self.model.parameters}

    def judged(self, kind: str, call: str, judge: Callable[[], Judgement]) -> Result:
        """A refusal leaves the check undecided. Any other exception is a fault."""
        try:
            judgement = judge()
        except CannotTell as error:
            judgement = "passed", False, f"the direct evaluator cannot tell: {error}"
        except inventory_sym.InventorySymError as error:
            judgement = "undecided", False, str(error)
        except Exception as error:
            judgement = "wrong", False, f"raised {error!r}"
        return Result(self.seed, kind, call, *judgement, str(self.paper), self.paper.extended)

    def compare(self, found: float, expression: str, point: Values, order: Order) -> Judgement:
        """An exact value that matches needs no estimate of the evaluator's error, which halves the work."""
        allowed = self.allowance(found, expression, point)
        if order == "exact" and abs(found - self.direct.number(expression, point)) <= allowed < math.inf:
            return "passed", True, f"gave {found!r}"
        expected = self.direct.estimate(expression, point, order)
        close = abs(found - expected.value) <= expected.error + self.allowance(expected.value, expression, point)
        return "passed" if close else "wrong", True, f"gave {found!r}, and the direct evaluator {expected}"

    def allowance(self, value: float, expression: str, point: Values) -> float:
        """The stock and the spoilage are differences that may be zero, so they are also measured against the lot."""
        return TOLERANCE * (abs(value) + (expression in ("I(t)", "spoiled")) * point["a"] * point["T"] / 100)

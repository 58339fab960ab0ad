"""The direct evaluator, for expressions given as text. No other module here imports anything private."""

from __future__ import annotations

from functools import cache
from pathlib import Path

from benchmarks.generated.paper import Order, Values
from inventory_sym._direct.evaluator import CannotTell, Evaluator
from inventory_sym._direct.values import Estimate, estimate
from inventory_sym._direct.veto import veto_off
from inventory_sym._paper.formulas import read_formula
from inventory_sym._paper.load import load_paper

__all__ = ["CannotTell", "Direct", "Estimate", "veto_off"]


class Direct:
    def __init__(self, path: Path) -> None:
        [self._model] = load_paper(path).models.values()
        self._read = cache(lambda text: read_formula(self._model, text, text))

    def estimate(self, expression: str, point: Values, order: Order = "exact") -> Estimate:
        return estimate(self._model, point, self._read(expression), order)

    def number(self, expression: str, point: Values, order: Order = "exact") -> float:
        """The value without its error, which halves the work where it is exact."""
        if order == "exact":
            return Evaluator(self._model, point).number(self._read(expression))
        return self.estimate(expression, point, order).value

    def admits(self, point: Values) -> bool:
        return not Evaluator(self._model, point).broken()

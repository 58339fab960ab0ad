"""What the end of a descent turned out to be, and how far rounding may have moved it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from inventory_sym._numeric.arithmetic import Array
from inventory_sym._numeric.floats import ROUNDING
from inventory_sym._optimise import tolerances as tol
from inventory_sym._optimise.geometry import scale_of
from inventory_sym._optimise.search.descent import Descent
from inventory_sym._optimise.search.subproblem import CaseProblem
from inventory_sym._optimise.status import Ending
from inventory_sym._symbolic.signs.inequality import Inequality

Kind = Literal["optimum", "unbounded", "limit", "noisy", "stalled"]
"""`endings.py` says what each means."""

_ALL_BUT_ZERO = 1e-7
"""A descent towards zero with a vanishing slope rests about here, as rounding hides the rest of the fall."""
_SOFT = 1e4
"""An objective this many times its curvature may owe an optimum to a layer that is too thin for quadrature."""


@dataclass(frozen=True)
class Outcome:
    kind: Kind
    subproblem: CaseProblem
    descent: Descent
    value: float
    """The lowest value that was seen; if it `is_doubtful`, the lowest that it could be."""
    growing: tuple[int, ...] = ()
    """The decisions that go to infinity in an escape. If none does, it ends at a pole."""
    to_come: float = 0.0
    """How much further the objective should fall on the way to a `limit`, by extrapolation."""

    @staticmethod
    def doubtful(kind: Kind, sub: CaseProblem, descent: Descent) -> Outcome:
        error = 0.0 if sub.functions.precise else sub.functions.errors(descent.x)[0, 0]
        return Outcome(kind, sub, descent, descent.value - error)

    @property
    def is_doubtful(self) -> bool:
        return self.kind in ("noisy", "stalled")

    @property
    def x(self) -> Array:
        return self.descent.x

    @cached_property
    def active(self) -> tuple[int, ...]:
        """The positions of the inequalities with a positive multiplier, and of the strict ones that it touches."""
        x = np.where((self.descent.ending == Ending.DEGENERATE) & (abs(self.x) < _ALL_BUT_ZERO), 0.0, self.x)
        return tuple(sorted({*self.descent.active, *self.subproblem.excluding(x)}))

    @property
    def active_constraints(self) -> tuple[Inequality, ...]:
        """Those inequalities, and the equalities of a case that is only a border."""
        active = (self.subproblem.inequalities[position] for position in self.active)
        return (*(constraint for constraint in active if not constraint.pinned), *self.subproblem.programme.pins)

    def lowered(self, share: float) -> float:
        """The value that is better by this share."""
        return self.value - share * self.descent.size


def optima_among(outcomes: list[Outcome]) -> list[Outcome]:
    """Best first."""
    return sorted((outcome for outcome in outcomes if outcome.kind == "optimum"), key=lambda outcome: outcome.value)


def is_accurate(sub: CaseProblem, descent: Descent) -> bool:
    """Whether the errors of evaluation leave a local optimum and its value alone."""
    x, inverse = descent.x, descent.inverse_hessian
    if sub.functions.precise:
        return rounding_effect(sub, x) <= tol.DISTINCT * abs(descent.value) + tol.EQUAL * descent.size
    errors = sub.functions.errors(x, thorough=abs(inverse / scale_of(x)).max() * descent.size > _SOFT)
    drift = abs(inverse) @ np.where(np.isfinite(errors[0, 1:]), errors[0, 1:], 0)
    if errors[0, 0] > tol.ACCURACY * descent.size or drift.max() > tol.CLOSE:
        return False
    if not sub.programme.constraints.exprs:  # a descent also rests where noise feigns a curvature, with a slope left
        gradient = sub.functions.slopes(x[None])[0, 0, 1:]
        return bool(abs(inverse @ np.where(np.isfinite(gradient), gradient, 0)).max() <= 100 * tol.CLOSE)
    _, slacks, lengths = sub.linearise(x, scale_of(x), sub.constraints.slopes(x[None])[0])
    nonlinear = slice(len(sub.linear), None)
    return bool((errors[1:, 0] / lengths[nonlinear] <= tol.ACCURACY + abs(slacks[nonlinear]) / 2).all())


def rounding_effect(sub: CaseProblem, x: Array) -> float:
    """How much of the objective may come from rounding the decisions. Short decimals and exact bounds have none."""
    on_bound = [sub.functions.precise and pair in sub.functions.bounds for pair in enumerate(sub.functions.exactly(x))]
    rounded = np.array([float(f"{value:.12g}") != value for value in x]) & ~np.array(on_bound)
    gradient = sub.functions.slopes(x[None])[0, 0, 1:]
    return float(np.nansum(abs(gradient * x)[rounded]) * 2 * ROUNDING)

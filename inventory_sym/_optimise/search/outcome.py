"""What the end of a descent turned out to be."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from inventory_sym._numeric.arithmetic import Array
from inventory_sym._optimise.search.descent import Descent
from inventory_sym._optimise.search.surface import Surface
from inventory_sym._symbolic.signs.inequality import Inequality

_LOST = 1e-7

Kind = Literal["optimum", "endless", "limit", "noisy", "stuck"]
"""The objective escapes if it is `endless` or nears a `limit`. It is `noisy` where floats cannot follow it."""


@dataclass(frozen=True)
class Outcome:
    kind: Kind
    surface: Surface
    descent: Descent
    value: float
    """The lowest value that was seen; if `noisy`, the lowest that it could be."""
    growing: tuple[int, ...] = ()
    """The decisions that go to infinity in an escape. If none does, it ends at a pole."""
    to_come: float = 0.0
    """How much further the objective should fall on the way to a `limit`, by extrapolation."""

    @property
    def x(self) -> Array:
        return self.descent.x

    @cached_property
    def held(self) -> tuple[int, ...]:
        """The inequalities that hold it in place. A strict one counts even if another takes all the force."""
        # A descent towards zero with a vanishing slope rests where the rest of the fall is lost in rounding.
        x = np.where(self.descent.flat & (abs(self.x) < _LOST), 0.0, self.x)
        return tuple(sorted({*self.descent.held, *self.surface.excluding(x)}))

    @property
    def holders(self) -> tuple[Inequality, ...]:
        """Those inequalities, and the equalities of a case that is only a border."""
        held = (self.surface.inequalities[position] for position in self.held)
        return (*(constraint for constraint in held if not constraint.pinned), *self.surface.problem.pins)

    @property
    def margin(self) -> float:
        """Values that differ by less are equal."""
        return 1e-12 * self.descent.size

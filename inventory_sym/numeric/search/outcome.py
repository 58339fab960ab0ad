"""What the end of a descent turned out to be."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from inventory_sym.numeric.arithmetic import Array
from inventory_sym.numeric.search.descent import Descent
from inventory_sym.numeric.search.surface import Surface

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

    @property
    def margin(self) -> float:
        """Values that differ by less are equal."""
        return 1e-12 * self.descent.size

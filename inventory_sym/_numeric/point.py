"""A point at which a model is evaluated, and where it lies among the cases."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from inventory_sym._symbolic.signs.inequality import Inequality

Point = Mapping[str, Fraction | float | int]
"""Values by canonical name. Time is `t`. Names that are not needed are ignored."""


@dataclass(frozen=True)
class Standing:
    """Where a point lies in a model."""

    case: int
    """The position of the case that holds it, or of the nearest one."""
    broken: tuple[Inequality, ...]
    """The constraints of that case that fail by more than rounding."""
    ties: tuple[float, ...]
    """The residual of each tie of that case."""
    tie_sizes: tuple[float, ...]
    """For each tie, the sum of the sizes of its terms: what its residual is small or large against."""

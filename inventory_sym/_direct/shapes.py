"""A second opinion on the points that refute a claim of shape."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction

from inventory_sym._direct.evaluator import Evaluator
from inventory_sym._direct.values import SAME, Opinion, estimate
from inventory_sym._paper.statement import Model, Order
from inventory_sym._syntax.tree import Comparison, Node


def values_at(
    model: Model,
    of: Node,
    when: Sequence[Comparison],
    order: Order,
    points: Sequence[Mapping[str, Fraction]],
    values: Sequence[float],
) -> Opinion:
    """Whether each point is admissible, and gives `of` its value."""
    size = max(map(abs, values))
    for exact, value in zip(points, values, strict=True):
        point = {name: float(x) for name, x in exact.items()}
        at = Evaluator(model, point)
        if at.broken() or not all(map(at.holds, when)):
            return Opinion("contradicts", "a point is not admissible")
        found = estimate(model, point, of, order)
        if found.differs_from(value):
            return Opinion("contradicts", f"it finds {found.value:.8g}, not {value:.8g}")
        if found.error > SAME * size:
            return Opinion("cannot tell", "its value is too rough")
    return Opinion("confirms")

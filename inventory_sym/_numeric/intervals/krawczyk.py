"""Krawczyk's test, which proves that a square system of equations f(x) = 0 has a solution in a box.

For any matrix C, the mean value theorem puts x - C f(x), for each x in the box X, inside

    K = c - C f(c) + (I - C f'(X)) (X - c),

where c is a point of X. If K lies in the interior of X, then C is regular and that map has a fixed point, which is a
zero of f and lies in K. Nothing rests on the choice of C: an approximate inverse of f' only makes K small.
"""

from __future__ import annotations

from collections.abc import Sequence

from flint import arb, arb_mat

from inventory_sym._numeric.intervals.interval import ONE, ZERO, Interval


def zero_in(
    box: Sequence[Interval],
    centre: Sequence[arb],
    residuals: Sequence[Interval],
    jacobian: Sequence[Sequence[Interval]],
) -> list[Interval] | None:
    """A part of `box` that holds a zero of f, or `None` if the test fails.

    f must be differentiable on the box. `residuals` enclose f at `centre`, and `jacobian` encloses f' on the whole box.
    """
    if not all(side.low <= c <= side.high for side, c in zip(box, centre, strict=True)):
        return None
    inverse = arb_mat([[entry.ball().mid() for entry in row] for row in jacobian]).inv(nonstop=True)
    offsets = [side - Interval.of(c) for side, c in zip(box, centre, strict=True)]
    image = []
    for i, row in enumerate(inverse.tolist()):
        weights = [Interval.of(weight.mid()) for weight in row]
        side = Interval.of(centre[i]) - _dot(weights, residuals)
        for j, column in enumerate(zip(*jacobian, strict=True)):
            side += ((ONE if i == j else ZERO) - _dot(weights, column)) * offsets[j]
        if not (side.low > box[i].low and side.high < box[i].high):
            return None
        image.append(side)
    return image


def _dot(left: Sequence[Interval], right: Sequence[Interval]) -> Interval:
    return sum((a * b for a, b in zip(left, right, strict=True)), ZERO)

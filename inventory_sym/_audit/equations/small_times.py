"""A claim about a short cycle, read so that the times within it are small too: t1 < T is small if T is.

That moves some terms beyond the order, where any coefficient would pass. So this reading excuses the terms that the
authors left out, but each term that they printed is still compared.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from inventory_sym._audit.equations.equal import Judgement, is_beyond_order
from inventory_sym._audit.equations.sides import FURTHER, Sides

_UNTESTED = Judgement("undecided", "terms-beyond-order")


def decide_with_small_times(
    sides: Sides, decide: Callable[[Sides], Judgement], *, up_to_factor: bool
) -> Judgement | None:
    """The decision with small times. `None` if that reading does not bear on the claim, which then stands as stated."""
    times = sides.times_below_small()
    if not times or sides.order == "exact":
        return None
    short = sides.substituted(times)
    judgement = replace(decide(short), small_times=True)
    if judgement.outcome != "agrees":
        return None if is_beyond_order(short) else judgement
    stated = sides.truncated(sides.piece.values[1])
    further = replace(sides.with_printed(stated).substituted(times), order=sides.order + FURTHER)
    moved = further.printed_beyond(sides.order)
    if up_to_factor:
        tested = not moved or decide(replace(short, order=int(max(moved)))).outcome == "agrees"
        return judgement if tested else _UNTESTED
    if further.derived_has(moved):
        return judgement
    endless = max(moved) == further.order  # its high terms come from expanding it, and are not the authors'
    return _UNTESTED if endless or sides.piece.ties else None

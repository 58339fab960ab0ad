"""A claim about a short cycle, read so that the times within it are small too.

That moves terms beyond the order, where any coefficient would pass. So it excuses the terms that the authors left
out, and never one that they printed.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from sympy import Add, Expr, S

from inventory_sym._audit.equations.equal import FURTHER, Judgement, is_beyond_order
from inventory_sym._audit.equations.sides import Sides
from inventory_sym._symbolic.algebra.normal import NormalForm

_UNTESTED = Judgement(
    "undecided",
    "It agrees only if the times below a small decision count as small, and then some printed terms lie beyond the "
    "order; give a higher `order`.",
)


def decide_short(sides: Sides, decide: Callable[[Sides], Judgement], *, up_to_factor: bool) -> Judgement | None:
    """The decision with small times. `None` if that reading does not bear on the claim, which then stands as stated."""
    times = sides.times_below_small()
    if not times or sides.order == "exact":
        return None
    short = sides.substituted(times)
    judgement = replace(decide(short), small_times=True)
    if judgement.outcome != "agrees":
        return None if is_beyond_order(short) else judgement
    stated = Add(*sides.expand(sides.piece.values[1]).values())
    further = replace(sides.with_printed(stated).substituted(times), order=sides.order + FURTHER)
    moved = {d: part for d, part in further.printed.items() if d > sides.order and not further.vanishes(part)}
    if up_to_factor:
        return (
            judgement if not moved or decide(replace(short, order=int(max(moved)))).outcome == "agrees" else _UNTESTED
        )
    if all(is_among(further, part, further.derived.get(degree, S.Zero)) for degree, part in moved.items()):
        return judgement
    endless = max(moved) == further.order  # its high terms come from expanding it, and are not the authors'
    return _UNTESTED if endless or sides.piece.ties else None


def is_among(sides: Sides, some: Expr, every: Expr) -> bool:
    """Whether each term of `some` is a term of `every`, with the same coefficient."""
    form = NormalForm(sides.region.sign)
    part, whole = map(form.simplified, form.convert([some, every]))
    terms = (whole.top * part.bottom).to_dict()
    return all(terms.get(monomial) == coefficient for monomial, coefficient in (part.top * whole.bottom).terms())

"""A claim about a short cycle, read so that the times within it are small too.

That moves terms beyond the order, where any coefficient would pass. So it excuses the terms that the authors left
out, and never one that they printed.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from sympy import Add, Expr, S

from inventory_sym._audit.equations.decide import FURTHER, Decision, is_beyond_order
from inventory_sym._audit.equations.pose import Posed
from inventory_sym._symbolic.algebra.normal import NormalForm

_UNTESTED = Decision(
    "undecided",
    "It agrees only if the times below a small decision count as small, and then some printed terms lie beyond the "
    "order; give a higher `order`.",
)


def decide_short(posed: Posed, decide: Callable[[Posed], Decision], *, up_to_factor: bool) -> Decision | None:
    """The decision with small times. `None` if that reading does not bear on the claim, which then stands as stated."""
    times = posed.times_below_small()
    if not times or posed.order == "exact":
        return None
    short = posed.substituted(times)
    decision = replace(decide(short), small_times=True)
    if decision.outcome != "agrees":
        return None if is_beyond_order(short) else decision
    stated = Add(*posed.expand(posed.piece.values[1]).values())
    further = replace(posed.with_printed(stated).substituted(times), order=posed.order + FURTHER)
    moved = {d: part for d, part in further.printed.items() if d > posed.order and not further.vanishes(part)}
    if up_to_factor:
        return decision if not moved or decide(replace(short, order=int(max(moved)))).outcome == "agrees" else _UNTESTED
    if all(is_among(further, part, further.derived.get(degree, S.Zero)) for degree, part in moved.items()):
        return decision
    endless = max(moved) == further.order  # its high terms come from expanding it, and are not the authors'
    return _UNTESTED if endless or posed.piece.ties else None


def is_among(posed: Posed, some: Expr, every: Expr) -> bool:
    """Whether each term of `some` is a term of `every`, with the same coefficient."""
    form = NormalForm(posed.region.sign)
    part, whole = map(form.simplified, form.convert([some, every]))
    terms = (whole.top * part.bottom).to_dict()
    return all(terms.get(monomial) == coefficient for monomial, coefficient in (part.top * whole.bottom).terms())

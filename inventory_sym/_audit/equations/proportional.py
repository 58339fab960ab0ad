"""Deciding a condition that is printed up to a factor, such as a first-order condition without its denominator.

Such a formula claims only where it is zero. It agrees if its ratio to the derived form is proved finite and non-zero,
so that the two have the same zeros. It disagrees if one vanishes at an admissible point and the other does not. A
derived form that never vanishes would make every formula of one sign agree, so that case is left undecided.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from sympy import Add, Expr, S, Symbol

from inventory_sym._audit.equations.equal import Judgement, decide_equal
from inventory_sym._audit.equations.sides import FURTHER, Sides, forms_of
from inventory_sym._audit.equations.witness import find_root_witness
from inventory_sym._audit.verdict import Reason
from inventory_sym._numeric.ball import enclose
from inventory_sym._symbolic.algebra.normal import NormalForm, is_zero
from inventory_sym._symbolic.algebra.tidy import tidy
from inventory_sym._symbolic.calculus.integrate import close
from inventory_sym._symbolic.expressions import Small, differentiate, substitute, symbols_in
from inventory_sym._symbolic.series.truncation import NoSeriesError, Series, is_small

_SIGN_SAMPLES = 6
_ONLY_ONE_HOLDS: tuple[Reason, Reason] = ("only-derived-holds", "only-printed-holds")
_ONLY_ONE_HOLDS_AT_LEADING_ORDER: tuple[Reason, Reason] = (
    "only-derived-holds-at-leading-order",
    "only-printed-holds-at-leading-order",
)
_UNPROVED = Judgement("undecided", "ratio-unproved")


def decide_proportional(sides: Sides, *, witness: bool = True) -> Judgement:
    """Whether printed = k*derived through the order, for a finite series k whose leading term is not zero.

    Each term of k is fixed by division. An error shows as a pole of that term, on the zeros of the leading term of
    the derived form. If that has no zeros, every formula divides by it, and the whole conditions are compared.
    """
    (printed, printed_from), (derived, derived_from) = _leading(sides, sides.printed), _leading(sides, sides.derived)
    if sides.order != "exact" and printed and not derived:  # the authors may have divided by something small
        further = sides.at_order(sides.order + FURTHER)
        derived, derived_from = _leading(further, further.derived)
        del derived[1:]
    if sides.order != "exact" and len(printed) < len(derived):  # the factor is small itself: look that much further
        if not printed:
            further = sides.at_order(sides.order + FURTHER)
            printed_from = _leading(further, further.printed)[1]
        further = sides.at_order(printed_from + len(derived) - 1)
        printed = _leading(further, further.printed)[0]
    if not (printed and derived):
        return decide_equal(sides, witness=witness)
    printed = printed[: len(derived)]
    start = None if sides.order == "exact" else min(printed_from, derived_from)
    judgement = _by_division(sides, printed, derived, start, witness)
    if judgement.outcome != "agrees" or pins_down(sides, derived, judgement.factor or S.One):
        return judgement
    return _as_wholes(sides, Add(*printed), Add(*derived), witness)


def pins_down(sides: Sides, derived: list[Expr], factor: Expr) -> bool:
    """Whether proportionality to `derived` is a real test, which an arbitrary formula would not pass.

    `derived` has a part for each order, and `factor` is the leading ratio. It is a test if the leading part changes
    sign through a factor that holds a decision; or if there is one part, and the ratio cancels none of its sums.
    """
    form = NormalForm()
    leading, ratio = map(form.simplified, form.convert([derived[0], factor]))
    kept = len(leading.top) > 1 and len(leading.top.gcd(ratio.bottom)) == 1
    if len(derived) == 1 and (kept or ratio.is_constant):
        return True
    parts = [form.expanded(part) for part, _ in leading.top.factor()[1]]
    moving = set(sides.preferred) if any(x in symbols_in(sides.values[0]) for x in sides.preferred) else None
    parts = [part for part in parts if moving is None or not moving.isdisjoint(symbols_in(part))]
    return any(_changes_sign(sides, part) for part in sorted(parts, key=lambda part: -len(part.args)))


def _by_division(sides: Sides, printed: list[Expr], derived: list[Expr], start: int | None, witness: bool) -> Judgement:
    """Long division of the two series, whose first parts are of order `start`; `None` if they are no series."""
    factors: list[Expr] = []
    for j, part in enumerate(printed):
        rest = part - Add(*(k * derived[j - i] for i, k in enumerate(factors)))
        factor = S.Zero if j and sides.vanishes(rest) else rest / derived[0]
        if sides.region.is_finite(factor) if j else _keeps_sign(sides, factor):
            factors.append(tidy(factor))  # cancelled, so that it has a value on the zeros
            continue
        trials: list[tuple[Expr, Expr, Expr, Reason]]
        if j:
            trials = [(derived[0], rest, S.Zero, "next-terms-differ")]
        else:
            only_derived, only_printed = _ONLY_ONE_HOLDS if start is None else _ONLY_ONE_HOLDS_AT_LEADING_ORDER
            trials = [(derived[0], part, derived[0], only_derived), (part, part, derived[0], only_printed)]
        for vanishing, printed_value, derived_value, reason in trials if witness else ():
            if not sides.region.sign(vanishing) and (
                found := find_root_witness(sides, vanishing, printed_value, derived_value)
            ):
                return Judgement("disagrees", reason, None if start is None else start + j, found)
        return _UNPROVED
    return Judgement("agrees", factor=factors[0])


def _as_wholes(sides: Sides, printed: Expr, derived: Expr, witness: bool) -> Judgement:
    """The two sums through the order must have the very same zeros, or the printed formula those of a longer sum."""
    pairs = [(printed, derived)]
    if sides.order != "exact":
        pairs += [(close(sides.values[1]), form) for form in forms_of(sides.values[0], sides.order)]
    for one, other in dict.fromkeys(pairs):
        judgement = _by_division(sides, [one], [other], None, False)
        if judgement.factor is not None and pins_down(sides, [other], judgement.factor):
            return judgement
    if not witness:
        return _UNPROVED
    judgement = _by_division(sides, [printed], [derived], None, True)
    if judgement.outcome == "disagrees" and _only_the_factor_is_cut(sides):
        return Judgement("undecided", "factor-may-be-truncated")
    if judgement.outcome == "disagrees":
        return replace(judgement, order=None if sides.order == "exact" else sides.order)
    return Judgement("undecided", "derived-has-no-zero") if judgement.outcome == "agrees" else judgement


def _only_the_factor_is_cut(sides: Sides) -> bool:
    """Whether the zeros meet as the small symbols vanish, whichever parameter grows to keep the derived sum zero."""
    (printed, _), (derived, _) = _leading(sides, sides.printed), _leading(sides, sides.derived)
    if not (printed and derived):
        return False
    with suppress(NoSeriesError):
        gaps = [substitute(Add(*printed) / printed[0], root) for root in _large_roots(Add(*derived), sides.preferred)]
        return bool(gaps) and all(map(is_small, gaps))
    return False


def _large_roots(expr: Expr, decisions: Sequence[Symbol]) -> Iterator[dict[Symbol, Expr]]:
    """The roots of `expr` in a parameter in which it is linear, that grow as the small symbols go to zero."""
    for x in sorted(symbols_in(expr) - set(decisions), key=lambda symbol: symbol.name):
        slope = differentiate(expr, x)
        if isinstance(x, Small) or x in symbols_in(slope) or is_zero(rest := substitute(expr, {x: S.Zero})):
            continue
        if is_small(slope / rest):
            yield {x: -rest / slope}


def _sampled_signs(sides: Sides, expr: Expr) -> set[int]:
    """The signs that it provably has at a few points."""
    values = (enclose(expr, point) for point in islice(sides.points(), _SIGN_SAMPLES))
    return {(value > 0) - (value < 0) for value in values} - {0}


def _keeps_sign(sides: Sides, expr: Expr) -> bool:
    """A proof, which is not attempted where a few points already show both signs."""
    return len(_sampled_signs(sides, expr)) < 2 and bool(sides.region.sign(expr))


def _changes_sign(sides: Sides, expr: Expr) -> bool:
    unseen = {1, -1} - _sampled_signs(sides, expr)
    if unseen and sides.region.sign(expr) is not None:
        return False
    return all(next(sides.points(sign * expr), None) is not None for sign in unseen)


def _leading(sides: Sides, parts: Series) -> tuple[list[Expr], int]:
    """The parts from the first that does not vanish up to the order, and the degree of that first."""
    first = next((math.ceil(degree) for degree, part in sorted(parts.items()) if not sides.vanishes(part)), None)
    if first is None:
        return [], 0
    last = 0 if sides.order == "exact" else sides.order
    return [Add(*(p for d, p in parts.items() if math.ceil(d) == degree)) for degree in range(first, last + 1)], first

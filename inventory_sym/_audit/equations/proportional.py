"""Deciding a condition that is printed up to a factor. What it claims is where it is zero."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from sympy import Add, Expr, S, Symbol

from inventory_sym._audit.equations.decide import FURTHER, Decision, decide_equal
from inventory_sym._audit.equations.pose import Posed, forms_of
from inventory_sym._audit.equations.witness import find_root_witness
from inventory_sym._numeric.ball import enclose
from inventory_sym._symbolic.algebra.normal import NormalForm, is_zero
from inventory_sym._symbolic.algebra.tidy import tidy
from inventory_sym._symbolic.calculus.integrate import close
from inventory_sym._symbolic.expressions import Small, differentiate, substitute, symbols_in
from inventory_sym._symbolic.series.truncation import NoSeriesError, Series, is_small

_GLANCES = 6
_UNPROVED = Decision(
    "undecided",
    "The ratio of the two conditions could not be proved finite and non-zero, "
    "and no point was found at which only one holds.",
)
_NO_ZERO = Decision(
    "undecided",
    "No point was found at which the derived condition holds, so any formula of one sign is a multiple of it.",
)
_NEARLY = Decision(
    "undecided",
    "The two conditions do not have the same zeros, but may differ only by a factor that was truncated with them.",
)


def decide_proportional(posed: Posed, *, witness: bool = True) -> Decision:
    """Whether printed = k*derived through the order, for a finite series k whose leading term is not zero.

    Each term of k is fixed by division. An error shows as a pole of that term, on the zeros of the leading term of
    the derived form. If that has no zeros, every formula divides by it, and the whole conditions are compared.
    """
    (printed, printed_from), (derived, derived_from) = _leading(posed, posed.printed), _leading(posed, posed.derived)
    if posed.order != "exact" and printed and not derived:  # the authors may have divided by something small
        further = replace(posed, order=posed.order + FURTHER, degrees=())
        derived, derived_from = _leading(further, further.derived)
        del derived[1:]
    if posed.order != "exact" and len(printed) < len(derived):  # the factor is small itself: look that much further
        if not printed:
            further = replace(posed, order=posed.order + FURTHER, degrees=())
            printed_from = _leading(further, further.printed)[1]
        further = replace(posed, order=printed_from + len(derived) - 1, degrees=())
        printed = _leading(further, further.printed)[0]
    if not (printed and derived):
        return decide_equal(posed, witness=witness)
    printed = printed[: len(derived)]
    start = None if posed.order == "exact" else min(printed_from, derived_from)
    decision = _by_division(posed, printed, derived, start, witness)
    if decision.outcome != "agrees" or pins_down(posed, derived, decision.factor or S.One):
        return decision
    return _as_wholes(posed, Add(*printed), Add(*derived), witness)


def pins_down(posed: Posed, derived: list[Expr], factor: Expr) -> bool:
    """Whether being `factor` times the `derived` parts, and later terms times them, says something of a formula.

    It does if the leading part has a zero in a decision. A lone part will also do if none of its sums is divided out.
    """
    form = NormalForm()
    leading, ratio = map(form.simplified, form.convert([derived[0], factor]))
    kept = len(leading.top) > 1 and len(leading.top.gcd(ratio.bottom)) == 1
    if len(derived) == 1 and (kept or ratio.is_constant):
        return True
    parts = [form.expanded(part) for part, _ in leading.top.factor()[1]]
    moving = set(posed.preferred) if any(x in symbols_in(posed.values[0]) for x in posed.preferred) else None
    parts = [part for part in parts if moving is None or not moving.isdisjoint(symbols_in(part))]
    return any(_changes_sign(posed, part) for part in sorted(parts, key=lambda part: -len(part.args)))


def _by_division(posed: Posed, printed: list[Expr], derived: list[Expr], start: int | None, witness: bool) -> Decision:
    """`start` is the order of the first parts."""
    factors: list[Expr] = []
    for j, part in enumerate(printed):
        rest = part - Add(*(k * derived[j - i] for i, k in enumerate(factors)))
        factor = S.Zero if j and posed.vanishes(rest) else rest / derived[0]
        if posed.region.is_finite(factor) if j else _keeps_sign(posed, factor):
            factors.append(tidy(factor))  # cancelled, so that it has a value on the zeros
            continue
        if j:
            trials = [
                (derived[0], rest, S.Zero, "Where both conditions hold at the leading order, the next terms part them.")
            ]
        else:
            opening = "At the leading order, the" if start is not None else "The"
            trials = [
                (
                    vanishing,
                    part,
                    derived[0],
                    f"{opening} {one} condition holds at the witness and the {other} does not.",
                )
                for vanishing, one, other in ((derived[0], "derived", "printed one"), (part, "printed", "derived one"))
            ]
        for vanishing, printed_value, derived_value, reason in trials if witness else ():
            if not posed.region.sign(vanishing) and (
                found := find_root_witness(posed, vanishing, printed_value, derived_value)
            ):
                return Decision("disagrees", reason, None if start is None else start + j, found)
        return _UNPROVED
    return Decision("agrees", factor=factors[0])


def _as_wholes(posed: Posed, printed: Expr, derived: Expr, witness: bool) -> Decision:
    """The two sums through the order must have the very same zeros, or the printed formula those of a longer sum."""
    pairs = [(printed, derived)]
    if posed.order != "exact":
        pairs += [(close(posed.values[1]), form) for form in forms_of(posed.values[0], posed.order)]
    for one, other in dict.fromkeys(pairs):
        decision = _by_division(posed, [one], [other], None, False)
        if decision.factor is not None and pins_down(posed, [other], decision.factor):
            return decision
    if not witness:
        return _UNPROVED
    decision = _by_division(posed, [printed], [derived], None, True)
    if decision.outcome == "disagrees" and _only_the_factor_is_cut(posed):
        return _NEARLY
    if decision.outcome == "disagrees":
        return replace(decision, order=None if posed.order == "exact" else posed.order)
    return _NO_ZERO if decision.outcome == "agrees" else decision


def _only_the_factor_is_cut(posed: Posed) -> bool:
    """Whether the zeros meet as the small symbols vanish, whichever parameter grows to keep the derived sum zero."""
    (printed, _), (derived, _) = _leading(posed, posed.printed), _leading(posed, posed.derived)
    if not (printed and derived):
        return False
    with suppress(NoSeriesError):
        gaps = [substitute(Add(*printed) / printed[0], root) for root in _large_roots(Add(*derived), posed.preferred)]
        return bool(gaps) and all(map(is_small, gaps))
    return False


def _large_roots(expr: Expr, decisions: Sequence[Symbol]) -> Iterator[dict[Symbol, Expr]]:
    for x in sorted(symbols_in(expr) - set(decisions), key=lambda symbol: symbol.name):
        slope = differentiate(expr, x)
        if isinstance(x, Small) or x in symbols_in(slope) or is_zero(rest := substitute(expr, {x: S.Zero})):
            continue
        if is_small(slope / rest):
            yield {x: -rest / slope}


def _glance(posed: Posed, expr: Expr) -> set[int]:
    """The signs that it provably has at a few points."""
    values = (enclose(expr, point) for point in islice(posed.points(), _GLANCES))
    return {(value > 0) - (value < 0) for value in values} - {0}


def _keeps_sign(posed: Posed, expr: Expr) -> bool:
    """A proof, which is not attempted where a few points already show both signs."""
    return len(_glance(posed, expr)) < 2 and bool(posed.region.sign(expr))


def _changes_sign(posed: Posed, expr: Expr) -> bool:
    unseen = {1, -1} - _glance(posed, expr)
    if unseen and posed.region.sign(expr) is not None:
        return False
    return all(next(posed.points(sign * expr), None) is not None for sign in unseen)


def _leading(posed: Posed, parts: Series) -> tuple[list[Expr], int]:
    """The parts from the first that does not vanish up to the order, and the degree of that first."""
    first = next((math.ceil(degree) for degree, part in sorted(parts.items()) if not posed.vanishes(part)), None)
    if first is None:
        return [], 0
    last = 0 if posed.order == "exact" else posed.order
    return [Add(*(p for d, p in parts.items() if math.ceil(d) == degree)) for degree in range(first, last + 1)], first

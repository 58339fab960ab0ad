"""Deciding one piece of a claim: by a proof, by a witness, or not at all."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import islice

from sympy import Add, Expr, S

from inventory_sym.audit.pose import Posed
from inventory_sym.audit.sampling import Point
from inventory_sym.audit.verdict import Outcome, Witness
from inventory_sym.audit.witness import find_root_witness, find_witness
from inventory_sym.derive.series import Series
from inventory_sym.derive.tidy import tidy
from inventory_sym.numeric.ball import enclose


@dataclass(frozen=True)
class Decision:
    outcome: Outcome
    reason: str = ""
    order: int | None = None
    witness: Witness | None = None
    factor: Expr | None = None
    small_times: bool = False
    """Whether the proof counts the times below a small decision as small."""


_GLANCES = 6
_FURTHER = 4
_AGREES = Decision("agrees")
_UNPROVED = Decision(
    "undecided",
    "The difference does not reduce to zero, but no admissible point was found at which it is provably not zero.",
)


def decide_equal(
    posed: Posed, *, witness: bool = True, accept: Callable[[Point], bool] = lambda point: True
) -> Decision:
    """Compare degree by degree. Without `witness`, whatever is not proved is left undecided."""
    decision = _AGREES
    for degree in sorted({*posed.printed, *posed.derived}):
        if not posed.vanishes(posed.printed.get(degree, S.Zero) - posed.derived.get(degree, S.Zero)):
            if not witness:
                return _UNPROVED
            if found := find_witness(posed, degree, accept):
                return Decision(
                    "disagrees", "The two sides differ at the witness.", _order(posed, math.ceil(degree)), found
                )
            decision = _UNPROVED
    return decision


def decide_proportional(posed: Posed, *, witness: bool = True) -> Decision:
    """Whether printed = k*derived through the order, for a finite series k whose leading term is not zero.

    Each term of k is fixed by division. An error shows as a pole of that term, on the zeros of the derived form.
    """
    (printed, printed_from), (derived, derived_from) = _leading(posed, posed.printed), _leading(posed, posed.derived)
    if posed.order != "exact" and len(printed) < len(derived):  # the factor is small itself: look that much further
        further = replace(posed, order=posed.order + (printed_from or _FURTHER))
        printed, printed_from = _leading(further, further.printed)
    if not (printed and derived):
        return decide_equal(posed, witness=witness)
    factors: list[Expr] = []
    for j, part in enumerate(printed[: len(derived)]):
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
            trials = [
                (
                    derived[0],
                    part,
                    derived[0],
                    "At the leading order, the derived condition holds at the witness and the printed one does not.",
                ),
                (
                    part,
                    part,
                    derived[0],
                    "At the leading order, the printed condition holds at the witness and the derived one does not.",
                ),
            ]
        for vanishing, printed_value, derived_value, reason in trials if witness else ():
            if found := find_root_witness(posed, vanishing, printed_value, derived_value):
                return Decision("disagrees", reason, _order(posed, min(printed_from, derived_from) + j), found)
        return Decision(
            "undecided",
            "The ratio of the two conditions could not be proved finite and non-zero, "
            "and no point was found at which only one holds.",
        )
    return Decision("agrees", factor=factors[0])


def _keeps_sign(posed: Posed, expr: Expr) -> bool:
    """A proof, which is not attempted where a few points already show both signs."""
    values = [enclose(expr, point) for point in islice(posed.points(), _GLANCES)]
    return not (any(v > 0 for v in values) and any(v < 0 for v in values)) and bool(posed.region.sign(expr))


def _leading(posed: Posed, parts: Series) -> tuple[list[Expr], int]:
    """The parts from the first that does not vanish up to the order, and the degree of that first."""
    first = next((int(degree) for degree, part in sorted(parts.items()) if not posed.vanishes(part)), None)
    if first is None:
        return [], 0
    last = 0 if posed.order == "exact" else posed.order
    return [Add(*(p for d, p in parts.items() if math.ceil(d) == degree)) for degree in range(first, last + 1)], first


def _order(posed: Posed, degree: int) -> int | None:
    return None if posed.order == "exact" else degree

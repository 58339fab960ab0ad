"""Deciding one piece of a claim: by a proof, by a witness, or not at all."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from sympy import Add, Expr, S, expand_mul

from inventory_sym._audit.equations.pose import Posed
from inventory_sym._audit.equations.sampling import Point
from inventory_sym._audit.equations.witness import find_witness
from inventory_sym._audit.verdict import Outcome, Witness
from inventory_sym._symbolic.calculus.integrate import close
from inventory_sym._symbolic.expressions import substitute


@dataclass(frozen=True)
class Decision:
    outcome: Outcome
    reason: str = ""
    order: int | None = None
    witness: Witness | None = None
    factor: Expr | None = None
    small_times: bool = False
    """Whether the times below a small decision count as small in the proof or the witness."""


FURTHER = 4
"""How many orders beyond that of a claim are searched for the first term of a side."""
_AGREES = Decision("agrees")
_UNPROVED = Decision(
    "undecided",
    "The difference does not reduce to zero, but no admissible point was found at which it is provably not zero.",
)


def decide_equal(
    posed: Posed, *, witness: bool = True, accept: Callable[[Point], bool] = lambda point: True
) -> Decision:
    """Compare degree by degree. Without `witness`, whatever is not proved is left undecided."""
    proved = True
    for degree in _differing(posed):
        if not witness:
            return _UNPROVED
        if found := find_witness(posed, degree, accept):
            order = None if posed.order == "exact" else math.ceil(degree)
            return Decision("disagrees", "The two sides differ at the witness.", order, found)
        proved = False
    if not proved:
        return _UNPROVED
    return _by_first_terms(posed) if _is_idle(posed) else _AGREES


def is_beyond_order(posed: Posed) -> bool:
    """Whether truncation leaves nothing of the true value."""
    return posed.order != "exact" and all(map(posed.vanishes, posed.derived.values()))


def _is_idle(posed: Posed) -> bool:
    """Whether two sides that agree through the order do so only because nothing is left of either.

    A printed zero says that the value is negligible. A true zero is matched by printed terms that cancel.
    """
    if not is_beyond_order(posed) or posed.vanishes(close(posed.values[1])):
        return False
    if not posed.vanishes(close(posed.values[0])):
        return True
    terms = (substitute(term, posed.solved) for term in Add.make_args(expand_mul(posed.piece.values[1], deep=False)))
    return all(posed.vanishes(part) for term in terms for part in posed.expand(term).values())


def _by_first_terms(posed: Posed) -> Decision:
    """The lowest order at which a side has a term must agree too. It is not claimed, so it accuses nobody."""
    assert posed.order != "exact"
    for order in range(posed.order, posed.order + FURTHER + 1):
        further = replace(posed, order=order, degrees=())
        if any(True for _ in _differing(further)):
            break
        if not _is_idle(further):
            return _AGREES
    if posed.vanishes(close(posed.values[1] - posed.values[0])):
        return _AGREES
    return Decision(
        "undecided",
        "Nothing is left of either side at this order, and their first terms are not provably equal; "
        "give a higher `order`.",
    )


def _differing(posed: Posed) -> Iterator[Fraction]:
    """The degrees whose parts are not provably equal."""
    for degree in sorted({*posed.printed, *posed.derived}):
        if not posed.vanishes(posed.printed.get(degree, S.Zero) - posed.derived.get(degree, S.Zero)):
            yield degree

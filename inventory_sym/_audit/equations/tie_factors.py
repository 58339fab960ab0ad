"""Which factor of a tie is the constraint that the authors mean.

Where production is a multiple of the demand a - b*p, the tie is that demand times a relation between the times. Solved
for p it would say that nothing is sold, and every formula with the demand as a factor would agree.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import product

from sympy import Expr, Mul, Symbol

from inventory_sym._symbolic.algebra.normal import NormalForm
from inventory_sym._symbolic.calculus.integrate import close
from inventory_sym._symbolic.cases.case import Piece
from inventory_sym._symbolic.expressions import MEMO, symbols_in
from inventory_sym._symbolic.series.truncation import is_small
from inventory_sym._symbolic.signs.region import Region


def branches(piece: Piece, decisions: Sequence[Symbol]) -> Iterator[Piece]:
    """The piece with each tie cut down to its main factor; once for each, if several have an equal claim to be it."""
    region = Region(c for c in piece.constraints if not c.pinned)
    for ties in product(*(_main_factors(tie, region, frozenset(decisions)) for tie in piece.ties)):
        yield replace(piece, ties=ties)


def _main_factors(tie: Expr, region: Region, decisions: frozenset[Symbol]) -> list[Expr]:
    """Of the factors that may vanish, those with the most decisions, and then the most symbols."""
    sums = _sums_in(tie)
    if len(sums) < 2 or not (possible := [factor for factor in sums if not region.sign(factor)]):
        return [tie]

    def weight(factor: Expr) -> tuple[int, int]:
        return len(symbols_in(factor) & decisions), len(symbols_in(factor))

    main = [factor for factor in possible if weight(factor) == max(map(weight, possible))]
    # Dividing by a small factor would shift the orders.
    return [tie / Mul(*(f**n for f, n in sums.items() if f != kept and not is_small(f))) for kept in main]


@lru_cache(MEMO)
def _sums_in(tie: Expr) -> dict[Expr, int]:
    """The irreducible factors that have several terms, with their powers."""
    form = NormalForm()
    top = form.simplified(form.convert([close(tie)])[0]).top
    sums = {form.expanded(factor): int(n) for factor, n in top.factor()[1] if len(factor) > 1}
    return {factor: n for factor, n in sums.items() if symbols_in(factor) <= symbols_in(tie)}

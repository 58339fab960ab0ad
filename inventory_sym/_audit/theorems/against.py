"""Three admissible points on a line that refute a shape: the middle one lies above the chord, or above both others.

Only values are compared, so a kink, a jump and a saddle are found alike. Each is enclosed in ball arithmetic.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction
from itertools import chain, combinations, islice, pairwise, zip_longest

from flint import arb, fmpq
from sympy import Symbol

from inventory_sym._audit.equations.rational_points import RationalPoint, admissible_points
from inventory_sym._core.deadline import check_deadline
from inventory_sym._numeric.ball import enclose, enclose_all
from inventory_sym._paper.statement import Values
from inventory_sym._symbolic.cases.case import Piece
from inventory_sym._symbolic.expressions import depth, differentiate, symbols_in

Sample = tuple[RationalPoint, arb]
Three = tuple[Sample, Sample, Sample]

_SCALES = [digit * Fraction(10) ** power for power in range(-3, 3) for digit in (1, 2, 3, 5, 7)]
_STEPS = [way * Fraction(1, n) for n in (2, 10, 100) for way in (1, -1)]
_STARTS = 20
_HALVINGS = 8
_VISIBLE = 1e-5
"""The share of a value by which it must be out, to show in a report."""


def points_against(
    pieces: Sequence[Piece], xs: Sequence[Symbol], whole: Collection[Symbol], example: Values, *, peak: bool
) -> Iterator[Three]:
    """Against convexity, or with `peak` against a single minimum. The pieces are in closed form.

    The example's parameters are tried first. The symbols in `whole` take whole numbers only.
    """
    exprs = [*xs, *(e for piece in pieces for e in (*piece.values, *(c.slack for c in piece.constraints)))]
    symbols, given = frozenset().union(*map(symbols_in, exprs)), dict(example)
    near = [example] if example else []
    home = [{s: given[s.name] for s in symbols}] if all(s.name in given for s in symbols) else []
    drawn = zip_longest(*(admissible_points(piece.constraints, exprs, near) for piece in pieces))
    starts = chain(home, filter(None, chain.from_iterable(islice(drawn, 0, None, 2 * len(pieces)))))
    for point in islice(starts, 2 if any(depth(piece.values[0]) for piece in pieces) else _STARTS):
        start = point | {n: Fraction(max(round(point[n]), 1)) for n in whole if n in point}
        for x in xs:
            size = Fraction(f"{float(start[x]):.0e}") or Fraction(1)
            places = {way * size * scale for scale in _SCALES for way in ((1,) if x.is_positive else (1, -1))}
            line = _along(pieces, start, x, {Fraction(round(p)) for p in places} if x in whole else places, whole)
            yield from islice(_peaks(line) if peak else _bulges(line, x, start[x]), 1)
            for other, _ in line[:: 1 + len(line) // 8] if len(xs) > 1 and not peak else ():
                yield from _across(pieces, other, [y for y in xs if y not in whole])


def _piece_at(pieces: Sequence[Piece], point: RationalPoint) -> Piece | None:
    """The one whose interior provably holds the point. A parameter or a whole number may be at the end of its range."""
    check_deadline()
    for piece in pieces:
        slacks = zip(piece.constraints, enclose_all([c.slack for c in piece.constraints], point), strict=True)
        if all(slack > 0 or (c.source == "range" and c.lesser != 0 and slack >= 0) for c, slack in slacks):
            return piece
    return None


def _samples(pieces: Sequence[Piece], points: Sequence[RationalPoint]) -> list[Sample]:
    found = ((point, enclose(piece.values[0], point)) for point in points if (piece := _piece_at(pieces, point)))
    return [(point, value) for point, value in found if value.is_finite() and abs(value) < 1e30]


def _along(
    pieces: Sequence[Piece], start: RationalPoint, x: Symbol, places: set[Fraction], whole: Collection[Symbol]
) -> list[Sample]:
    """The admissible ones of these places, and more that close in on each change of piece."""
    at = {place: _piece_at(pieces, start | {x: place}) for place in places}
    for low, high in pairwise(sorted(places)) if x not in whole else ():
        for _ in range(_HALVINGS if at[low] is not at[high] else 0):
            middle = Fraction(f"{float(low + (high - low) * Fraction(15, 31)):.4g}")
            at[middle] = _piece_at(pieces, start | {x: middle})
            low, high = (middle, high) if at[middle] is at[low] else (low, middle)
    return _samples(pieces, [start | {x: place} for place in sorted(at) if at[place]])


def _across(pieces: Sequence[Piece], point: RationalPoint, xs: Sequence[Symbol]) -> Iterator[Three]:
    """In each plane whose Hessian is indefinite at the point, along a direction in which it curves downwards."""
    piece = _piece_at(pieces, point)
    for x, y in combinations(xs, 2) if piece else ():
        assert piece is not None
        entries = [differentiate(differentiate(piece.values[0], a), b) for a, b in ((x, x), (x, y), (y, y))]
        xx, xy, yy = enclose_all(entries, point)
        if yy > 0 and xx * yy < xy * xy and abs(xy / yy) < 1e30:
            slope = Fraction(f"{float(-xy / yy):.2g}")
            moves = (step * point[x] for step in sorted([Fraction(0), *_STEPS]))
            line = _samples(pieces, [point | {x: point[x] + move, y: point[y] + slope * move} for move in moves])
            yield from islice(_bulges(line, x, point[x]), 1)


def _bulges(line: Sequence[Sample], x: Symbol, home: Fraction) -> Iterator[Three]:
    """First those that are plain to see, and of these the nearest to `home`."""
    found = []
    for gap in (1, 2, 4):
        for three in zip(line, line[gap:], line[2 * gap :], strict=False):
            (a, first), (b, middle), (c, last) = three
            share = (b[x] - a[x]) / (c[x] - a[x])
            chord = first + (last - first) * fmpq(share.numerator, share.denominator)
            if _is_above(middle, chord):
                faint = middle - chord < 100 * _VISIBLE * abs(middle)
                found.append(((faint, sum(abs(p[x] - home) / (abs(p[x]) + abs(home) or 1) for p in (a, c))), three))
    return (three for _, three in sorted(found, key=lambda pair: pair[0]))


def _peaks(line: Sequence[Sample]) -> Iterator[Three]:
    for i in sorted(range(1, len(line) - 1), key=lambda i: -float(line[i][1])):
        sides = (
            next((sample for sample in side if _is_above(line[i][1], sample[1])), None)
            for side in (line[i - 1 :: -1], line[i + 1 :])
        )
        before, after = sides
        if before and after:
            yield before, line[i], after


def _is_above(value: arb, other: arb) -> bool:
    return bool(value - other > _VISIBLE * (abs(value) + abs(other)))

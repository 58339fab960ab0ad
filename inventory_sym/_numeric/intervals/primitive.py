"""Rigorous integrals with moving limits, from tables of Taylor polynomials with bounded remainders.

On each panel the integrand is its Taylor polynomial about the middle, which is integrated exactly, plus Lagrange's
remainder, which is bounded by one further coefficient enclosed over the whole panel. Step sizes are chosen in floats,
and decide only how narrow the result is. The integrand may hold such an integral itself, so a double integral costs
two tables and then one look-up.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, reduce
from typing import Any

from flint import arb, arb_poly, arb_series
from sympy import Expr, S, Symbol

from inventory_sym._core.deadline import check_deadline
from inventory_sym._numeric.intervals.interval import NIL, ONE, UNDEFINED, ZERO, Interval
from inventory_sym._numeric.intervals.separate import gathered
from inventory_sym._symbolic.calculus.terms import expression_of, terms_of
from inventory_sym._symbolic.expressions import differentiate

DEGREE = 24
"""Of the remainder of each Taylor polynomial."""
_ACCURACY = 2.0**-70
"""The remainder that a panel may have, relative to the integral so far."""
_SINGULAR_ACCURACY = 2.0**-56
"""The absolute error that is allowed next to a singular end."""
_LENIENCE = 2.0**16
"""How much less accurate a table may be if a decision is inside its integrand: each value then needs a table."""
_MOST_ATTEMPTS = 900
"""To add a panel to one table. Past its last panel, a table gives the width times the integrand's range."""
_FIRST_ATTEMPTS = 24
"""If so many attempts give no first panel, offset 0 is taken for a singularity."""
_TABLES_KEPT = 512

Series = Any
"""An `arb_series`, or an `arb` for what does not vary."""


class Integrand:
    """A function of the `offset` from where its integral starts, and of the other variables `inside` it.

    `extend` makes the `IntervalExtension` of some expressions in some variables, which may need further tables.
    """

    def __init__(self, extend: Callable[..., Any], expr: Expr, offset: Symbol, inside: tuple[Symbol, ...]) -> None:
        self._extend = lambda exprs: extend(exprs, (offset, *inside))
        self._expr, self._offset, self._inside = gathered(expr, (offset,)), offset, inside
        self._value = self._extend([self._expr])
        self.series: Callable[..., Series] = self._value.series

    def value(self, offset: Interval, *inside: Interval) -> Interval:
        return self._value(offset, *inside)[0]

    @cached_property
    def gradient(self) -> Callable[..., list[Interval]]:
        """In the variables inside it."""
        return self._extend([differentiate(self._expr, x) for x in self._inside])

    @cached_property
    def terms(self) -> Callable[..., list[Interval]]:
        """As a sum of offset^power * rest: each power and rest in turn."""
        outputs = []
        for kernel, coefficient in terms_of(self._expr, self._offset).items():
            power = {(base, n) for base, n in kernel if base == self._offset}
            outputs += [dict(power).get(self._offset, S.Zero), coefficient * expression_of(kernel - power)]
        return self._extend(outputs)


class Primitive:
    """The integrals of one integrand. Limits are given as offsets from the point at which its tables start."""

    def __init__(self, integrand: Integrand) -> None:
        self.integrand = integrand
        self._table = lru_cache(_TABLES_KEPT)(self._new_table)

    def between(self, width: Interval, start: Interval, end: Interval, *inside: Interval) -> Interval:
        """From `start` to `end`. `width` encloses their difference, often more narrowly than subtracting them."""
        if not all(part.defined for part in (width, start, end, *inside)):
            return UNDEFINED
        if width.is_zero:
            return ZERO
        value = self._between(width, start, end, inside)
        if value.low > NIL or value.high < NIL:
            return value
        return value & width * self.integrand.value(start | end, *inside)

    def series_between(self, _: Series, start: Series, end: Series, *inside: Series) -> Series:
        """The Taylor series of the integral, from those of its limits."""
        if any(isinstance(part, arb_series) for part in inside):
            return arb.nan()
        total = NIL
        for sign, limit in ((1, end), (-1, start)):
            moves = isinstance(limit, arb_series)
            value = self._up_to(Interval.of(limit[0] if moves else limit), tuple(map(Interval.of, inside))).ball()
            if moves:
                value += (self.integrand.series(limit, *inside) * limit.derivative()).integral()
            total += sign * value
        return total

    def _between(self, width: Interval, start: Interval, end: Interval, inside: Sequence[Interval]) -> Interval:
        for place, span in enumerate(inside):
            if not span.is_thin:
                return _from_ends(
                    span,
                    width * self.integrand.gradient(start | end, *inside)[place],
                    lambda at, i=place: self._between(width, start, end, (*inside[:i], at, *inside[i + 1 :])),  # type: ignore[misc]
                )
        return self._up_to(end, inside) - self._up_to(start, inside)

    def _up_to(self, limit: Interval, inside: Sequence[Interval]) -> Interval:
        if limit.is_zero:
            return ZERO
        if not all(part.defined for part in (limit, *inside)):
            return UNDEFINED
        if limit.is_thin and (limit.low > NIL or limit.high < NIL):
            return self._table(1 if limit.low > NIL else -1, *((x.low, x.high) for x in inside)).at(limit)
        return _from_ends(limit, self.integrand.value(limit, *inside), lambda at: self._at_end(at, inside))

    def _at_end(self, end: Interval, inside: Sequence[Interval]) -> Interval:
        return self._up_to(end, inside) if end.is_thin else UNDEFINED

    def _new_table(self, direction: int, *inside: tuple[arb, arb]) -> _Table:
        return _Table(self.integrand, direction, [Interval(*ends) for ends in inside])


def _from_ends(span: Interval, slope: Interval, function: Callable[[Interval], Interval]) -> Interval:
    """A function's range, from its values at the ends and its slope between. It is sharp if the slope has one sign."""
    if not slope.defined:
        return UNDEFINED
    return reduce(Interval.__and__, (function(end) + (span - end) * slope for end in span.ends()), UNDEFINED)


@dataclass(frozen=True)
class _Panel:
    middle: arb
    reach: arb
    """The offsets for which `base` bounds the remainder."""
    polynomial: arb_poly
    base: arb
    """The integral up to an offset x lies in `base + polynomial(x - middle)`."""


class _Table:
    """The integral from offset 0 in one direction, extended when a farther offset is asked for."""

    def __init__(self, integrand: Integrand, direction: int, inside: Sequence[Interval]) -> None:
        self._integrand = integrand
        self._direction = direction
        self._inside = inside
        self._balls = [part.ball() for part in inside]
        self._panels: list[_Panel] = []
        self._edges = [0.0]
        """The distances from offset 0 at which panels meet."""
        self._total = NIL
        self._step = 1.0
        self._lenience = _LENIENCE if inside else 1.0
        self._negligible = 0.0
        self._attempts = 0
        if self._coefficients(NIL, 2):
            while not self._panels and self._attempts < _FIRST_ATTEMPTS:
                self._attempt()
        if not self._panels:
            self._step_over_singularity()

    def at(self, offset: Interval) -> Interval:
        distance = abs(float(offset.low))
        while self._edges[-1] < distance and self._attempts < _MOST_ATTEMPTS:
            self._attempt()
        if distance <= self._edges[0]:
            return self._near_zero(offset)
        place = bisect_left(self._edges, distance) - 1
        if place == len(self._panels):
            edge = Interval.of(self._direction * self._edges[-1])
            return Interval.of(self._total) + (offset - edge) * self._integrand.value(edge | offset, *self._inside)
        panel, ball = self._panels[place], offset.ball()
        return Interval.of(panel.base + panel.polynomial(ball - panel.middle)) if ball in panel.reach else UNDEFINED

    def _near_zero(self, offset: Interval) -> Interval:
        """Each term is a power of the offset, which is integrated, times a rest, which is bounded."""
        if self._direction < 0:
            return offset * self._integrand.value(ZERO | offset, *self._inside)
        total, parts = ZERO, self._integrand.terms(ZERO | offset, *self._inside)
        for power, rest in zip(parts[::2], parts[1::2], strict=True):
            if not rest.is_zero:
                raised = power + ONE
                if not (raised.low > NIL and raised.is_thin):
                    return UNDEFINED
                total += rest * offset**raised * raised.reciprocal()
        return total

    def _step_over_singularity(self) -> None:
        """No Taylor series starts at the zero of t^beta. Panels start just beyond it, and grow geometrically."""
        typical = float(self._integrand.value(Interval.of(self._direction), *self._inside).size)
        self._negligible = self._lenience * _SINGULAR_ACCURACY * (typical if 0 < typical < 1 else 1)
        for bits in range(8, 257, 8):
            self._edges[0] = self._step = 2.0**-bits
            self._total = self._near_zero(Interval.of(self._direction * self._step)).ball()
            if self._total.rad() < self._negligible:
                break
        if not self._total.is_finite():
            self._attempts = _MOST_ATTEMPTS

    def _attempt(self) -> None:
        """Add a panel if its remainder is small enough, and size the next attempt by how small it was."""
        check_deadline()
        self._attempts += 1
        near, far = self._edges[-1], self._edges[-1] + self._step
        if not near * (1 + 1e-9) < far < math.inf:
            self._attempts = _MOST_ATTEMPTS
            return
        middle, half = self._direction * (arb(near) + far) / 2, self._direction * (arb(far) - near) / 2
        reach = middle + arb(0, self._step * 0.5001)
        bounds = self._coefficients(reach, DEGREE + 1)
        centred = bounds and self._coefficients(middle, DEGREE)
        if not bounds or not centred:
            self._step /= 4
            return
        polynomial = arb_poly(centred).integral()
        before, after = polynomial(-half), polynomial(half)
        error = (2 * abs(bounds[DEGREE]) * (reach - middle).abs_upper() ** (DEGREE + 1)).upper()
        allowed = (abs(self._total) + abs(before) + abs(after)).upper() * _ACCURACY * self._lenience + self._negligible
        margin = float(((allowed / error).log() / DEGREE).exp()) if error > 0 and allowed > 0 else float(error == 0) * 4
        if margin >= 1:
            base = self._total - before + arb(0, error)
            self._panels.append(_Panel(middle, reach, polynomial, base))
            self._edges.append(far)
            self._total = base + after
        growth = far / near if self._negligible and margin >= 1 else 1
        self._step *= min(4, max(1 / 8, 0.85 * margin * min(growth, 1.5)))

    def _coefficients(self, centre: arb, count: int) -> list[arb] | None:
        """The Taylor coefficients about every point of `centre`, if they are finite."""
        series = self._integrand.series(arb_series([centre, 1], prec=count), *self._balls)
        if isinstance(series, arb_series) and series.prec < count:
            return None
        found = series.coeffs() if isinstance(series, arb_series) else [series]
        return [*found, *[NIL] * count][:count] if all(part.is_finite() for part in found) else None

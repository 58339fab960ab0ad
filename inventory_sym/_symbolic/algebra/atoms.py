"""Expressions as rational functions of their symbols and of *atoms*: exponentials, powers, logarithms and the rest.

Two expressions with the same rational function are equal, whatever the atoms are. This class knows only that
exponents add, which is all that tidy output wants; `normal.py` adds the other identities, for proofs.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from math import lcm

from flint import fmpq, fmpq_mpoly_ctx
from sympy import Add, Expr, Mul, Rational, S, exp

from inventory_sym._core.deadline import check_deadline, in_time
from inventory_sym._core.errors import ComputationError
from inventory_sym._symbolic.algebra.ratio import Polynomial, Ratio, variables
from inventory_sym._symbolic.expressions import MEMO, symbols_in


class _Restart(Exception):
    """FLINT's ring is fixed when it is made. This one needs more generators, or a finer root of one."""


class Algebra:
    """A polynomial ring that gains a generator for each symbol and atom that it meets."""

    def __init__(self) -> None:
        self._room = 8
        self._scales: dict[Hashable, int] = {}

    def convert(self, exprs: Sequence[Expr]) -> list[Ratio]:
        """The rational functions of `exprs`. Only those from one call may be combined."""
        symbols = sorted(frozenset().union(*map(symbols_in, exprs)), key=lambda symbol: symbol.name)
        while True:
            self._start(len(symbols) + self._room)
            try:
                for symbol in symbols:
                    self.ratio(symbol)
                return [self.ratio(expr) for expr in exprs]
            except _Restart:
                continue

    def _start(self, size: int) -> None:
        self.ring = fmpq_mpoly_ctx.get(("g", size), "lex")
        self.generators: list[Expr] = []
        """What each generator of the ring stands for."""
        self._positions: dict[Hashable, int] = {}
        self._done: dict[Expr, Ratio] = {}

    def ratio(self, expr: Expr) -> Ratio:
        value = self._done.get(expr)
        if value is None:
            check_deadline()
            value = self._done[expr] = self._translate(expr)
        return value

    def more(self, exprs: Sequence[Expr]) -> list[Ratio]:
        """Further rational functions, to combine with the first ones; none if the ring has no room for them."""
        try:
            return [self.ratio(expr) for expr in exprs]
        except _Restart:
            return []

    def _translate(self, expr: Expr) -> Ratio:
        if expr.is_Rational:
            return self.constant(Fraction(expr.p, expr.q))
        if expr.is_Symbol:
            return self.atom(expr, expr)
        if expr.is_Add or expr.is_Mul:
            parts = [self.ratio(part) for part in expr.args]
            while len(parts) > 1:  # pairwise, which keeps long sums from taking quadratic time
                pairs = zip(parts[::2], parts[1::2], strict=False)
                parts = [a + b if expr.is_Add else a * b for a, b in pairs] + parts[len(parts) // 2 * 2 :]
            return parts[0]
        if expr.is_Pow or isinstance(expr, exp) or expr is S.Exp1:
            base, exponent = expr.as_base_exp() if not expr.is_Pow else expr.args
            if exponent.is_Integer and base is not S.Exp1:
                return self.whole_power(self.ratio(base), int(exponent))
            if base == 0:  # left by an integral from a zero of its base, which converges only if this vanishes
                return self.constant(0)
            return self._power(base, exponent)
        if expr in (S.NaN, S.ComplexInfinity, S.Infinity, S.NegativeInfinity):
            raise ComputationError("a formula divides by zero")
        return self._function(expr)

    def whole_power(self, base: Ratio, exponent: int) -> Ratio:
        return base**exponent

    def _power(self, base: Expr, exponent: Expr) -> Ratio:
        result = self.constant(1)
        for count, unit in self.addends(self.ratio(exponent)):
            if base is not S.Exp1:
                whole, count = divmod(count, 1) if unit.is_constant else (0, count)
                result *= self.ratio(base) ** whole
            shown = self.expression(unit)
            result *= self.fractional((base, shown), count, lambda share, shown=shown: base ** (shown * share))  # type: ignore[misc]
        return result

    def _function(self, expr: Expr) -> Ratio:
        return self.atom(expr, expr)

    def constant(self, value: Fraction | int) -> Ratio:
        return Ratio.of(self.ring.constant(fmpq(value.numerator, value.denominator)))

    def atom(self, key: Hashable, meaning: Expr) -> Ratio:
        """The generator that `key` names."""
        if key not in self._positions:
            if len(self.generators) == self.ring.nvars():
                self._room *= 3
                raise _Restart
            self._positions[key] = len(self.generators)
            self.generators.append(meaning)
        return Ratio.of(self.ring.gen(self._positions[key]))

    def fractional(self, key: Hashable, count: Fraction, meaning: Callable[[Rational], Expr]) -> Ratio:
        """An atom to the power `count`. Its generator is the coarsest root of it that every use is a power of."""
        if count == 0:
            return self.constant(1)
        scale = self._scales.get(key, 1)
        if scale % count.denominator:
            self._scales[key] = scale = lcm(scale, count.denominator)
            if key in self._positions:
                raise _Restart
        return self.atom(key, meaning(Rational(1, scale))) ** int(count * scale)

    def addends(self, value: Ratio) -> Iterator[tuple[Fraction, Ratio]]:
        """`value` as a sum of rational multiples of standard units."""
        whole, rest = divmod(value.top, value.bottom)
        for part, bottom in ((whole, None), (rest, value.bottom)):
            for monomial, coefficient in in_time(part.terms()):
                yield Fraction(int(coefficient.p), int(coefficient.q)), Ratio.of(self.ring.term(1, monomial), bottom)

    def expression(self, value: Ratio) -> Expr:
        return self.expanded(value.top) / self.expanded(value.bottom)

    def expanded(self, polynomial: Polynomial) -> Expr:
        used = [(i, self.generators[i]) for i in variables(polynomial)]
        return Add(
            *(
                Mul(Rational(int(c.p), int(c.q)), *(_raised(g, int(m[i])) for i, g in used if m[i]))
                for m, c in in_time(polynomial.terms())
            )
        )


_raised = lru_cache(MEMO)(pow)

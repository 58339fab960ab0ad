"""Rewriting a closed form as a paper would print it: order by order, gathered by its coefficients, factored."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from functools import reduce

from sympy import Add, Expr, Mul, Pow, Rational, S, Symbol, exp

from inventory_sym.derive.algebra import Algebra
from inventory_sym.derive.deadline import check_deadline
from inventory_sym.derive.integral import Quad, symbols_in
from inventory_sym.derive.ratio import Monomial, Polynomial, Ratio, grouped, variables

_SHORT = 3
"""A polynomial with no more terms than this is left as it is."""


def tidy(expr: Expr, small: Sequence[Symbol] = ()) -> Expr:
    if expr.is_Atom:
        return expr
    algebra = Algebra()
    inner = _tidy_arguments(expr, {})
    bases = sorted({p.base for p in inner.atoms(Pow) if not p.exp.is_Integer}, key=str)
    value, *ratios = algebra.convert([inner, *bases])
    return _Writer(algebra, dict(zip(bases, ratios, strict=True))).by_order(value, small)


def _tidy_arguments(expr: Expr, done: dict[Expr, Expr]) -> Expr:
    """Tidy what stands inside functions and integrals, which the algebra takes whole."""
    if expr.is_Atom or isinstance(expr, exp):
        return expr
    if expr not in done:
        opaque = expr.is_Function or isinstance(expr, Quad)
        done[expr] = expr.func(*(tidy(part) if opaque else _tidy_arguments(part, done) for part in expr.args))
    return done[expr]


class _Writer:
    def __init__(self, algebra: Algebra, bases: dict[Expr, Ratio]) -> None:
        self.algebra, self.bases = algebra, bases
        generators = algebra.generators
        self.atoms = [i for i, g in enumerate(generators) if not g.is_Symbol]
        in_exponents = frozenset().union(*(symbols_in(g.exp) for g in generators if g.is_Pow))
        self.shapes = [i for i, g in enumerate(generators) if g in in_exponents]
        inside = frozenset().union(*(symbols_in(g.base) for g in generators if g.is_Pow))
        self.plain = [i for i, g in enumerate(generators) if g.is_Symbol and g not in in_exponents | inside]

    def by_order(self, value: Ratio, small: Sequence[Symbol]) -> Expr:
        generators = self.algebra.generators
        positions = [i for i, g in enumerate(generators) if g in small]
        elsewhere = [generators[i] for i in (*self.atoms, *variables(value.bottom))]
        if any(not symbols_in(g).isdisjoint(small) for g in elsewhere):
            return self.write(value)
        parts = grouped(value.top, lambda m: sum(m[i] for i in positions))
        return Add(*(self.write(Ratio.of(part, value.bottom)) for part in parts.values()))

    def write(self, value: Ratio) -> Expr:
        check_deadline()
        if value.top.is_zero():
            return S.Zero
        value, powers = self._take_powers(value)
        scale, factors = value.top.factor()
        sums = [(factor, n) for factor, n in factors if len(factor) > 1]
        main = max((factor for factor, n in sums if n == 1), key=len, default=None)
        outside = [Rational(int(scale.p), int(scale.q)), *powers]
        outside += [self._sum(Ratio.of(factor)) ** int(n) for factor, n in factors if factor is not main]
        if main is None:
            return _product([*outside, *self._reciprocal(value.bottom)])
        parts = self._parts(Ratio.of(main, value.bottom))
        if len(parts) == 1:
            return _product([*outside, self.algebra.expanded(main), *self._reciprocal(value.bottom)])
        common = reduce(lambda a, b: a.gcd(b), (part.bottom for part in parts))
        number = Ratio.of(self.algebra.ring.constant(abs(scale)))
        inside = Add(*(self.write(Ratio.of(part.top, part.bottom / common) * number) for part in parts))
        return _product([S.One if scale > 0 else S.NegativeOne, *outside[1:], inside, *self._reciprocal(common)])

    def _sum(self, value: Ratio) -> Expr:
        parts = self._parts(value)
        return Add(*map(self.write, parts)) if len(parts) > 1 else self.algebra.expression(value)

    def _take_powers(self, value: Ratio) -> tuple[Ratio, list[Expr]]:
        """Take out the atoms that are factors, each power with as many whole powers of its base as there are."""
        top, bottom, powers = value.top, value.bottom, []
        above, below = top.term_content().degrees(), bottom.term_content().degrees()
        for i in self.atoms:
            if above[i] or below[i]:
                generator, atom = self.algebra.ring.gen(i), self.algebra.generators[i]
                top, bottom = top / generator ** above[i], bottom / generator ** below[i]
                count, base = int(above[i] - below[i]), self.bases.get(atom.base) if atom.is_Pow else None
                if base is None or base.is_constant or not base.bottom.is_one():
                    powers.append(atom**count)
                    continue
                exponent = atom.exp * count
                while (top % base.top).is_zero():
                    top, exponent = top / base.top, exponent + 1
                while (bottom % base.top).is_zero():
                    bottom, exponent = bottom / base.top, exponent - 1
                powers.append(atom.base**exponent)
        return Ratio.of(top, bottom), powers

    def _parts(self, value: Ratio) -> list[Ratio]:
        """An irreducible numerator, cut by the first of these that cuts it: a coefficient, the atoms, the monomials."""
        top = value.top
        used, degrees, below = variables(top), top.degrees(), variables(value.bottom)
        keys: list[Callable[[Monomial], Hashable]] = []
        if len(top) > _SHORT:
            linear = [i for i in self.plain if degrees[i] == 1 and i not in below]
            counts = {i: len(top.derivative(i)) for i in linear}
            if counts and counts[best := max(counts, key=lambda i: counts[i])] > 1:
                keys.append(lambda m: m[best])
        keys.append(lambda m: tuple(m[i] for i in self.atoms))
        if any(i in self.shapes for i in below):
            keys.append(lambda m: tuple(m[i] for i in used if i not in self.shapes))
        for key in keys:
            if len(parts := grouped(top, key)) > 1:
                return [Ratio.of(part, value.bottom) for part in parts.values()]
        return [value]

    def _reciprocal(self, bottom: Polynomial) -> list[Expr]:
        scale, factors = bottom.factor()
        return [Rational(int(scale.q), int(scale.p)), *(self._sum(Ratio.of(f)) ** -int(n) for f, n in factors)]


def _product(factors: list[Expr]) -> Expr:
    """A product with one exponential, and one power of each base."""
    exponents: dict[Expr, Expr] = {}
    for factor in factors:
        for part in Mul.make_args(factor):
            base, exponent = part.as_base_exp() if part.is_Pow or isinstance(part, exp) else (part, S.One)
            exponents[base] = exponents.get(base, S.Zero) + exponent
    return Mul(*(exp(tidy(n)) if base is S.Exp1 else base**n for base, n in exponents.items()))

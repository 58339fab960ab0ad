"""Means over a random variable: by moments where they close, and otherwise as an integral against the density."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations_with_replacement, product

from sympy import Add, Dummy, Expr, Mul, S, Symbol, erfc, exp, factorial, log, pi, sqrt

from inventory_sym._symbolic.calculus.terms import Kernel, terms_of
from inventory_sym._symbolic.expressions import Quad, differentiate, quad, split_constant, substitute, symbols_in
from inventory_sym._syntax.functions import row_of

_MOST_RATES = 64


@dataclass(frozen=True)
class Law:
    """A distribution with its parameters, and the ends of its support, which may be infinite."""

    kind: str
    parameters: tuple[Expr, ...]
    low: Expr
    high: Expr

    @property
    def peak(self) -> Expr | None:
        """Where an integral against the density must be cut, if anywhere."""
        return self.parameters[self.kind == "triangular"] if self.kind in ("triangular", "normal") else None


def closed_mean(expr: Expr, x: Symbol, law: Law, start: Expr, end: Expr) -> Expr | None:
    """The part of the mean that comes from start <= x <= end, if moments give it. They pass under an integral sign."""
    if x not in symbols_in(expr) and (start, end) == (law.low, law.high):
        return expr
    parts = []
    for kernel, coefficient in terms_of(expr, x).items():
        if (mean := _kernel_mean(kernel, x, law, start, end)) is None:
            return None
        parts.append(coefficient * mean)
    return Add(*parts)


def _kernel_mean(kernel: Kernel, x: Symbol, law: Law, start: Expr, end: Expr) -> Expr | None:
    powers = dict(kernel)
    inner = next((base for base, n in kernel if isinstance(base, Quad) and n == 1), None)
    if inner is not None:
        body, variable, lower, upper = inner.args
        if x in symbols_in(upper) | symbols_in(lower):
            return None
        u, rest = Dummy(real=True), Mul(*(base**n for base, n in kernel if base != inner))
        mean = closed_mean(rest * substitute(body, {variable: u}), x, law, start, end)
        return None if mean is None else quad(mean, u, lower, upper)
    degree, exponent = powers.pop(x, S.Zero), powers.pop(S.Exp1, S.Zero)
    rate = differentiate(exponent, x)
    if powers or not (degree.is_Integer and degree >= 0) or x in symbols_in(rate):
        return None
    if law.kind == "normal" or (law.kind == "exponential" and end is S.Infinity):
        s = Dummy(real=True)
        generating = _generating(law, s, start, end)
        for _ in range(degree):
            generating = differentiate(generating, s)
        return substitute(generating, {s: rate}) * exp(substitute(exponent, {x: S.Zero}))
    return _moment(law, int(degree)) if exponent == 0 and (start, end) == (law.low, law.high) else None


def _moment(law: Law, n: int) -> Expr:
    if law.kind == "beta":
        a, b = law.parameters
        return Mul(*((a + i) / (a + b + i) for i in range(n)))
    knots = len(law.parameters) - 1  # the uniform and the triangular density are splines of degree 0 and 1
    monomials = (Mul(*factors) for factors in combinations_with_replacement(law.parameters, n))
    return Add(*monomials) * factorial(n) * factorial(knots) / factorial(n + knots)


def _generating(law: Law, s: Symbol, start: Expr, end: Expr) -> Expr:
    """The part of the mean of exp(s*x) that comes from an interval."""
    if law.kind == "exponential":
        (rate,) = law.parameters
        return rate / (rate - s) * exp((s - rate) * start)
    mean, sd = law.parameters

    def beyond(at: Expr, side: int) -> Expr:
        return erfc(side * (at - mean - sd**2 * s) / (sd * sqrt(2))) / 2

    if start is S.NegativeInfinity:
        share = S.One if end is S.Infinity else beyond(end, -1)
    else:
        share = beyond(start, 1) - (S.Zero if end is S.Infinity else beyond(end, 1))
    return exp(mean * s + (sd * s) ** 2 / 2) * share


def integral_mean(expr: Expr, x: Symbol, law: Law, start: Expr, end: Expr, *, rising: bool) -> Expr:
    """The same as an integral over [0, 1]. The interval lies before the law's `peak` if `rising`, and else after it."""
    u, near = Dummy(positive=True), S.Zero
    if start is S.NegativeInfinity or end is S.Infinity:
        scale = law.parameters[1] if law.kind == "normal" else 1 / law.parameters[0]
        if law.kind == "exponential":  # log(u) loses the digits next to the start, where `expr` may read 0/0
            near, start = integral_mean(expr, x, law, start, start + scale, rising=False), start + scale
        value, pace = end + scale * log(u) if rising else start - scale * log(u), scale / u
    else:
        value, pace = start + (end - start) * u, end - start
    weight = (pace * _density(law, value, rising)).powsimp()
    return near + quad(substitute(expr, {x: value}) * weight, u, S.Zero, S.One)


def _density(law: Law, x: Expr, rising: bool) -> Expr:
    match law.kind, law.parameters:
        case "uniform", (a, b):
            return 1 / (b - a)
        case "triangular", (a, m, b):
            return 2 / (b - a) * ((x - a) / (m - a) if rising else 1 - (x - m) / (b - m))
        case "beta", (a, b):
            u = Dummy(positive=True)
            return x ** (a - 1) * (1 - x) ** (b - 1) / quad(u ** (a - 1) * (1 - u) ** (b - 1), u, S.Zero, S.One)
        case "exponential", (rate,):
            return rate * exp((-rate * x).expand())
    mean, sd = law.parameters
    return exp(-(((x - mean) / sd) ** 2) / 2) / (sd * sqrt(2 * pi))


def critical_parts(expr: Expr, x: Symbol) -> Iterator[Expr]:
    """The divisors in `x`, and what stands under a root or a logarithm. Inside an integral, at its limits."""
    if x not in symbols_in(expr):
        return
    if isinstance(expr, Quad):
        body, u, *limits = expr.args
        found = (substitute(part, {u: limit}) for part in critical_parts(body, x) for limit in limits)
        yield from (part for part in found if x in symbols_in(part))
        yield from (part for limit in limits for part in critical_parts(limit, x))
        return
    if isinstance(expr, log) or (expr.is_Pow and not (expr.exp.is_Integer and expr.exp > 0)):
        yield from (factor for factor in Mul.make_args(expr.args[0]) if x in symbols_in(factor))
    for part in expr.args:
        yield from critical_parts(part, x)


def growth_rates(expr: Expr, x: Symbol) -> set[Expr] | None:
    """Rates k such that, far out, `expr` is at most a power of x times the largest exp(k*x), if any are found."""
    expr = split_constant(expr, x)[1]
    if expr == x or x not in symbols_in(expr):
        return {S.Zero}
    row = row_of(expr)
    if isinstance(expr, exp) or (expr.is_Pow and x in symbols_in(expr.exp)):
        base, exponent = expr.as_base_exp()
        rate = differentiate(exponent * log(base), x)
        return None if x in symbols_in(rate) else {rate}
    if row and max(map(abs, row.bounds)) < float("inf"):
        return {S.Zero}
    found = [growth_rates(part, x) for part in (expr.args if expr.is_Add or expr.is_Mul else expr.args[:1])]
    parts = [rates for rates in found if rates is not None and len(rates) <= _MOST_RATES]
    if len(parts) < len(found):
        return None
    if expr.is_Add:
        return set().union(*parts)
    if expr.is_Mul:
        return {Add(*rates) for rates in product(*parts)}
    if isinstance(expr, Quad):
        _, u, *limits = expr.args
        slopes = (substitute(differentiate(rate, u), {u: Dummy(positive=True)}) for rate in parts[0])
        monotone = (
            limits[0].is_nonnegative
            and limits[1].is_nonnegative
            and all(s.is_nonnegative or s.is_nonpositive for s in slopes)
        )
        linear = all(u not in symbols_in(differentiate(rate, u)) for rate in parts[0])
        if x in symbols_in(limits[0]) | symbols_in(limits[1]) or not (linear or monotone):
            return None
        return {substitute(rate, {u: limit}) for rate in parts[0] for limit in limits}
    if expr.is_Pow and expr.exp.is_positive:
        return {expr.exp * rate for rate in parts[0]}
    return {S.Zero} if isinstance(expr, log) or (expr.is_Pow and expr.base.is_rational_function(x)) else None

"""The value of a syntax tree within one region of the symbols.

Nobody lists the cases. Reading goes ahead until it meets a comparison that the region does not settle, and raises
`Fork`; the caller splits the region there and reads on in each half. A comparison that involves a variable of
integration splits the interval instead.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from copy import copy
from functools import lru_cache
from typing import Self, TypeVar

from sympy import Abs, Add, Ei, Expr, Mul, Rational, S, Symbol, erf, erfi, exp, log, sqrt

from inventory_sym._errors import InputError
from inventory_sym.derive.case import Inequality, difference
from inventory_sym.derive.deadline import check_deadline
from inventory_sym.derive.integral import MEMO, Kummer, differentiate, quad, substitute, symbols_in
from inventory_sym.derive.poles import poles_of
from inventory_sym.derive.region import Region
from inventory_sym.notation import tree
from inventory_sym.paper.statement import Model

Scope = Mapping[str, Expr]
"""The values of the arguments and dummies that are bound where a tree is read."""
Result = TypeVar("Result")

_CONSTANTS = {"e": S.Exp1, "pi": S.Pi}
_FUNCTIONS = {"exp": exp, "log": log, "sqrt": sqrt, "erf": erf, "erfi": erfi, "Ei": Ei, "hyp1f1": Kummer}
_MOST_BITS = 100_000
_KEPT_FORMULAS = 500


class Fork(Exception):
    def __init__(self, inequality: Inequality, complement: Inequality) -> None:
        self.sides = (inequality, complement)


class _Break(Exception):
    def __init__(self, variable: Symbol, at: Expr) -> None:
        self.variable, self.at = variable, at


@lru_cache(_KEPT_FORMULAS)
def _arithmetic_names(node: tree.Node) -> tuple[str, ...] | None:
    """The names in a formula, or `None` if its value may hang on a comparison."""
    names = set()
    for part in tree.walk(node):
        if isinstance(part, tree.Piecewise) or (isinstance(part, tree.Call) and part.name not in _FUNCTIONS):
            return None
        if isinstance(part, tree.Name | tree.Call):
            names.add(part.name)
    return tuple(sorted(names))


@lru_cache(_KEPT_FORMULAS)
def _memo_of(node: tree.Node) -> dict[object, Expr]:
    return {}


@lru_cache(MEMO)
def _root(line: Expr, x: Symbol) -> Expr:
    return -substitute(line, {x: S.Zero}) / differentiate(line, x)


class Reader:
    """Reads everything but the stocks, which `StockReader` adds."""

    def __init__(self, model: Model, symbols: Mapping[str, Symbol], region: Region) -> None:
        self.model, self.symbols, self.region = model, symbols, region
        self._quantities: dict[str, Expr] = {}
        self._intervals: dict[Symbol, tuple[Expr, Expr]] = {}
        self._probes: dict[Symbol, Expr] = {}
        self._signs_taken = 0
        """How often a value has hung on the region, other than through a piecewise or a call."""

    def within(self, region: Region) -> Self:
        """A reader for a part of this one's region. What was read so far holds there too."""
        reader = copy(self)
        reader.region = region
        reader._quantities, reader._intervals, reader._probes = dict(self._quantities), {}, {}
        return reader

    def narrowed(self, constraint: Inequality) -> Self:
        return self.within(self.region.narrowed(constraint))

    def refuse(self, cause: str) -> InputError:
        return InputError(f"{self.model.place}: {cause}")

    def read(self, node: tree.Node, scope: Scope) -> Expr:
        check_deadline()
        match node:
            case tree.Number():
                return Rational(node.value.numerator, node.value.denominator)
            case tree.Name(name):
                return scope[name] if name in scope else self._name(name)
            case tree.Sum(terms, signs):
                return Add(*(sign * self.read(term, scope) for term, sign in zip(terms, signs, strict=True)))
            case tree.Product(factors):
                return Mul(*(self.read(factor, scope) for factor in factors))
            case tree.Quotient(numerator, denominator):
                return self.read(numerator, scope) / self.read(denominator, scope)
            case tree.Power(base, exponent):
                return self._power(self.read(base, scope), self.read(exponent, scope))
            case tree.Bracket(inner):
                return self.read(inner, scope)
            case tree.Call(name, arguments, primes):
                return self._primed(name, [self.read(argument, scope) for argument in arguments], primes)
            case tree.Integral(body, variable, lower, upper):
                limits = self.read(lower, scope), self.read(upper, scope)
                if limits[0] == limits[1]:  # as from min(M, T) to T, where no side of a break point is meant
                    return S.Zero
                parts = self.stretches(*limits, lambda x: self.read(body, {**scope, variable: x}))
                for start, end, x, value in parts:
                    self.keep_off_poles(value, x, start, end)
                return Add(*(quad(value, x, start, end) for start, end, x, value in parts))
            case tree.Derivative():
                return self._derivative(node, scope)
            case tree.Piecewise(branches):
                for branch in branches:
                    if all(self.holds(link, scope) for link in branch.conditions):
                        return self.read(branch.value, scope)
                raise self.refuse("a piecewise has no value on part of the model: end it with (value, otherwise)")

    def read_formula(self, node: tree.Node, scope: Scope) -> Expr:
        """As `read`, for a whole formula. One that holds only symbols and arithmetic is read once for all regions."""
        names = _arithmetic_names(node)
        if names is None or any(name in self.model.definitions or name in self.model.stocks for name in names):
            return self.read(node, scope)
        values = tuple((name, scope[name] if name in scope else self.symbols.get(name)) for name in names)
        memo = _memo_of(node)
        if values not in memo:
            before = self._signs_taken
            value = self.read(node, scope)
            if self._signs_taken != before:
                return value
            memo[values] = value
        return memo[values]

    def _name(self, name: str) -> Expr:
        if name in self.model.definitions and not self.is_function(name):
            if name not in self._quantities:
                self._quantities[name] = self.read(self.model.definitions[name].body, {})
            return self._quantities[name]
        return self.symbols[name] if name in self.symbols else _CONSTANTS[name]

    def _power(self, base: Expr, exponent: Expr) -> Expr:
        # SymPy works out a power of a number at once, and a definition can hide its size from the parser.
        number, whole = base.as_coeff_Mul()[0], exponent.as_coeff_Add()[0]
        if whole.is_Rational and number.is_Rational:
            bits = max(number.p.bit_length(), number.q.bit_length())
            if abs(whole) * bits > _MOST_BITS:
                raise self.refuse("a power is too large to work with")
        power = base**exponent
        if whole.is_Integer and whole == exponent:
            return power
        return power.replace(Abs, self._absolute)  # what SymPy makes of sqrt(x^2)

    def _absolute(self, value: Expr) -> Expr:
        self._signs_taken += 1
        return value if self.ordered(S.Zero, value) else -value

    def keep_off_poles(self, integrand: Expr, x: Symbol, start: Expr, end: Expr) -> None:
        """An integral across a pole diverges, though its closed form may be finite. So the region ends there."""
        for line in poles_of(integrand, x):
            self._signs_taken += 1
            first, last = (self.resolved(substitute(line, {x: limit})) for limit in (start, end))
            if (symbols_in(first) | symbols_in(last)).isdisjoint(self._intervals):
                signs = self.region.sign(first), self.region.sign(last)
                if None in signs and 0 not in signs:
                    same_side = (signs[0] or first) * (signs[1] or last)
                    self.region = self.region.narrowed(Inequality(S.Zero, same_side, "assume"))

    def is_function(self, name: str) -> bool:
        """A function may share its name with a symbol, as in theta(t) = theta*t."""
        return name in self.model.definitions and bool(self.model.definitions[name].arguments)

    def call(self, name: str, arguments: list[Expr]) -> Expr:
        if self.is_function(name):
            definition = self.model.definitions[name]
            return self.read(definition.body, dict(zip(definition.arguments, arguments, strict=True)))
        if name == "sqrt":
            return self._power(arguments[0], S.Half)
        if name in _FUNCTIONS:
            return _FUNCTIONS[name](*arguments)
        best, *others = (arguments[0], -arguments[0]) if name == "abs" else arguments
        for other in others:
            best = best if self.ordered(*((best, other) if name == "min" else (other, best))) else other
        return best

    def _primed(self, name: str, arguments: list[Expr], primes: int) -> Expr:
        if not primes:
            return self.call(name, arguments)
        return self._slope_at(arguments[0], lambda x: self._primed(name, [x, *arguments[1:]], primes - 1))

    def _derivative(self, node: tree.Derivative, scope: Scope) -> Expr:
        name = node.variable
        body = tree.Derivative(node.body, name, node.times - 1) if node.times > 1 else node.body
        if name in scope:
            return self._slope_at(scope[name], lambda x: self.read(body, {**scope, name: x}))
        if name not in self.symbols:
            raise self.refuse(f"diff needs a symbol, and this model defines {self.model.spellings.get(name, name)}")
        return differentiate(self.read(body, scope), self.symbols[name])

    def _slope_at(self, point: Expr, function: Callable[[Expr], Expr]) -> Expr:
        return self.as_function(point, point, lambda probe: differentiate(function(probe), probe))

    def as_function(self, argument: Expr, near: Expr, function: Callable[[Symbol], Expr]) -> Expr:
        """The formula that `function` has around `near`, applied to `argument`."""
        probe = Symbol(f"_p{len(self._probes)}", real=True)
        self._probes[probe] = self.resolved(near)
        try:
            return substitute(function(probe), {probe: argument})
        finally:
            del self._probes[probe]

    def resolved(self, expr: Expr) -> Expr:
        return substitute(expr, self._probes)

    def stretches(
        self, start: Expr, end: Expr, read: Callable[[Symbol], Result]
    ) -> list[tuple[Expr, Expr, Symbol, Result]]:
        """Cut an interval at the break points of `read`, and give each part's ends, variable and value."""
        x = Symbol(f"_x{len(self._intervals)}", real=True)
        self._intervals[x] = (self.resolved(start), self.resolved(end))
        try:
            return [(start, end, x, read(x))]
        except _Break as found:
            if found.variable != x:
                raise
            middle = found.at
        finally:
            del self._intervals[x]
        return self.stretches(start, middle, read) + self.stretches(middle, end, read)

    def sides(self, link: tree.Comparison, scope: Scope) -> tuple[Expr, Expr]:
        """The lesser side and the greater one."""
        left, right = self.read(link.left, scope), self.read(link.right, scope)
        return (right, left) if link.operator in (">", ">=") else (left, right)

    def holds(self, link: tree.Comparison, scope: Scope) -> bool:
        if link.operator == "=":
            raise self.refuse("the conditions of a piecewise must be inequalities")
        lesser, greater = self.sides(link, scope)
        if link.operator in ("<", ">"):
            return not self.ordered(greater, lesser, jumps=True)
        return self.ordered(lesser, greater, jumps=True)

    def ordered(self, lesser: Expr, greater: Expr, *, jumps: bool = False) -> bool:
        """Whether lesser <= greater. If the value `jumps` there, the border belongs to this side alone."""
        gap = difference(greater, lesser)
        slack = self.resolved(gap)
        for x in reversed(self._intervals):
            if x in symbols_in(slack):
                return self._ordered_along(gap, x)
        sign = self.region.sign(slack)
        if sign is None:
            lesser, greater = self.resolved(lesser), self.resolved(greater)
            raise Fork(Inequality(lesser, greater, "case"), Inequality(greater, lesser, "case", strict=jumps))
        if jumps and sign < 0:
            self.region = self.region.without_border(-slack)
        return sign >= 0

    def _ordered_along(self, slack: Expr, x: Symbol) -> bool:
        slack = substitute(slack, {probe: value for probe, value in self._probes.items() if x in symbols_in(value)})
        slope = differentiate(slack, x)
        if x in symbols_in(slope):
            raise self.refuse("a condition inside a phase or an integral must be linear in time")
        root = _root(slack, x)
        start, end = self._intervals[x]
        if not self.ordered(start, end):
            start, end = end, start
        if self.ordered(root, start):
            return self.ordered(S.Zero, slope)
        if self.ordered(end, root):
            return self.ordered(slope, S.Zero)
        raise _Break(x, root)

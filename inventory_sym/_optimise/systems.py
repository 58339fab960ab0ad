"""Expressions as functions of some unknowns, with their gradients and error estimates, in floats or in balls."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from flint import arb
from sympy import Expr, Symbol, Tuple

from inventory_sym._core.deadline import check_deadline
from inventory_sym._numeric.arithmetic import Array
from inventory_sym._numeric.careful import closed_or_none
from inventory_sym._numeric.floats import COARSE, FINE, Floats, estimate
from inventory_sym._numeric.multiprecision import balls, to_fraction
from inventory_sym._numeric.precision import singular_symbols
from inventory_sym._numeric.program import Program, compile_program
from inventory_sym._numeric.quadrature import QuadratureRule
from inventory_sym._optimise import tolerances as tol
from inventory_sym._symbolic.expressions import depth, differentiate, symbols_in

_NUDGE_BITS = 70
"""A parameter at which a formula reads 0/0 is moved by 2 to the minus this, far less than a float can show."""
_HIGHEST_POWER = 8
"""A parameter that is moved off a singularity may be multiplied by this power of an unknown, and must not show."""
_HUGE = 1e250
"""A ball beyond this becomes this float, so that sums and differences of values stay finite."""
_SAFETY = 4
"""An estimate of error times this is taken for a bound."""


class System:
    """Some expressions as functions of unknowns. The inputs of its programs are the parameters, then the unknowns."""

    def __init__(self, exprs: Sequence[Expr], unknowns: Sequence[Symbol]) -> None:
        self.exprs = tuple(exprs)
        self.unknowns = tuple(unknowns)
        self.parameters = tuple(sorted(frozenset().union(*map(symbols_in, exprs)) - set(unknowns), key=str))

    @cached_property
    def values(self) -> Program:
        return compile_program(self.exprs, self.parameters + self.unknowns)

    @cached_property
    def closed(self) -> System:
        """The same with integrals closed where possible. That is quick in balls, though unfit for floats."""
        return System([(depth(expr) and closed_or_none(expr)) or expr for expr in self.exprs], self.unknowns)

    @cached_property
    def slopes(self) -> Program:
        """For each expression in turn: its value, then its derivative in each unknown."""
        outputs = [part for e in self.exprs for part in (e, *(differentiate(e, x) for x in self.unknowns))]
        return compile_program(outputs, self.parameters + self.unknowns)


system_of = lru_cache(1024)(System)


@dataclass(frozen=True, eq=False)
class BoundSystem:
    """A system at given parameters. Points are the rows of an array, and so are their results."""

    system: System
    parameters: Mapping[Symbol, Any]
    precise: bool = False
    """Whether to compute in balls, which is slow. It serves where floats overflow, cancel or read 0/0."""
    bounds: tuple[tuple[int, Fraction], ...] = ()
    """In balls, an unknown (by position) that is within rounding of one of these is taken to equal it."""

    def values(self, points: Array, rule: QuadratureRule = FINE) -> Array:
        return self._run(points, rule, slopes=False)

    def slopes(self, points: Array, rule: QuadratureRule = FINE) -> Array:
        """By point and expression: the value, then the derivatives."""
        return self._run(points, rule, slopes=True).reshape(len(points), -1, points.shape[1] + 1)

    def errors(self, x: Array, thorough: bool = False) -> Array:
        """How far floats may be off in `slopes` at one point.

        The estimate is for a finer rule of quadrature. If `thorough`, what `slopes` misses of that is added.
        """
        values, errors = (part.reshape(-1, len(x) + 1) for part in self._estimate(self.system.slopes, x))
        if thorough:
            errors = errors + np.nan_to_num(abs(self.slopes(x[None])[0] - values), nan=np.inf, posinf=np.inf)
        return errors

    def float_ranges(self, points: Array) -> tuple[Array, Array]:
        """Lower and upper bounds on `values`, from the estimate of their errors."""
        values, errors = self._estimate(self.system.values, np.ascontiguousarray(points.T), FINE)
        return (values - _SAFETY * errors).T, (values + _SAFETY * errors).T

    def ball_ranges(self, points: Array, slopes: bool = False) -> tuple[Array, Array]:
        """The same as Arb's numbers, which neither overflow nor underflow; of `slopes`, flattened, if asked."""
        rows = []
        for x in points:
            check_deadline()
            for system in (self.system.closed, self.system):
                found = balls(system.slopes if slopes else system.values, *self._inputs(system, x), 44)
                if all(ball.is_finite() for ball in found):
                    break
            rows.append(found)
        low, high = (np.array([list(map(end, row)) for row in rows], object) for end in (arb.lower, arb.upper))
        return low, high

    def is_tame(self, x: Array) -> bool:
        """Whether a coarse rule of quadrature gets the first two digits of the first expression."""
        values, errors = self._estimate(self.system.values, x, COARSE)
        return bool(errors[0] < 1e-2 * abs(values[0]))

    def checked_value(self, x: Array, accuracy: float = tol.DISTINCT) -> float:
        """The first expression at one point, in balls if floats lose it."""
        value, error = (float(part[0]) for part in self._estimate(self.system.values, x))
        return (
            value
            if error <= accuracy * abs(value) < math.inf
            else float(replace(self, precise=True).values(x[None])[0, 0])
        )

    def rough_value(self, x: Array, bits: int = 3) -> float:
        """The first expression's first `bits` by its closed form in balls, or nan if those do not come quickly."""
        system = self.system.closed
        if system.values.depth > 1:
            return math.nan
        ball = balls(system.values, *self._inputs(system, x), bits + 5)[0]
        known = ball.is_finite() and ball.rel_accuracy_bits() > bits
        return max(-_HUGE, min(float(ball), _HUGE)) if known else math.nan

    def exactly(self, x: Array) -> list[Fraction]:
        exact = list(map(to_fraction, x))
        for position, bound in self.bounds:
            if math.isclose(x[position], bound, rel_tol=tol.RESOLUTION):
                exact[position] = bound
        return exact

    def _estimate(self, program: Program, x: Array, rule: QuadratureRule | None = None) -> tuple[Array, Array]:
        return estimate(program, [*(self.parameters[symbol] for symbol in self.system.parameters), *x], rule)

    @cached_property
    def _floats(self) -> list[Array]:
        return [Floats.number(self.parameters[symbol]) for symbol in self.system.parameters]

    @cached_property
    def _fractions(self) -> dict[Symbol, Fraction]:
        return {symbol: to_fraction(self.parameters[symbol]) for symbol in self.system.parameters}

    @cached_property
    def _singular(self) -> list[Symbol]:
        exprs = Tuple(*self.system.exprs, *self.system.closed.exprs)
        return sorted(set(singular_symbols(exprs, self._fractions)), key=str)

    def _inputs(self, system: System, x: Array) -> tuple[list[Fraction], int]:
        """The inputs in balls, and the precision that they need.

        Parameters are moved off any singularity by far less than a float can show, and so by less the larger `x` is.
        """
        exact = dict(self._fractions)
        further = _HIGHEST_POWER * max(0, math.frexp(abs(x).max())[1] - 6) if self._singular else 0
        for k, symbol in enumerate(self._singular, 1):
            exact[symbol] += (exact[symbol] or 1) * Fraction(2**k - 1, 3**k << _NUDGE_BITS + further)
        return [*(exact[symbol] for symbol in system.parameters), *self.exactly(x)], 600 + 4 * further

    def _run(self, points: Array, rule: QuadratureRule, slopes: bool) -> Array:
        check_deadline()
        program = self.system.slopes if slopes else self.system.values
        results = np.full((len(program.outputs), len(points)), np.nan)
        if self.precise:
            for column in np.flatnonzero(np.isfinite(points).all(axis=1)):
                results[:, column] = self._precise(points[column], 44 if rule is FINE else 16, slopes)
        else:
            columns = points[0] if len(points) == 1 else np.ascontiguousarray(points.T)
            for row, output in enumerate(Floats(rule).run(program, [*self._floats, *columns])):
                results[row] = output
        return results.T

    def _precise(self, x: Array, bits: int, slopes: bool) -> list[float] | float:
        """By the closed forms, or by the integrals where those are not real."""
        for system in (self.system.closed, self.system):
            if results := _in_balls(system.slopes if slopes else system.values, *self._inputs(system, x), bits):
                return results
        return math.nan


def _in_balls(program: Program, inputs: list[Fraction], precision: int, bits: int) -> list[float] | None:
    """`None` unless the first output has a value, with `bits` right bits on the scale of the largest."""
    for extra in (0, 100, 250)[: 2 if program.depth > 1 else 3]:
        check_deadline()
        outputs = balls(program, inputs, precision + 8 * extra, bits + extra)
        if not outputs[0].is_finite():
            break
        if outputs[0].rad() <= max(abs(ball.mid()) for ball in outputs if ball.is_finite()) / 2 ** (bits - 6):
            return [max(-_HUGE, min(float(ball), _HUGE)) if ball.is_finite() else math.nan for ball in outputs]
    return None

"""A case at given parameters: its objective and constraints as functions of the decisions alone."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from sympy import Add, Rational, Symbol, Tuple

from inventory_sym.derive.case import Inequality
from inventory_sym.derive.deadline import check_deadline
from inventory_sym.numeric.arithmetic import Array, Rule
from inventory_sym.numeric.careful import values_of
from inventory_sym.numeric.floats import FINE, Floats, estimate
from inventory_sym.numeric.limits import NoValueError, singular_symbols
from inventory_sym.numeric.multiprecision import balls, to_fraction
from inventory_sym.numeric.pieces import LENIENCE
from inventory_sym.numeric.program import Program
from inventory_sym.numeric.search.problem import Problem, System
from inventory_sym.numeric.search.region import Region, region_of

_NUDGE = Fraction(1, 2**70)


@dataclass(frozen=True, eq=False)
class Functions:
    """A system at given parameters. Points are the rows of an array, and so are their results."""

    system: System
    parameters: Mapping[Symbol, Any]
    precise: bool = False
    """Whether to compute in balls, which is slow. It serves where floats overflow, cancel or read 0/0."""

    def values(self, points: Array, rule: Rule = FINE) -> Array:
        return self._run(self.system.values, points, rule)

    def slopes(self, points: Array, rule: Rule = FINE) -> Array:
        """By point and expression: the value, then the derivatives."""
        return self._run(self.system.slopes, points, rule).reshape(len(points), -1, points.shape[1] + 1)

    def errors(self, x: Array) -> Array:
        """How far floats may be off in `slopes` at one point."""
        inputs = [*(self.parameters[symbol] for symbol in self.system.parameters), *x]
        return estimate(self.system.slopes, inputs)[1].reshape(-1, len(x) + 1)

    @cached_property
    def _floats(self) -> list[Array]:
        return [Floats.number(self.parameters[symbol]) for symbol in self.system.parameters]

    @cached_property
    def _fractions(self) -> list[Fraction]:
        """The parameters, moved off any singularity by far less than a float can show."""
        exact = {symbol: to_fraction(self.parameters[symbol]) for symbol in self.system.parameters}
        for k, symbol in enumerate(sorted(set(singular_symbols(Tuple(*self.system.exprs), exact)), key=str), 1):
            exact[symbol] += _NUDGE * (exact[symbol] or 1) * Fraction(2**k - 1, 3**k)
        return list(exact.values())

    def _run(self, program: Program, points: Array, rule: Rule) -> Array:
        check_deadline()
        if self.precise:
            return np.array([self._precise(program, x, 44 if rule is FINE else 16) for x in points])
        results = np.empty((len(program.outputs), len(points)))
        columns = points[0] if len(points) == 1 else np.ascontiguousarray(points.T)
        for row, output in enumerate(Floats(rule).run(program, [*self._floats, *columns])):
            results[row] = output
        return results.T

    def _precise(self, program: Program, x: Array, bits: int) -> list[float]:
        if np.isfinite(x).all():
            for extra in (0, 100, 250)[: 2 if program.depth > 1 else 3]:
                check_deadline()
                outputs = balls(program, [*self._fractions, *map(to_fraction, x)], 400 + 4 * extra, bits + extra)
                size = max((abs(ball.mid()) for ball in outputs if ball.is_finite()), default=0)
                if not outputs[0].is_finite() or outputs[0].rad() <= size / 2 ** (bits - 6):
                    return [float(ball) if ball.is_finite() else math.nan for ball in outputs]
        return [math.nan] * len(program.outputs)


@dataclass(frozen=True, eq=False)
class Surface:
    """Its constraints are numbered: the linear ones, the curved ones, then the ties."""

    problem: Problem
    region: Region
    linear: tuple[Inequality, ...]
    slopes: Array
    offsets: Array
    everything: Functions
    """The objective, the curved slacks and the ties."""
    limits: Functions
    """The same without the objective."""
    is_tie: Array = field(repr=False)

    @property
    def inequalities(self) -> tuple[Inequality, ...]:
        return (*self.linear, *self.problem.curved)

    def precisely(self) -> Surface:
        everything, limits = (replace(functions, precise=True) for functions in (self.everything, self.limits))
        return replace(self, everything=everything, limits=limits)

    def point(self, x: Array) -> dict[Symbol, Any]:
        return {**self.everything.parameters, **dict(zip(self.problem.decisions, x.tolist(), strict=True))}

    def careful_value(self, x: Array) -> float:
        """The objective, or its limit; nan if it has neither."""
        return values_of([self.problem.objective], self.point(x))[0]

    def linearise(self, x: Array, scale: Array, limits: Array) -> tuple[Array, Array, Array]:
        """Each constraint's unit normal, its distance and the length of its gradient, in units of `scale`."""
        rows = np.vstack([self.slopes, limits[:, 1:]]) * scale
        gaps = np.concatenate([self.slopes @ x + self.offsets, limits[:, 0]])
        lengths = np.hypot.reduce(rows, axis=1, initial=0) + 1e-300
        return rows / lengths[:, None], gaps / lengths, lengths

    def restore(self, x: Array, scale: Array, hold: Array | bool = False) -> Array | None:
        """A feasible point near `x`, on the ties and on the constraints in `hold`, if Newton's method finds one."""
        x = self.region.clip(x, scale)
        if not self.problem.limits.exprs:
            return x
        wanted = self.is_tie | hold
        before = math.inf
        for _ in range(30):
            limits = self.limits.slopes(x[None])[0]
            if not np.isfinite(limits[:, 0]).all():
                return None
            units = np.maximum(abs(x), scale * 1e-3)
            rows, gaps, _ = self.linearise(x, units, np.where(np.isfinite(limits), limits, 0))
            wanted = wanted | (gaps < -1e-15)
            miss = abs(gaps[wanted]).max(initial=0)
            if miss <= 1e-15 or before / 2 < miss < 1e-11:
                return x
            before = miss
            for _ in range(len(x)):
                step = np.linalg.lstsq(rows[wanted], -np.clip(gaps[wanted], -1e9, 1e9), rcond=1e-13)[0]
                crossed = ~wanted & (gaps < 1e-12) & (gaps + rows @ step < 0)
                if not crossed.any():
                    break
                wanted = wanted | crossed
            length = abs(step).max()
            if length < 1e-3 * min(miss, 1):
                return None
            x = self.region.clip(x + units * step * min(1, 0.7 / length), units)
            if length < 1e-10:
                return x
        return None


def scale_of(x: Array) -> Array:
    """The unit in which each decision is measured near `x`."""
    return np.where(x == 0, 1e-2 * abs(x).max(initial=0) or 1.0, abs(x))


def surface_of(
    problem: Problem, parameters: Mapping[Symbol, Any], within: Mapping[Symbol, tuple[float, float]]
) -> Surface | None:
    """`None` if the linear constraints leave nothing, or if a tie fails whatever the decisions are."""
    for tie in problem.fixed_ties:
        terms = values_of(Add.make_args(tie), parameters)
        if abs(math.fsum(terms)) > LENIENCE * sum(map(abs, terms)):
            return None
    count = len(problem.decisions)
    rows = np.reshape(values_of(problem.coefficients, parameters), (-1, count + 1))
    if not np.isfinite(rows).all():
        raise NoValueError("a bound on the decisions has no finite value at these parameters")
    linear = list(problem.linear)
    for symbol, ends in within.items():
        for sign, end in zip((1, -1), ends, strict=True):
            if math.isfinite(end):
                rows = np.vstack([rows, [*(sign * (x == symbol) for x in problem.decisions), -sign * float(end)]])
                lesser, greater = (Rational(to_fraction(end)), symbol)[::sign]
                linear.append(Inequality(lesser, greater, "range"))
    region = region_of(rows[:, :-1], rows[:, -1], [constraint.strict for constraint in linear])
    if region is None:
        return None
    is_tie = np.array([False] * (len(linear) + len(problem.curved)) + [True] * len(problem.ties), bool)
    functions = Functions(problem.everything, parameters), Functions(problem.limits, parameters)
    return Surface(problem, region, tuple(linear), rows[:, :-1], rows[:, -1], *functions, is_tie)

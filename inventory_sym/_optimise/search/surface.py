"""A case at given parameters: its objective and constraints as functions of the decisions alone."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from sympy import Add, Rational, Symbol

from inventory_sym._numeric.arithmetic import Array
from inventory_sym._numeric.careful import values_of
from inventory_sym._numeric.limits import NoValueError
from inventory_sym._numeric.multiprecision import to_fraction
from inventory_sym._numeric.pieces import LENIENCE
from inventory_sym._optimise.programme import Programme
from inventory_sym._optimise.search.functions import Functions
from inventory_sym._optimise.search.region import TOUCHING, Region, region_of
from inventory_sym._symbolic.expressions import substitute, symbols_in
from inventory_sym._symbolic.signs.inequality import Inequality


@dataclass(frozen=True, eq=False)
class Surface:
    """Its constraints are numbered: the linear ones, the curved ones, then the ties."""

    problem: Programme
    region: Region
    linear: tuple[Inequality, ...]
    slopes: Array
    offsets: Array
    everything: Functions
    """The objective, the curved slacks and the ties."""
    limits: Functions
    """The same without the objective."""

    @cached_property
    def is_tie(self) -> Array:
        return np.array([False] * len(self.inequalities) + [True] * len(self.problem.ties), bool)

    @property
    def inequalities(self) -> tuple[Inequality, ...]:
        return (*self.linear, *self.problem.curved)

    @property
    def is_border(self) -> bool:
        """Whether the case has shrunk to its border with others, as T <= M does at M = 0."""
        strict = [constraint.source == "case" for constraint in self.linear]
        return bool(self.problem.pins) or region_of(self.slopes, self.offsets, strict) is None

    def excluding(self, x: Array) -> list[int]:
        """The strict constraints on whose border `x` lies, so that it is no point of the case."""
        strict = np.array([constraint.strict for constraint in self.inequalities], bool)
        if not strict.any():
            return []
        limits = self.limits.slopes(x[None])[0] if self.problem.limits.exprs else np.empty((0, len(x) + 1))
        gaps = self.linearise(x, scale_of(x), np.array(limits, float))[1]
        return [int(k) for k in np.flatnonzero(strict & (gaps[: len(strict)] <= TOUCHING))]

    def precisely(self) -> Surface:
        everything, limits = (replace(functions, precise=True) for functions in (self.everything, self.limits))
        return replace(self, everything=everything, limits=limits)

    def undamped(self) -> Surface | None:
        """The same with its ties in the other form that the problem may have."""
        if not self.problem.undamped:
            return None
        everything, limits = (replace(self.everything, system=system) for system in self.problem.undamped)
        return replace(self, everything=everything, limits=limits)

    def pinned(self, position: int, value: float) -> Surface | None:
        """The same with one decision fixed, for following a valley; `None` if it cannot have that value."""
        if not math.isfinite(value):
            return None
        x, end = self.problem.decisions[position], Rational(to_fraction(value))
        unit = np.eye(len(self.problem.decisions))[position]
        linear = (*self.linear, Inequality(end, x, "range"), Inequality(x, end, "range"))
        slopes, offsets = np.vstack([self.slopes, unit, -unit]), np.append(self.offsets, [-value, value])
        region = region_of(slopes, offsets, [constraint.strict for constraint in linear])
        if region is None:
            return None
        return replace(self, region=region, linear=linear, slopes=slopes, offsets=offsets)

    def point(self, x: Array) -> dict[Symbol, Any]:
        return {**self.everything.parameters, **dict(zip(self.problem.decisions, x.tolist(), strict=True))}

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
                crossed = ~wanted & (gaps < TOUCHING) & (gaps + rows @ step < 0)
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


def _exact_bounds(problem: Programme, parameters: Mapping[Symbol, Any]) -> Iterator[tuple[int, Fraction]]:
    """Where a price ends all demand, that must be exactly zero: a last digit times exp(theta*T) is any profit."""
    for position, bound in problem.bounds:
        exact = substitute(bound, {symbol: Rational(to_fraction(parameters[symbol])) for symbol in symbols_in(bound)})
        if exact.is_Rational:
            yield position, Fraction(exact.p, exact.q)


def surface_of(problem: Programme, parameters: Mapping[Symbol, Any]) -> Surface | None:
    """`None` if the linear constraints leave nothing, or if a tie fails whatever the decisions are."""
    for tie in problem.fixed_ties:
        terms = values_of(Add.make_args(tie), parameters)
        if abs(math.fsum(terms)) > LENIENCE * sum(map(abs, terms)):
            return None
    count = len(problem.decisions)
    rows = np.reshape(values_of(problem.coefficients, parameters), (-1, count + 1))
    if not np.isfinite(rows).all():
        raise NoValueError("a bound on the decisions has no finite value at these parameters")
    region = region_of(rows[:, :-1], rows[:, -1], [constraint.strict for constraint in problem.linear])
    if region is None:
        return None
    bounds = tuple(_exact_bounds(problem, parameters))
    functions = (Functions(system, parameters, bounds=bounds) for system in (problem.everything, problem.limits))
    return Surface(problem, region, tuple(problem.linear), rows[:, :-1], rows[:, -1], next(functions), next(functions))

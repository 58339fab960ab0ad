"""A column of printed results as a test of candidates, and the odds that one passes it by chance."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from inventory_sym._audit.numbers.precision import WORKING_PRECISION
from inventory_sym._audit.numbers.results import Results
from inventory_sym._audit.numbers.routes import Parameters
from inventory_sym._audit.remarks import Setting
from inventory_sym._numeric.arithmetic import Array
from inventory_sym._numeric.point import Point
from inventory_sym._paper.statement import Column, Printed

ODDS = 300
"""To one, against chance, with all the candidates counted."""


@dataclass(frozen=True)
class Datum:
    """One printed result, in a row that prints all the decisions."""

    source: int
    """Which example or table."""
    row: int
    setting: Setting | None
    """The one that the row seems to have, if it is mislabelled."""
    results: Results
    position: int

    @property
    def cell(self) -> Printed:
        return self.results.cells[self.position]

    def points(self, base: Parameters) -> list[Point]:
        """The printed decisions; then each in turn half a unit of its last digit lower; then each as much higher."""
        parameters, results = self.setting.applied(base) if self.setting else base, self.results
        return [{**parameters, **at} for at in (results.decisions, *results.shifted(-0.5), *results.shifted(0.5))]


@dataclass(frozen=True)
class Gaps:
    """Computed less printed, with a last axis that runs over the entries. It is infinite where there is no value."""

    signed: Array
    allowed: Array
    """What rounding accounts for."""

    @property
    def given(self) -> Array:
        return np.asarray(abs(self.signed) <= self.allowed)

    @property
    def usual(self) -> Array:
        return np.asarray(np.median(abs(self.signed), axis=-1))


@dataclass(frozen=True)
class Target:
    """The printed values of one quantity, in an example and its tables."""

    entries: Sequence[Datum]
    condition: bool = False
    """Whether candidates are first-order conditions for this decision, and not formulas for its value."""

    @property
    def column(self) -> Column:
        return self.entries[0].results.columns[self.entries[0].position]

    @property
    def decision(self) -> str | None:
        return self.entries[0].results.decision_in(self.entries[0].position)

    @cached_property
    def printed(self) -> Array:
        return np.array([float(entry.cell.value or 0) for entry in self.entries])

    @cached_property
    def units(self) -> Array:
        return np.array([float(entry.cell.unit) for entry in self.entries])

    def sample(self, count: int) -> Target:
        chosen = np.unique(np.linspace(0, len(self.entries) - 1, count).round().astype(int))
        return replace(self, entries=[self.entries[i] for i in chosen])

    def points(self, base: Parameters) -> list[Point]:
        return [point for entry in self.entries for point in entry.points(base)]

    def gaps(self, values: Array) -> Gaps:
        """From a candidate's values at the `points`. A condition's gap is the step of Newton's method."""
        decisions = list(self.entries[0].results.decisions)
        values = np.where(abs(values.imag) <= 1e-9 * abs(values), values.real, np.nan)
        values = values.reshape(*values.shape[:-1], len(self.entries), -1)
        centre, (low, high) = values[..., 0], np.split(values[..., 1:] - values[..., :1], 2, axis=-1)
        signed, slack = centre - self.printed, np.maximum(abs(low), abs(high)).sum(axis=-1)
        if self.condition:
            own = decisions.index(self.decision or "")
            slope = (high[..., own] - low[..., own]) / self.units
            signed, slack = -centre / slope, slack / abs(slope)
        allowed = np.maximum(1.5 * self.units, WORKING_PRECISION * abs(self.printed)) + slack
        known = np.isfinite(signed) & np.isfinite(allowed)
        return Gaps(np.where(known, signed, np.inf), np.where(known, allowed, 0))

    def digits(self, before: Array, gaps: Gaps, given: Array) -> float:
        """How many digits of the gaps `before` a candidate accounts for in the entries `given`.

        Rows differ in one parameter, so their gaps are alike. Each counts only for its distance from the nearest that
        has been counted, or from zero. The freedom to choose the entries is deducted.
        """
        sizes = np.minimum(abs(before), np.maximum(abs(self.printed), self.units))
        widths = np.maximum(abs(gaps.signed), self.units / 2)
        widths = np.maximum(widths, np.median(widths[given])) if given.any() else widths
        seen, total = [0.0], 0.0
        for gap, size, width in zip(before[given], sizes[given], widths[given], strict=True):
            news = min([size, *(abs(gap - other) for other in seen if math.isfinite(gap))])
            total += math.log10(max(news / width, 1))
            seen.append(gap)
        return total - math.log10(math.comb(len(given), int(given.sum())))


def is_most(given: Array) -> bool:
    return bool(2 * given.sum() > len(given))


def beats_chance(digits: float, candidates: float) -> bool:
    return digits >= math.log10(candidates * ODDS)

"""Edits, alone and in pairs, whose effect on the formula equals its residual: the true value less the printed one.

An effect is a short vector (see `Screen.project`). A coefficient is never guessed: it is solved for by least squares,
and kept if it is a simple fraction. Pairs are matched by sorting, or by one product of matrices, and never evaluated
one by one.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice, pairwise

import numpy as np

from inventory_sym._audit.repair.catalogue import Catalogue
from inventory_sym._audit.repair.complex_values import Array, constant
from inventory_sym._audit.repair.editor import Editor
from inventory_sym._audit.repair.edits import ONE, Action, NodeChange, WeightedEdit, scaled
from inventory_sym._audit.repair.missing import Slot
from inventory_sym._audit.repair.screen import TOLERANCE, Screen
from inventory_sym._audit.repair.variants import Operands, stack
from inventory_sym._core.deadline import check_deadline

MAX_MATCHES = 60
"""The most matches of one kind that are followed up."""
MAX_NESTED_PAIRS = 3_000_000
"""The most pairs tried in which one edit scales the other's effect."""
MAX_DENOMINATOR = 5040
VISIBLE = 30 * TOLERANCE
"""An edit with less effect than this changes nothing at the order of the comparison."""

Candidate = list[WeightedEdit]


class Matcher:
    def __init__(self, screen: Screen, catalogue: Catalogue, editor: Editor, residual: Array) -> None:
        self.screen, self.catalogue, self.editor, self.residual = screen, catalogue, editor, residual
        self.terms = catalogue.terms
        self.shares = np.array([term.share for term in self.terms])
        self.parts = screen.project(self.shares)
        self.added = self.shares[catalogue.owner] * (catalogue.ratios - 1)
        self.effects = screen.project(self.added)
        self.enough = _length(self.effects - residual) < TOLERANCE
        self.rows = np.flatnonzero((_length(self.effects) > VISIBLE) & ~self.enough)
        """The edits that can be one of a pair."""

    def singles(self, factors: Operands) -> Iterator[Candidate]:
        """One edit; or a sign with a coefficient or a missing factor, which may be any of `factors`."""
        for row in _where(self.enough):
            yield [self._edit(row)]
        wanted = self.residual + self.parts
        for term, ratio in _multiples(wanted, self.parts):
            yield self.editor.coefficient(self.terms[term], ratio)
        count = len(factors.nodes)
        for divides, values in ((False, factors.values), (True, 1 / factors.values)):
            check_deadline()
            products = self.screen.project_products(self.shares, values).reshape(-1, len(self.residual))
            for index, ratio in _multiples(np.repeat(wanted, count, axis=0), products):
                term, factor = divmod(index, count)
                yield self.editor.missing_factor(self.terms[term], factors.nodes[factor], divides, ratio)

    def missing_terms(self, slots: list[Slot], factors: Operands) -> Iterator[Candidate]:
        """A simple fraction of one of `factors`, added in one of the `slots`."""
        weights = stack([self.screen.target, *(slot.sign * self.screen.scope.value(slot.weight) for slot in slots)])[1:]
        nodes = (ONE, *factors.nodes)
        effects = self.screen.project_products(weights, stack([constant(1), factors.values])).reshape(
            -1, len(self.residual)
        )
        for index, ratio in _multiples(self.residual, effects):
            slot, factor = divmod(index, len(nodes))
            action: Action = "add" if ratio > 0 else "subtract"
            yield [self.editor.edit(NodeChange(slots[slot].path, action, scaled(nodes[factor], abs(ratio))))]

    def pairs(self) -> Iterator[Candidate]:
        for kind in (self._side_by_side, self._beside_coefficient, self._two_coefficients, self._with_coefficient):
            check_deadline()
            yield from kind()
        yield from islice(self._nested(), 4 * MAX_MATCHES)

    def _edit(self, row: int) -> WeightedEdit:
        return self.editor.edit(self.catalogue.change(row))

    def _side_by_side(self) -> Iterator[Candidate]:
        """Two edits of separate terms, whose effects add."""
        effects = self.effects[self.rows]
        first, second = _close(self.residual[0] - effects[:, 0], effects[:, 0], TOLERANCE)
        fits = (first < second) & (_length(effects[first] + effects[second] - self.residual) < TOLERANCE)
        for match in _where(fits):
            yield [self._edit(self.rows[first[match]]), self._edit(self.rows[second[match]])]

    def _beside_coefficient(self) -> Iterator[Candidate]:
        """An edit of one term, and the coefficient of another."""
        left = self.residual - self.effects[self.rows]
        edits, terms = _close(_direction(left), _direction(self.parts), 1e-5)
        for match, ratio in _multiples(left[edits] + self.parts[terms], self.parts[terms]):
            yield [self._edit(self.rows[edits[match]]), *self.editor.coefficient(self.terms[terms[match]], ratio)]

    def _two_coefficients(self) -> Iterator[Candidate]:
        """Their terms are parallel, once the direction of what is lacking is taken out."""
        across = self.parts - np.outer(self.parts @ self.residual, self.residual) / (self.residual @ self.residual)
        first, second = _close(_direction(across), _direction(across), 1e-5)
        for match in _where(first < second):
            outer, inner = int(first[match]), int(second[match])
            parts = self.parts[[outer, inner]]
            steps = np.linalg.lstsq(parts.T, self.residual)[0]
            if _length(steps @ parts - self.residual) < TOLERANCE:
                scale = 1 + steps[0] if inner < self.catalogue.end_of(outer) else 1
                one, other = _fraction(1 + steps[0]), _fraction(1 + steps[1] / scale)
                if one and other:
                    coefficient = self.editor.coefficient
                    yield coefficient(self.terms[outer], one) + coefficient(self.terms[inner], other)

    def _with_coefficient(self) -> Iterator[Candidate]:
        """The coefficient of a term, and an edit in it or around it."""
        starts = self.catalogue.starts
        for index, term in enumerate(self.terms):
            end, part = self.catalogue.end_of(index), self.parts[index]
            start = starts[index]
            for row, ratio in _multiples(self.residual + part, part + self.effects[start : starts[end]]):
                yield [self._edit(start + row), *self.editor.coefficient(term, ratio)]
            if end > index + 1:
                check_deadline()
                own, count = slice(start, starts[index + 1]), end - index - 1
                inside = self.screen.project_products(self.catalogue.ratios[own], self.shares[index + 1 : end])
                wanted = (self.residual - self.effects[own])[:, None, :] + inside
                for match, ratio in _multiples(*(array.reshape(-1, len(part)) for array in (wanted, inside))):
                    row, inner = divmod(match, count)
                    yield [self._edit(start + row), *self.editor.coefficient(self.terms[index + 1 + inner], ratio)]

    def _scaling(self) -> Iterator[tuple[int, Array, Array]]:
        """A term, edits that multiply it, and the edits whose effects those scale.

        These are its own edits against all that are inside it, and those of one of its brackets against the later ones.
        """
        catalogue = self.catalogue

        def rows(first: int, last: int) -> Array:
            return self.rows[slice(*np.searchsorted(self.rows, catalogue.starts[[first, last]]))]

        for index, term in enumerate(self.terms):
            end = catalogue.end_of(index)
            yield index, rows(index, index + 1), rows(index, end)
            openings = {(*factor.path, 0) for factor in term.factors}
            brackets = [inner for inner in range(index + 1, end) if self.terms[inner].path in openings]
            for first, following in pairwise(brackets):
                yield index, rows(first, following), rows(following, end)

    def _nested(self) -> Iterator[Candidate]:
        """Two edits of which the first scales the effect of the second."""
        budget = MAX_NESTED_PAIRS
        for term, outer, inner in sorted(self._scaling(), key=lambda span: len(span[1]) * len(span[2])):
            check_deadline()
            budget -= len(outer) * len(inner)
            if budget < 0:
                return
            ratios, left = 1 + self.added[outer] / self.shares[term], self.residual - self.effects[outer]
            misses = self.screen.first_of_products(ratios, self.added[inner])
            misses -= left[:, :1]
            first, second = np.divmod(np.flatnonzero(np.abs(misses, out=misses) < TOLERANCE), max(len(inner), 1))
            effects = self.screen.project(ratios[first] * self.added[inner[second]])
            for match in _where((outer[first] < inner[second]) & (_length(effects - left[first]) < TOLERANCE)):
                yield [self._edit(outer[first[match]]), self._edit(inner[second[match]])]


def _length(vectors: Array) -> Array:
    return np.sqrt(np.einsum("...i,...i", vectors, vectors))


def _where(holds: Array) -> list[int]:
    return np.flatnonzero(holds)[:MAX_MATCHES].tolist()


def _direction(vectors: Array) -> Array:
    """A number that parallel vectors share."""
    return np.where(_length(vectors) > VISIBLE, np.arctan(vectors[:, 0] / vectors[:, 1]), np.nan)


def _close(first: Array, second: Array, distance: float) -> tuple[Array, Array]:
    """The positions of the pairs of numbers that are within `distance`; only a few partners for each of `first`."""
    order = np.argsort(second, kind="stable")
    low, high = np.searchsorted(second[order], first - distance), np.searchsorted(second[order], first + distance)
    counts = np.minimum(high - low, 12) * np.isfinite(first)
    within = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    return np.repeat(np.arange(len(first)), counts), order[np.repeat(low, counts) + within]


def _multiples(wanted: Array, given: Array) -> Iterator[tuple[int, Fraction]]:
    """The rows in which `wanted` is a simple fraction of `given`, and that fraction."""
    squares = np.einsum("...i,...i", given, given)
    ratios = np.einsum("...i,...i", wanted, given) / squares
    fits = (_length(wanted - ratios[:, None] * given) < TOLERANCE) & (squares * np.minimum(ratios**2, 1) > VISIBLE**2)
    for row in _where(fits):
        ratio = _fraction(ratios[row])
        if ratio:
            yield row, ratio


def _fraction(value: float) -> Fraction | None:
    if not 1 / MAX_DENOMINATOR <= abs(value) <= MAX_DENOMINATOR:
        return None
    nearest = Fraction(value).limit_denominator(int(MAX_DENOMINATOR / max(1, abs(value))))
    return nearest if abs(nearest - value) < 1e-4 / nearest.denominator**2 else None

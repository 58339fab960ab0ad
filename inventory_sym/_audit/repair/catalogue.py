"""A formula as nested terms, and the edits of each as the ratio by which they multiply it.

The formula is linear in each term that only sums, products and numerators enclose. So an edit that multiplies a term by
`ratio` adds `share*(ratio - 1)` to the formula, and nothing has to be evaluated again.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from inventory_sym._audit.repair.complex_values import Array, Evaluation, constant
from inventory_sym._audit.repair.edits import ONE, TWO, NodeChange, TreePath
from inventory_sym._audit.repair.products import Factor, factors_of, groups_of
from inventory_sym._audit.repair.variants import Alternatives, Operands, Option, Variants, stack
from inventory_sym._core.deadline import check_deadline
from inventory_sym._syntax.tree import Node, Number, Sum

MAX_VALUES = 2_000_000
"""Of edits times points. Past it, further terms get only those of sign and coefficient."""


@dataclass(frozen=True)
class Term:
    path: TreePath
    node: Node
    factors: tuple[Factor, ...]
    share: Array
    """What it adds to the whole formula, at each point."""


def terms_of(node: Node, scope: Evaluation, weight: Array, path: TreePath = ()) -> Iterator[Term]:
    """`node` as a term, and then the terms inside it, in reading order."""
    factors = tuple(factors_of(node, path))
    yield Term(path, node, factors, (weight * scope.value(node))[0])
    for factor in factors:
        if isinstance(factor.node, Sum) and not factor.divides:
            inner = weight
            for other in factors:
                if other is not factor:
                    inner = inner / scope.value(other.node) if other.divides else inner * scope.value(other.node)
            for step, (term, sign) in enumerate(zip(factor.node.terms, factor.node.signs, strict=True)):
                yield from terms_of(term, scope, sign * inner, (*factor.path, step))


class Catalogue:
    """Every edit that has no unknown number in it. Those of one term, and of the terms inside it, are adjacent rows."""

    def __init__(self, terms: list[Term], variants: Variants) -> None:
        self.terms = terms
        self._variants = variants
        self._known: dict[tuple[Node, bool], Alternatives] = {}
        names: Operands = variants.names
        self._signs: Alternatives = ([((), "negate", ONE), ((), "remove", ONE)], np.array([[-1], [0]]))
        self._insertions: Alternatives = (
            names.options("multiply") + names.options("divide"),
            stack([names.values, 1 / names.values]),
        )
        self._blocks: list[tuple[TreePath, Alternatives]] = []
        counts, rows = [], 0
        for term in terms:
            check_deadline()
            blocks = list(self._edits(term)) if rows * len(term.share) < MAX_VALUES else [(term.path, self._signs)]
            self._blocks += blocks
            counts.append(sum(len(options) for _, (options, _) in blocks))
            rows += counts[-1]
        self._block_starts = np.cumsum([0, *(len(options) for _, (options, _) in self._blocks)])
        self.ratios = stack([ratios for _, (_, ratios) in self._blocks])
        self.starts = np.cumsum([0, *counts])
        """The rows of term i are `starts[i]` to `starts[i + 1]`."""
        self.owner = np.repeat(np.arange(len(terms)), counts)

    def change(self, row: int) -> NodeChange:
        block = int(np.searchsorted(self._block_starts, row, side="right")) - 1
        base, (options, _) = self._blocks[block]
        path, action, operand = options[row - self._block_starts[block]]
        return NodeChange(base + path, action, operand)

    def end_of(self, term: int) -> int:
        """The first term after `term` that is not inside it."""
        path = self.terms[term].path
        later = range(term + 1, len(self.terms))
        return next((i for i in later if self.terms[i].path[: len(path)] != path), len(self.terms))

    def _edits(self, term: Term) -> Iterator[tuple[TreePath, Alternatives]]:
        yield term.path, self._signs
        yield term.path, self._insertions
        for group in groups_of(term.node, term.path):
            options, values = self._variants.reshaped(group.node, "factor")
            ratios = values / self._variants.scope.value(group.node)
            yield group.path, (options, 1 / ratios if group.divides else ratios)
        for factor in term.factors:
            yield factor.path, self._of_factor(factor)
            if len(term.factors) > 1:
                value = self._variants.scope.value(factor.node)
                ratio = value if factor.divides else 1 / value
                yield factor.path, ([((), "invert", ONE)], ratio**2)
                if not isinstance(factor.node, Number):
                    yield factor.path, ([((), "remove", ONE)], ratio)

    def _of_factor(self, factor: Factor) -> Alternatives:
        node, variants = factor.node, self._variants
        value = variants.scope.value(node)
        if isinstance(node, Sum) and not factor.divides:
            (raisings, powers), (options, shapes) = variants.raised(value), variants.reshaped(node, "whole")
            return [*raisings, *options], stack([powers, shapes]) / value
        if (node, factor.divides) not in self._known:
            if isinstance(node, Number):  # Another number is a coefficient, which is solved for.
                options, values = variants.names.options("replace"), variants.names.values
            else:
                options, values = variants.within(node, "whole" if isinstance(node, Sum) else "factor")
            if factor.divides and not isinstance(node, Sum | Number):
                shifts: list[Option] = [((), "add", ONE), ((), "add", TWO)]
                options, values = [*options, *shifts], stack([values, value + constant(1), value + constant(2)])
            self._known[node, factor.divides] = (options, value / values if factor.divides else values / value)
        return self._known[node, factor.divides]

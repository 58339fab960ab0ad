"""Pairing the terms in the authors' brackets with those of the reference, one move at a time.

The residual is the reference less the formula, multiplied out. A move changes one term, strikes one out or adds one
to a bracket. The next move is always the one that takes most terms out of the residual, less a price for what it
changes. So separate slips are mended separately, and a term beyond the order, which adds nothing, is never touched.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import reduce
from operator import add, mul

from inventory_sym._audit.repair.edits import ONE, TreePath, names_in
from inventory_sym._audit.repair.monomials import PRIME, Expansion, Terms, is_bracket
from inventory_sym._audit.repair.products import Factor, factors_of
from inventory_sym._audit.repair.reshapes import other_powers
from inventory_sym._core.deadline import check_deadline
from inventory_sym._symbolic.algebra.ratio import Ratio
from inventory_sym._syntax.tree import Node, Sum

MAX_RESIDUAL = 150
"""A formula that is further from the reference than this many terms has no diagnosis."""
MAX_TRIED = 6
"""Of the multiples of one term, those that are followed up."""
_SIGN, _NUMBER, _SYMBOL, _STRIKE, _ADD = 0.1, 0.2, 0.3, 0.5, 0.6
"""The prices of a move, against a gain of 1 for each term that leaves the residual."""


@dataclass(eq=False)
class Part:
    """A printed term, at any depth, and what has been done to it."""

    path: TreePath
    node: Node
    sign: int
    plain: list[Factor]
    """The factors that make one monomial and its coefficient. Only these are rewritten."""
    fixed: list[Factor]
    """Those that are longer, and yet no bracket of terms: a divisor, a power or a function of a sum, or a quantity."""
    groups: list[Group]
    ratio: Ratio
    """What it has been multiplied by."""
    swapped: dict[Factor, Node] = field(default_factory=dict)


@dataclass(eq=False)
class Group:
    """A bracket of terms."""

    path: TreePath
    parts: list[Part]
    added: dict[Node, Ratio] = field(default_factory=dict)
    """What has been added to it, as multiples of 1 or of a factor that its terms have."""


@dataclass(frozen=True)
class _Move:
    score: float
    place: Part | Group
    amount: Ratio
    """A factor for a part, or a term for a group."""
    node: Node = ONE
    factor: Factor | None = None


class Pairing:
    def __init__(self, expansion: Expansion, formula: Node, symbols: frozenset[str]) -> None:
        self.x, self._symbols = expansion, symbols
        self.root = self._part(formula, (), 1)
        self.top = Group((), [self.root])

    def mend(self, target: Ratio) -> bool:
        """Make moves until no residual is left, if that can be done."""
        x, last = self.x, MAX_RESIDUAL + 1
        while residual := x.terms(left := target - self._sum(self.top)):
            check_deadline()
            if len(residual) >= last:
                return False
            last = len(residual)
            moves = (
                move
                for place, weight in self.places()
                for move in (
                    self._changes(place, weight, left, residual)
                    if isinstance(place, Part)
                    else self._additions(place, weight, left, residual)
                )
            )
            if (move := max(moves, key=lambda move: move.score, default=None)) is None:
                return False
            if isinstance(move.place, Group):
                move.place.added[move.node] = move.place.added.get(move.node, x.zero) + move.amount
            elif move.factor:
                move.place.swapped[move.factor] = move.node
            else:
                move.place.ratio *= move.amount
        return True

    def places(self, group: Group | None = None, weight: Ratio | None = None) -> Iterator[tuple[Part | Group, Ratio]]:
        """Each bracket and term, with what the formula multiplies it by. A term that was struck out is passed over."""
        group, weight = group or self.top, weight or self.x.one
        for part in group.parts:
            if not part.ratio.top.is_zero():
                yield part, (signed := weight if part.sign > 0 else -weight)
                for inner in part.groups:
                    yield from self.places(inner, signed * self.value(part, without=inner))
        yield group, weight

    def value(self, part: Part, without: Group | None = None) -> Ratio:
        fixed = (self.x.value(part.swapped[f]) if f in part.swapped else self.x.product([f]) for f in part.fixed)
        sums = (self._sum(group) for group in part.groups if group is not without)
        return reduce(mul, (*fixed, *sums), part.ratio * self.x.product(part.plain))

    def _sum(self, group: Group) -> Ratio:
        values = [self.value(part) if part.sign > 0 else -self.value(part) for part in group.parts]
        return reduce(add, (*values, *(self._times(node, amount) for node, amount in group.added.items())))

    def _times(self, node: Node, value: Ratio) -> Ratio:
        return value if node == ONE else value * self.x.value(node)

    def _part(self, node: Node, path: TreePath, sign: int) -> Part:
        part = Part(path, node, sign, [], [], [], self.x.one)
        for factor in factors_of(node, path):
            key = self.x.monomial(self.x.product([factor]))
            if key is not None and names_in(factor.node).keys() <= self._symbols and not (key and is_bracket(factor)):
                part.plain.append(factor)
            elif isinstance(factor.node, Sum) and is_bracket(factor):
                terms = enumerate(zip(factor.node.terms, factor.node.signs, strict=True))
                part.groups.append(Group(factor.path, [self._part(t, (*factor.path, i), s) for i, (t, s) in terms]))
            else:
                part.fixed.append(factor)
        return part

    def _changes(self, part: Part, weight: Ratio, left: Ratio, residual: Terms) -> Iterator[_Move]:
        x = self.x
        terms = x.terms(share := weight * self.value(part))
        if residual.keys().isdisjoint(terms):
            return
        wanted = x.plus(residual, terms)
        if len(wanted) < len(residual):
            yield _Move(len(residual) - len(wanted) - _STRIKE + 0.001 * len(part.path), part, x.zero)
        own = part.ratio * x.product(part.plain)
        lowest = min(map(x.degree, terms))
        for gain, monomial, coefficient, key in self._multiples(wanted, terms, len(residual)):
            changed = len(x.bases(monomial))
            if changed > max(gain, 2) + (coefficient in (1, PRIME - 1)) or not x.is_within(key + monomial):
                continue
            if x.degree(key) > lowest and x.degree(monomial) < 0:
                continue
            ratio = x.term(left + share, key + monomial) / x.term(share, key)
            if not self._divides_anew(own * ratio, own, key + monomial):
                number = 0 if coefficient == 1 else _SIGN if coefficient == PRIME - 1 else _NUMBER
                longer = 0.02 * max(x.length(own * ratio) - x.length(own), 0) + 0.005 * x.length(ratio)
                yield _Move(gain - number - _SYMBOL * changed - min(longer, 0.15) + 0.001 * len(part.path), part, ratio)
        for factor in part.fixed:
            for other in () if factor.divides or factor in part.swapped else other_powers(factor.node):
                after = x.terms(share * x.value(other) / x.value(factor.node))
                if (gain := len(residual) - len(x.plus(wanted, after, -1))) > 0:
                    yield _Move(gain - _SIGN, part, x.one, other, factor)

    def _additions(self, group: Group, weight: Ratio, left: Ratio, residual: Terms) -> Iterator[_Move]:
        x = self.x
        if group is self.top and isinstance(self.root.node, Sum) and x.monomial(self.root.ratio) == 0:
            return
        shared = (f.node for part in group.parts for f in factors_of(part.node) if self._is_shared(part, f))
        for node in dict.fromkeys((ONE, *shared)):
            terms = x.terms(unit := self._times(node, weight))
            for gain, monomial, _, key in self._multiples(residual, terms, len(residual)):
                if x.degree(monomial) < 0 and x.degree(key + monomial) >= 0:
                    continue
                term = x.term(left, key + monomial) / x.term(unit, key)
                if not self._divides_anew(term, x.one, key + monomial):
                    length = len(x.bases(monomial)) + (node != ONE) + 0.1 * x.length(term)
                    yield _Move(gain - _ADD - 0.02 * length + 0.001 * len(group.path), group, term, node)

    def _is_shared(self, part: Part, factor: Factor) -> bool:
        """Whether a new term may have this factor of a neighbour: a short one, such as 1 - alpha*t^beta or T - t1."""
        short = not isinstance(factor.node, Sum) or len(factor.node.terms) <= 3
        return short and not factor.divides and all(factor.node != plain.node for plain in part.plain)

    def _multiples(self, wanted: Terms, given: Terms, before: int) -> Iterator[tuple[int, int, int, int]]:
        """Multiples of `given` that leave less of `wanted` than `before`: by how much, which, and a term that fits."""
        x = self.x
        votes = x.multiples(wanted, given)
        most = max(votes.values(), default=0)
        best = sorted((pair for pair, n in votes.items() if n == most), key=lambda pair: len(x.powers(pair[0])))
        for monomial, coefficient in best[:MAX_TRIED]:
            if (gain := before - len(x.plus(wanted, given, -coefficient, monomial))) > 0:
                fitting = (k for k, c in given.items() if wanted.get(k + monomial) == c * coefficient % PRIME)
                yield gain, monomial, coefficient, min(fitting, key=x.degree)

    def _divides_anew(self, new: Ratio, old: Ratio, result: int) -> bool:
        """Whether a term would divide by a symbol only to undo the factor of its bracket."""
        x = self.x
        below = [{i for i, n in x.powers(key or 0).items() if n < 0} for key in (x.monomial(new), x.monomial(old), result)]
        return not below[0] <= below[1] | below[2]

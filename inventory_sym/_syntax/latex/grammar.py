"""The grammar of LaTeX as papers print it. The declared names tell a product from a call; an ambiguity is refused.

It descends by hand, because what a token means depends on the declared names, and within an integral on the
differential that only its end reveals.
"""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

from inventory_sym._syntax.build import product, signed_sum, term
from inventory_sym._syntax.latex.calculus import with_derivatives_as_fractions, with_differentials_last
from inventory_sym._syntax.latex.cursor import Cursor
from inventory_sym._syntax.latex.factors import starts_factor
from inventory_sym._syntax.latex.groups import INTERVALS, RELATIONS, SIGNS, Items, read_items, split_at
from inventory_sym._syntax.latex.operators import OperatorReader
from inventory_sym._syntax.latex.refusals import unexpected
from inventory_sym._syntax.latex.tokens import CELL_END, ROW_END, Item
from inventory_sym._syntax.source import Known, NotationError
from inventory_sym._syntax.tree import (
    Branch,
    Comparison,
    Integral,
    Node,
    Number,
    Piecewise,
    Product,
    Quotient,
    Summation,
    holds_free,
)

_PUNCTUATION = (".", ",", ";", ":")
_POINT = r"this may be a full stop, a decimal point or a product; for a product, write \cdot"
_LABEL = re.compile(r"[1-9][0-9]{0,2}(?:\.[0-9]{1,2})?[a-d]?")


def read_latex(text: str, known: Known) -> Node | tuple[Comparison, ...]:
    """A formula, or the links of a condition, from `$...$` or `$$...$$`."""
    inside = re.fullmatch(r"(\s*\$\$?)([^$]*)\$\$?\s*", text)
    if inside is None:
        raise NotationError("LaTeX needs one $ at each end, and none between", position=text.rindex("$"))
    items = _unpunctuated(read_items(" " * len(inside[1]) + inside[2]))
    reader, start = _Reader(known), Item("$", 0)
    if any(item.text in (*RELATIONS, r"\in") for item in items):
        return reader.condition(items, start)
    return reader.expression(items, start)


def _unpunctuated(items: Items) -> Items:
    kept = [i for i, item in enumerate(items) if item.text not in _PUNCTUATION]
    return items[: kept[-1] + 1] if kept else ()


class _Reader(OperatorReader):
    def expression(self, items: Items, owner: Item) -> Node:
        cursor = Cursor(with_differentials_last(with_derivatives_as_fractions(items), self.known), owner)
        terms: list[Node] = []
        signs = []
        indices: list[str] = []
        while not terms or cursor.sees(*SIGNS):
            sign = cursor.next or owner
            signs.append(_sign(cursor))
            terms.append(self._term(cursor))
            if any(holds_free(terms[-1], index) for index in indices):
                raise sign.error("this may belong to the sum before it; put brackets around what is summed")
            last = terms[-1].factors[-1] if isinstance(terms[-1], Product) else terms[-1]
            indices += [last.variable] if isinstance(last, Summation) else []
        if cursor.next is not None:
            raise unexpected(cursor.next)
        return signed_sum(terms, signs)

    def _term(self, cursor: Cursor) -> Node:
        steps = [("*", self._side_by_side(cursor))]
        while operator := cursor.skip("*", "/", "."):
            if operator.text == ".":
                operator = _as_times(operator, cursor)
            if operator.text == "*" and (again := cursor.next) and again.broken and again.text == "*":
                cursor.take()
            sign = _sign(cursor)
            factors = [self.lone_factor(cursor, operator)] if operator.text == "/" else self._side_by_side(cursor)
            steps.append((operator.text, factors if sign > 0 else [signed_sum([product(factors)], [-1])]))
        return term([(operator, factor) for operator, factors in steps for factor in factors])

    def _side_by_side(self, cursor: Cursor) -> list[Node]:
        factors, closed = self.factors(cursor), set[str]()
        while (item := cursor.next) and starts_factor(item):
            if item.broken:
                raise item.error(r"this row starts with no operator; if it continues a product, write \times")
            if not self._depth and item is cursor.items[-1] and _may_be_a_label(item):
                raise item.error(r"this may be the equation's number; leave it out, or write \cdot for a product")
            before, following = factors[-1], self.factors(cursor)
            if isinstance(before, Number) and item.is_number:
                raise item.error("two numbers stand side by side")
            if item.is_number and item.text[0] == ".":
                raise item.error(_POINT)
            if isinstance(before, Integral):
                closed.add(before.variable)
            if any(holds_free(factor, variable) for variable in closed for factor in following):
                raise item.error(r"this may belong to the integrand; put it before the differential, or write \cdot")
            match before, following[0]:
                case Number(), Quotient(Number(), Number()):
                    raise item.error(r"this may be a mixed number or a product; write + or \cdot")
            factors += following
        return factors

    def condition(self, items: Items, owner: Item) -> tuple[Comparison, ...]:
        if either := next((item for item in items if item.text == "or"), None):
            raise unexpected(either)
        if comma := next((item for item in items if item.text == ","), None):
            raise comma.error(r"a comma in a condition is ambiguous; join conditions with \text{ and }")
        return tuple(link for chain in split_at(items, "and") for link in self._chain(chain, owner))

    def _chain(self, items: Items, owner: Item) -> list[Comparison]:
        if len(items) > 2 and items[-2].text == r"\in" and items[-1].text in INTERVALS:
            return self._within(self.expression(items[:-2], owner), items[-1])
        signs = [item for item in items if item.text in RELATIONS]
        parts = zip(split_at(items, *RELATIONS), [signs[0] if signs else owner, *signs], strict=True)
        sides = [self.expression(side, beside) for side, beside in parts]
        if not signs:
            raise items[0].error("expected a comparison here")
        return [_comparison(sides[i], sign.text, sides[i + 1]) for i, sign in enumerate(signs)]

    def _within(self, inside: Node, interval: Item) -> list[Comparison]:
        """An infinite end bounds nothing."""
        ends = split_at(interval.arguments[0], ",")
        if len(ends) != 2:
            raise interval.error("an interval has two ends")
        (above, below), (low, high) = INTERVALS[interval.text], ("".join(item.text for item in end) for end in ends)
        links = []
        if low != r"-\infty":
            links.append(_comparison(self.expression(ends[0], interval), above, inside))
        if high not in (r"\infty", r"+\infty") or not links:
            links.append(_comparison(inside, below, self.expression(ends[1], interval)))
        return links

    def cases(self, environment: Item) -> Node:
        branches = []
        for row in filter(None, split_at(environment.arguments[0], ROW_END)):
            value, *rest = [cell for cell in split_at(row, CELL_END, "if") if cell] or [()]
            when = _without_if(_unpunctuated(tuple(item for cell in rest for item in cell)))
            if not when:
                raise row[0].error("each row of cases needs a value, then &, then a condition")
            otherwise = "".join(item.text for item in when) == "otherwise"
            links = () if otherwise else self.condition(when, row[0])
            branches.append(Branch(self.expression(_unpunctuated(value), row[0]), links))
        if not branches:
            raise environment.error("these cases are empty")
        if sum(not branch.conditions for branch in branches) > 1:
            raise environment.error('only one row of cases may say "otherwise"')
        return Piecewise(tuple(sorted(branches, key=lambda branch: not branch.conditions)))


def _as_times(point: Item, cursor: Cursor) -> Item:
    """A point between two factors, with a space on both sides or on neither, is a product."""
    before, after = cursor.items[cursor.at - 2], cursor.next
    if after is None or not starts_factor(after):
        raise unexpected(point)
    digits = after.is_number and (before.is_number or after.text[0] == ".")
    if digits or after.broken or after.spaced != point.spaced or _may_be_a_label(replace(after, spaced=True)):
        raise point.error(_POINT)
    return replace(point, text="*")


def _may_be_a_label(item: Item) -> bool:
    """Such as (5), (3.1) or (7a), set apart from what stands before it."""
    inner = item.arguments[0] if item.text == "(" and item.spaced else ()
    return len(inner) < 3 and bool(_LABEL.fullmatch("".join(" " * part.spaced + part.text for part in inner).strip()))


def _without_if(items: Items) -> Items:
    """Authors also type `if` and `for` as bare letters, and put a comma before a condition."""
    for lead in (",", ";", "if", "for"):
        size = len(lead)
        if (
            len(items) > size
            and [item.text for item in items[:size]] == list(lead)
            and (size == 1 or items[size].spaced)
        ):
            items = items[size:]
    return items


def _comparison(left: Node, operator: Any, right: Node) -> Comparison:
    return Comparison(left, operator, right)


def _sign(cursor: Cursor) -> int:
    """The product of any signs here. Some journals repeat a sign after a line break, so a repeated minus is unclear."""
    sign = 1
    while item := cursor.skip(*SIGNS):
        if item.broken and sign < 0:
            raise item.error("a minus ends one row and a sign starts the next, which is ambiguous; keep one")
        sign *= -1 if item.text == "-" else 1
    return sign

"""Changes as a reader would name them, and how natural each is as a slip."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from inventory_sym._audit.repair.catalogue import Term
from inventory_sym._audit.repair.edits import (
    ONE,
    Edit,
    NodeChange,
    TreePath,
    apply_edits,
    enclosing_power,
    node_at,
    scaled,
    size,
)
from inventory_sym._audit.repair.products import Factor, factors_of
from inventory_sym._syntax.plain.printer import to_plain
from inventory_sym._syntax.tree import Bracket, Name, Node, Number, Power, Product, Quotient, Sum, walk

QUOTED = 48
"""The most characters of a formula that the words of an edit quote."""


class Editor:
    """Turns changes of one printed formula into edits. Every weight is below 2 unless the edit brings in much."""

    def __init__(self, printed: Node, spellings: Mapping[str, str]) -> None:
        self.printed = printed
        self.spellings = spellings

    def quote(self, node: Node) -> str:
        text = to_plain(node, self.spellings)
        return text if len(text) <= QUOTED else text[: QUOTED - 4].rstrip() + " ..."

    def edit(self, change: NodeChange) -> Edit:
        node, operand = node_at(self.printed, change.path), change.operand
        if change.action == "invert":
            return self._inverted(change.path)
        if change.action == "reshape":
            return self._reshaped(change.path, operand)
        exponent = enclosing_power(self.printed, change.path)
        if change.action == "replace" and isinstance(node, Name) and isinstance(operand, Name):
            alike = node.name[0] == operand.name[0]
            words, weight = f"{self.quote(operand)} for {self.quote(node)}", 1.1 if alike else 1.15
        elif exponent is not None or change.action == "raise":
            numeric = isinstance(operand, Number) and (change.action != "replace" or isinstance(node, Number))
            words, weight = self._before_and_after(change, change.path if exponent is None else exponent), 1.2
            first_power = change.action == "replace" and operand == ONE and change.path[:-1] == exponent
            weight += 0.01 * (change.action != "replace") + 0.02 * first_power + (0 if numeric else 0.3)
        elif change.action == "replace":
            words = f"{self.quote(operand)} for {self.quote(node)}"
            weight = 1.1 if type(node) is type(operand) else 1.28
        elif change.action == "negate":
            words, weight = self._sign(change.path)
        elif change.action == "remove":
            words, weight = f"surplus {self._role(change.path)} {self.quote(node)}", 1.3 + 0.01 * size(node)
        else:
            kind = {"multiply": "factor ", "divide": "divisor ", "add": "term ", "subtract": "term -"}[change.action]
            words, weight = f"missing {kind}{to_plain(operand, self.spellings)}", 1.35 + 0.02 * size(operand)
            stacked = change.action == "divide" and self._is_in_fraction(change.path)
            weight += 0.01 if stacked else 0  # sqrt(2*A/h) reads better than sqrt(A/(h/2))
        return Edit(words, (change,), weight)

    def _reshaped(self, path: TreePath, shape: Node) -> Edit:
        """Lighter than a missing factor or term, and than a surplus one unless it brings in a name."""
        node = node_at(self.printed, path)
        words, weight = f"{self.quote(shape)} for {self.quote(node)}", 1.25 + 0.001 * min(size(node), 9)
        if isinstance(node, Name) and isinstance(shape, Sum) and shape.terms[0] != ONE:
            weight = 1.34
        elif isinstance(node, Sum) and isinstance(shape, Sum) and node.terms == shape.terms[::-1]:
            weight = 1.01  # a slip of sign
        elif isinstance(node, Sum) and isinstance(shape, Sum | Product | Quotient):
            gained = Counter(walk(shape)) - Counter([shape, *walk(node)])
            if brackets := [part for part in gained if isinstance(part, Sum)]:
                words = f"missing bracket around {self.quote(brackets[0])}"
        return Edit(words, (NodeChange(path, "replace", shape),), weight)

    def _inverted(self, path: TreePath) -> Edit:
        """The factor at `path` goes to the other side of the bar."""
        node, top, role = node_at(self.printed, path), self._product_around(path), self._role(path)
        move = NodeChange(top, "multiply" if role == "divisor" else "divide", node)
        words = f"{self.quote(node)} as a {'factor' if role == 'divisor' else 'divisor'}, not a {role}"
        return Edit(words, (NodeChange(path, "remove"), move), 1.27)

    def missing_factor(self, term: Term, factor: Node, divides: bool, ratio: Fraction) -> list[Edit]:
        """The term lacks `ratio` times (or over) `factor`."""
        if abs(ratio) != 1 and _base(factor) in (
            _base(f.node) for f in term.factors if isinstance(_base(f.node), Name)
        ):
            return []  # A reader sees two slips here: an exponent and a coefficient.
        lacking = scaled(factor, abs(ratio), divides=divides)
        if isinstance(lacking, Quotient) and lacking.numerator == ONE:
            edit = self.edit(NodeChange(term.path, "divide", lacking.denominator))
        else:
            edit = self.edit(NodeChange(term.path, "multiply", lacking))
        return [replace(edit, weight=edit.weight + _oddness(ratio)), *self._sign_of(term, ratio)]

    def coefficient(self, term: Term, ratio: Fraction) -> list[Edit]:
        """The edits that multiply a term by `ratio`: of its sign, of its numbers, both or neither."""
        return self._sign_of(term, ratio) + ([self._rescaled(term, abs(ratio))] if abs(ratio) != 1 else [])

    def _sign_of(self, term: Term, ratio: Fraction) -> list[Edit]:
        return [self.edit(NodeChange(term.path, "negate"))] if ratio < 0 else []

    def _rescaled(self, term: Term, ratio: Fraction) -> Edit:
        numbers = [(f, f.node.value) for f in term.factors if isinstance(f.node, Number) and f.node.value]
        wanted = [(f, old, old / ratio if f.divides else old * ratio) for f, old in numbers]
        for factor, old, new in sorted(wanted, key=lambda entry: entry[1] == 1):
            text = str(new) if new.denominator == 1 else _decimal(new) if old.denominator != 1 else None
            if text is not None:
                change = self._renumbered(term, factor, text)
                words = f"{text} for {self.quote(factor.node)}"
                return Edit(self.edit(change).words if change.action == "remove" else words, (change,), 1.05)
        if not numbers or 1 in (ratio.numerator, ratio.denominator):
            (edit,) = self.missing_factor(term, ONE, False, ratio)
            return replace(edit, weight=edit.weight - 0.1)
        before = Fraction(1)
        for factor, old in numbers:
            before = before / old if factor.divides else before * old
        after, changes = before * ratio, []
        for divides, value in ((False, after.numerator), (True, after.denominator)):
            side = [factor for factor, _ in numbers if factor.divides == divides]
            changes += [self._renumbered(term, f, str(value) if f is side[0] else "1") for f in side]
            if not side and value != 1:
                changes.append(NodeChange(term.path, "divide" if divides else "multiply", Number(str(value))))
        return Edit(f"coefficient {after} for {before}", tuple(changes), 1.3 + _oddness(after))

    def _renumbered(self, term: Term, factor: Factor, text: str) -> NodeChange:
        alone = not factor.divides and sum(not other.divides for other in term.factors) == 1
        return (
            NodeChange(factor.path, "remove")
            if text == "1" and not alone
            else NodeChange(factor.path, "replace", Number(text))
        )

    def _sign(self, path: TreePath) -> tuple[str, float]:
        if not path:
            return "the opposite sign of the whole", 1.02
        parent, text = node_at(self.printed, path[:-1]), self.quote(node_at(self.printed, path))
        if not isinstance(parent, Sum):
            return f"the opposite sign of {text}", 1.03
        return f"{'minus for plus' if parent.signs[path[-1]] > 0 else 'plus for minus'} before {text}", 1.0

    def _role(self, path: TreePath) -> str:
        """Whether the node at `path` is a term, a factor or a divisor."""
        if (top := self._product_around(path)) == path:
            return "term"
        below = [f for f in factors_of(node_at(self.printed, top), top) if f.path[: len(path)] == path]
        return "divisor" if below and below[0].divides else "factor"

    def _product_around(self, path: TreePath) -> TreePath:
        while path and isinstance(node_at(self.printed, path[:-1]), Product | Quotient | Bracket):
            path = path[:-1]
        return path

    def _is_in_fraction(self, path: TreePath) -> bool:
        top = self._product_around(path)
        return any(isinstance(node_at(self.printed, path[:depth]), Quotient) for depth in range(len(top), len(path)))

    def _before_and_after(self, change: NodeChange, path: TreePath) -> str:
        before = node_at(self.printed, path)
        after = apply_edits(before, [Edit("", (replace(change, path=change.path[len(path) :]),), 0)])
        return f"{self.quote(after.formula if after else ONE)} for {self.quote(before)}"


def _base(node: Node) -> Node:
    return node.base if isinstance(node, Power) else node


def _oddness(ratio: Fraction) -> float:
    """A little weight for each binary digit, as a slip seldom takes a long fraction to mend."""
    return 0.02 * (abs(ratio.numerator * ratio.denominator).bit_length() - 1)


def _decimal(value: Fraction) -> str | None:
    text = f"{float(value):.9f}".rstrip("0")
    return text if Fraction(text + "0") == value else None

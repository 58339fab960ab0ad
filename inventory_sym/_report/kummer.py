"""Kummer's function 1F1 for a reader who has not met it: its definition, and short names where it fills pages."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import count

from inventory_sym._audit.repair.edits import with_children
from inventory_sym._report.document import Block, Display, DisplayedFormula, paragraph
from inventory_sym._report.prose import Prose
from inventory_sym._syntax.build import unbracketed
from inventory_sym._syntax.parse import Known, parse_formula
from inventory_sym._syntax.tree import Call, Comparison, Name, Node, Number, Power, children, walk

_NAME = "hyp1f1"


def definition(prose: Prose, formulas: Iterable[Node | None]) -> list[Block]:
    """Nothing unless one of the formulas uses the function."""
    if not any(isinstance(node, Call) and node.name == _NAME for root in formulas if root for node in walk(root)):
        return []
    a, b, z, u = (_unused(prose, letters) for letters in ("pam", "qbn", "zyw", "uvs"))
    texts = (
        f"hyp1f1({a}, {b}, {z})",
        f"1 + {a}/{b}*{z} + {a}*({a} + 1)/({b}*({b} + 1))*({z}^2/2)",
        f"hyp1f1({a}, {a} + 1, {z})",
        f"{a}*integrate({u}^({a} - 1)*exp({z}*{u}), {u}, 0, 1)",
    )
    call, series, special, integral = (parse_formula(t, Known(frozenset((a, b, z)), frozenset())) for t in texts)
    text = "Kummer's function {} is the series {} + …, and in particular {}."
    return paragraph(prose.say(text, call, series, Comparison(special, "=", integral)))


class ShortNames:
    """Calls that differ only in their time, such as 1F1(1/b, 1 + 1/b, a*t^b), become one function of that time."""

    def __init__(self, prose: Prose) -> None:
        self._prose, self._variable = prose, Name(_unused(prose, "xyw"))
        self._names: dict[Node, str] = {}
        self._unused = (name for n in count(1) if (name := f"F{n}") not in prose.spellings)

    def shortened(self, node: Node) -> Node:
        if isinstance(node, Call) and node.name == _NAME:
            *parameters, argument = node.arguments
            powers = {p for p in walk(argument) if isinstance(p, Power) and not isinstance(p.exponent, Number)}
            time: Node = argument
            shape: Node = self._variable
            if len(powers) == 1:
                (power,) = powers
                time, shape = power.base, _replaced(argument, power, Power(self._variable, power.exponent))
            function = Call(_NAME, (*parameters, shape))
            if function not in self._names:
                self._names[function] = next(self._unused)
            return Call(self._names[function], (unbracketed(time),))
        parts = [self.shortened(child) for child in children(node)]
        return node if tuple(parts) == children(node) else with_children(node, list(parts)) or node

    def definitions(self) -> list[Block]:
        """Of the names given so far."""
        equations = (Comparison(Call(name, (self._variable,)), "=", body) for body, name in self._names.items())
        shown = tuple(DisplayedFormula(self._prose.maths(equation)) for equation in equations)
        lead = paragraph("The exact formulas use these abbreviations:")
        return [*definition(self._prose, self._names), *lead, Display(shown)] if shown else []


def _unused(prose: Prose, letters: str) -> str:
    names = (letter + str(n or "") for n in count() for letter in letters)
    return next(name for name in names if name not in prose.spellings)


def _replaced(node: Node, old: Node, new: Node) -> Node:
    if node == old or not children(node):
        return new if node == old else node
    return with_children(node, [_replaced(child, old, new) for child in children(node)]) or node

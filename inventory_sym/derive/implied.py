"""What a printed formula says of the things inside it: one for h*held is one for held, and for held's integral."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from inventory_sym.notation import tree
from inventory_sym.paper.scope import Scope
from inventory_sym.paper.statement import Equation, Model


class Implications:
    """Of one model's printed equations."""

    def __init__(self, model: Model) -> None:
        self._model, self._scope = model, Scope.of(model)
        self._known: dict[tree.Node, list[tuple[tree.Node, tree.Node]]] = {}

    def of(self, equation: Equation) -> Iterator[Equation]:
        """The same equation, with a name, a sign or a factor taken off its left side at each step."""
        if equation.of and equation.printed and not equation.up_to_factor:
            if equation.of not in self._known:
                self._known[equation.of] = list(self._cores(equation.of))
            for core, factor in self._known[equation.of]:
                yield replace(equation, of=core, printed=tree.Quotient(equation.printed, factor))

    def _cores(self, of: tree.Node) -> Iterator[tuple[tree.Node, tree.Node]]:
        """Each way in which `of` is a core that holds the stock, times a factor that does not.

        A small factor stays on: dividing by it would lose an order.
        """
        scope = self._scope
        factor: tree.Node = tree.Number("1")
        while scope.stocks_in([of]):
            parts = tree.children(of)
            others = tuple(part for part in parts if not scope.stocks_in([part]))
            if not scope.names_in(others).isdisjoint(self._model.small):
                return
            match of, [part for part in parts if part not in others]:
                case tree.Name(name), _:
                    of = scope.definitions[name].body
                case tree.Bracket(inner), _:
                    of = inner
                case tree.Sum((term,), signs), _:
                    of, factor = term, tree.Sum((factor,), signs)
                case tree.Product(), [core]:
                    of, factor = core, tree.Product((factor, *others))
                case tree.Quotient(numerator, denominator), _ if others == (denominator,):
                    of, factor = numerator, tree.Quotient(factor, denominator)
                case _:
                    return
            yield of, factor

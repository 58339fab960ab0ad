"""A model, solved: its cases, and the value of any expression on each."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TypeVar

from sympy import Expr, Rational, S, Symbol

from inventory_sym._errors import ComputationError, InputError
from inventory_sym.derive.as_printed import PrintedReader, fits
from inventory_sym.derive.case import Case, Inequality, Piece, Source
from inventory_sym.derive.integral import Small, symbols_in
from inventory_sym.derive.proof import prove_case
from inventory_sym.derive.reading import Fork
from inventory_sym.derive.region import Region
from inventory_sym.derive.stocks import OutsideError, StockReader
from inventory_sym.notation import tree
from inventory_sym.notation.plain import to_plain
from inventory_sym.paper.statement import Declaration, Equation, Model, Order

Result = TypeVar("Result")

MOST_CASES = 200
"""Of a model, and of pieces of an expression."""
_KEPT = 32


class Derivation:
    def __init__(self, model: Model, printed: Sequence[Equation] = ()) -> None:
        """With `printed`, those equations are taken at face value wherever they apply."""
        self.model = model
        self.time = Symbol(tree.TIME, real=True)
        self.symbols = {name: _symbol(declared, name in model.small) for name, declared in model.symbols.items()}
        self.decisions = tuple(self.symbols[name] for name in model.decisions)
        self.small = tuple(self.symbols[name] for name in model.small if name in self.symbols)
        self._printed = tuple(equation for equation in printed if fits(equation, model))
        self._proved: set[Order] = set()

    @cached_property
    def parameters(self) -> tuple[Symbol, ...]:
        """The symbols, other than decisions, that the model's statement mentions."""
        model = self.model
        links = [*model.assume, *model.conditions]
        links += [link for phase in model.phases for link in (phase.ode, phase.condition) if link]
        roots = [model.objective, *_sides(links), *(end for phase in model.phases for end in (phase.start, phase.end))]
        names = {name for root in roots for name in _free_names(root)}
        names |= {n for d in model.definitions.values() for n in _free_names(d.body) - set(d.arguments)}
        names |= (
            {symbol.name for case in self.cases for value in case.values for symbol in symbols_in(value)}
            if self._printed
            else set()
        )
        return tuple(s for name, s in self.symbols.items() if name in names and name not in model.decisions)

    @property
    def cases(self) -> tuple[Case, ...]:
        return tuple(case for _, case in self._solved)

    @cached_property
    def _solved(self) -> list[tuple[StockReader, Case]]:
        model = self.model
        readers = [self._reader(Region(), self._printed, set())]
        ends = [tree.Comparison(phase.start, "<=", phase.end) for phase in model.phases]
        assumed: list[tuple[tree.Comparison, Source]] = [
            (link, "assume") for link in model.assume if link.operator != "="
        ]
        assumed += [(link, "phase") for link in ends]
        # Those that need no stock come first: they keep the others from meeting orderings that cannot occur.
        for link, source in sorted(assumed, key=lambda item: self._needs_stock(item[0])):
            readers = self._restricted(readers, link, source)
            if not readers:
                shown = to_plain(link, model.spellings)
                raise InputError(
                    f"{model.place}: {shown} cannot hold, given the ranges, `assume` and the order of the phases"
                )
        return sorted(self._forked(readers, self._case), key=lambda pair: _earliness(pair[1]))

    def _needs_stock(self, link: tree.Comparison) -> bool:
        pending, seen = list(_sides([link])), set()
        while pending:
            for node in tree.walk(pending.pop()):
                if isinstance(node, tree.Name | tree.Call) and node.name not in seen:
                    seen.add(node.name)
                    pending += [d.body for d in [self.model.definitions.get(node.name)] if d]
        return not seen.isdisjoint(self.model.stocks)

    def _reader(self, region: Region, printed: Sequence[Equation], used: set[str]) -> StockReader:
        symbols = {**self.symbols, tree.TIME: self.time}
        if not region.constraints:
            region = Region(
                bound for name, symbol in self.symbols.items() for bound in _range(symbol, self.model.symbols[name])
            )
        if printed:
            return PrintedReader(self.model, symbols, region, printed, used)
        return StockReader(self.model, symbols, region)

    def _case(self, reader: StockReader) -> Case:
        stocks = {stock: reader.segments(stock) for stock in self.model.stocks}
        quantities = {name: reader.read(tree.Name(name), {}) for name in self.model.quantities}
        objective, ties = reader.read(self.model.objective, {}), reader.ties()
        for name, value in (*quantities.items(), ("the objective", objective)):
            if value.has(S.NaN, S.ComplexInfinity):
                raise InputError(f"{self.model.place}: {self.model.spellings.get(name, name)} divides by zero")
        values = tuple(quantities.values())
        constraints = self._relevant(reader.region.constraints, (*values, objective, *ties), self._stated)
        return Case(constraints, ties, values, objective, quantities, stocks)

    @cached_property
    def _stated(self) -> frozenset[Symbol]:
        return frozenset((*self.decisions, *(Derivation(self.model) if self._printed else self).parameters))

    def _relevant(
        self, constraints: Sequence[Inequality], values: Iterable[Expr], always: frozenset[Symbol]
    ) -> tuple[Inequality, ...]:
        """Without the ranges of symbols that play no part, and the case conditions that later ones imply."""
        kept = list(constraints)
        for constraint in constraints:
            if constraint.source == "case":
                others = [other for other in kept if other is not constraint]
                if Region(others).sign(constraint.slack) == 1:
                    kept = others
        used = always.union(*map(symbols_in, values), *(symbols_in(c.slack) for c in kept if c.source != "range"))
        return tuple(c for c in kept if symbols_in(c.slack) <= used)

    def split(
        self,
        nodes: Sequence[tree.Node],
        when: Sequence[tree.Comparison] = (),
        *,
        printed: Sequence[Equation] = (),
        used: set[str] | None = None,
    ) -> tuple[Piece, ...]:
        """The values of `nodes` on every piece that `when` admits; none if it admits nothing.

        A free `t` ranges over the phases. With `printed`, those equations are taken at face value, and the labels
        of the ones that enter the values are added to `used`.
        """
        readers = [reader.within(reader.region) for reader, _ in self._solved]  # copies, which threads do not share
        if printed:
            fitting = [equation for equation in printed if fits(equation, self.model)]
            readers = [self._reader(reader.region, fitting, set() if used is None else used) for reader in readers]
        timed = any(tree.TIME in _free_names(node) for node in (*nodes, *_sides(when)))
        links: list[tuple[tree.Comparison, Source]] = [(link, "when") for link in when if link.operator != "="]
        if timed and self.model.phases:
            links = [*((link, "phase") for link in self._span()), *links]
        for link, source in sorted(
            links, key=lambda item: tree.TIME in {n for s in _sides([item[0]]) for n in _free_names(s)}
        ):
            readers = self._restricted(readers, link, source)

        def piece(reader: StockReader) -> Piece | None:
            try:
                values = tuple(reader.read_formula(node, {}) for node in nodes)
            except OutsideError:
                if timed:
                    return None
                raise
            pins = (reader.read(link.left, {}) - reader.read(link.right, {}) for link in when if link.operator == "=")
            ties = (*pins, *reader.ties())
            return Piece(self._relevant(reader.region.constraints, (*values, *ties), self._stated), ties, values)

        return tuple(found for _, found in self._forked(readers, piece) if found is not None)

    def _span(self) -> list[tree.Comparison]:
        phases = [[phase for phase in self.model.phases if phase.stock == stock] for stock in self.model.stocks]
        starts, ends = tuple(own[0].start for own in phases), tuple(own[-1].end for own in phases)
        first, last = (tree.Call("min", starts), tree.Call("max", ends)) if len(phases) > 1 else (starts[0], ends[0])
        return [tree.Comparison(first, "<=", tree.Name(tree.TIME)), tree.Comparison(tree.Name(tree.TIME), "<=", last)]

    def _restricted(self, readers: list[StockReader], link: tree.Comparison, source: Source) -> list[StockReader]:
        kept = []
        for reader, sides in self._forked(readers, lambda reader: reader.sides(link, {})):
            constraint = Inequality(*sides, source)
            sign = reader.region.sign(constraint.slack)
            if sign != -1:
                kept.append(reader.narrowed(constraint) if sign is None else reader)
        return kept

    def _forked(
        self, readers: list[StockReader], work: Callable[[StockReader], Result]
    ) -> list[tuple[StockReader, Result]]:
        done: list[tuple[StockReader, Result]] = []
        pending = readers[::-1]
        while pending:
            reader = pending.pop()
            try:
                done.append((reader, work(reader)))
            except Fork as fork:
                pending += [reader.narrowed(side) for side in reversed(fork.sides)]
            if len(done) + len(pending) > MOST_CASES:
                raise InputError(
                    f"{self.model.place}: there are more than {MOST_CASES} cases; order the break points in `assume`"
                )
        return done

    def prove(self, order: Order) -> None:
        """Put each closed solution back into its ODE and conditions. Raises if one is not proved to satisfy them."""
        if order not in self._proved:
            for case in self.cases:
                if failure := prove_case(case, self.time, order):
                    raise ComputationError(f"{self.model.place}: {failure}")
            self._proved.add(order)


_derivations: dict[int, Derivation] = {}


def derivation_of(model: Model) -> Derivation:
    """The derivation of a model, shared among the latest callers."""
    derivation = _derivations.pop(id(model), None) or Derivation(model)
    _derivations[id(model)] = derivation
    for stale in list(_derivations)[:-_KEPT]:
        _derivations.pop(stale, None)
    return derivation


def _symbol(declared: Declaration, small: bool) -> Symbol:
    positive = declared.low is not None and declared.low >= 0
    return (Small if small else Symbol)(declared.name, **{"positive" if positive else "real": True})


def _range(symbol: Symbol, declared: Declaration) -> list[Inequality]:
    low = [] if declared.low is None else [Inequality(Rational(declared.low), symbol, "range")]
    return low + ([] if declared.high is None else [Inequality(symbol, Rational(declared.high), "range")])


def _sides(links: Iterable[tree.Comparison]) -> list[tree.Node]:
    return [side for link in links for side in (link.left, link.right)]


def _free_names(node: tree.Node) -> set[str]:
    if isinstance(node, tree.Name):
        return {node.name}
    if isinstance(node, tree.Integral):
        return (_free_names(node.body) - {node.variable}) | _free_names(node.lower) | _free_names(node.upper)
    return set().union(*map(_free_names, tree.children(node)))


def _earliness(case: Case) -> int:
    """Papers number their cases by how late the decisions fall among the break points."""
    return sum(1 for segments in case.stocks.values() for segment in segments if segment.phase == segments[0].phase)

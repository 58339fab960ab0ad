"""Reading `at` and `expect`, which give declared symbols other values in the definitions and the stocks too.

What the model asks of a symbol, it asks of each value that is put in. So both narrow the region, as a pole does.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress

from sympy import Add, Dummy, Expr, S, Symbol

from inventory_sym._core.deadline import check_deadline
from inventory_sym._core.errors import ComputationError
from inventory_sym._paper.free_names import free_names, inner_symbols
from inventory_sym._symbolic.calculus.families import line_of
from inventory_sym._symbolic.calculus.integrate import close
from inventory_sym._symbolic.calculus.means import Law, closed_mean, critical_parts, growth_rates, integral_mean
from inventory_sym._symbolic.cases.poles import DivergentError
from inventory_sym._symbolic.cases.reading import Bindings, Reader
from inventory_sym._symbolic.expressions import differentiate, is_undefined, substitute, symbols_in
from inventory_sym._symbolic.series.limits import limit
from inventory_sym._symbolic.signs.inequality import Inequality, difference
from inventory_sym._syntax import tree
from inventory_sym._syntax.plain.printer import to_plain


class ReplacingReader(Reader):
    _requiring: frozenset[tree.Comparison] = frozenset()
    """The conditions that are being read. One may hold an `at` that would ask for it again."""

    def read(self, node: tree.Node, scope: Bindings) -> Expr:
        if isinstance(node, tree.At):
            return self._at(node, scope)
        if isinstance(node, tree.Expectation):
            return self._expect(node, scope)
        return super().read(node, scope)

    def _with(self, values: Mapping[str, Expr], work: Callable[[ReplacingReader], Expr]) -> Expr:
        reader = self.aside(self.region)
        for name, value in values.items():
            reader = reader.with_value(name, value)
            reader.replaced = True
        found = work(reader)
        self.region, self._signs_taken = reader.region, reader._signs_taken + 1
        return found

    def _at(self, node: tree.At, scope: Bindings) -> Expr:
        values = {name: self.read(value, scope) for name, value in zip(node.names, node.values, strict=True)}

        def put(values: Mapping[str, Expr]) -> Expr:
            declared = {name: value for name, value in values.items() if name in self.model.symbols}
            inner = {name: value for name, value in {**scope, **values}.items() if name not in declared}
            return self._with(declared, lambda reader: reader._admitted(declared, node.body).read(node.body, inner))

        with suppress(ComputationError):
            if not is_undefined(found := put(values)):
                return found
        check_deadline()
        probes = {name: Symbol(f"_p{len(self._probes) + i}", real=True) for i, name in enumerate(values)}
        self._probes.update({probes[name]: self.resolved(value) for name, value in values.items()})
        try:
            found = limit(put(probes), {probes[name]: value for name, value in values.items()})
        finally:
            for probe in probes.values():
                del self._probes[probe]
        if is_undefined(found):
            raise self.refuse(f"{to_plain(node, self.model.spellings)} divides by zero, and no finite limit was found")
        return found

    def _admitted(self, names: Iterable[str], body: tree.Node) -> ReplacingReader:
        """This reader, once the ranges, the assumptions and the order of the phases hold for these symbols' values."""
        model, names = self.model, set(names)
        for name in sorted(names):
            declared, value = model.symbols[name], self.symbols[name]
            what = f"the range of {model.spelled(name)}"
            if declared.low is not None:
                self._require(S(declared.low), value, what)
            if declared.high is not None:
                self._require(value, S(declared.high), what)
        ends = (tree.Comparison(phase.start, "<=", phase.end) for phase in model.phases)
        unset = {name for name in inner_symbols(model) - model.random.keys() if self._is_unset(name)}
        later = unset - free_names(model, [body])  # an `at` further in sets these, and asks then
        for link in (*(link for link in model.assume if link.operator != "="), *ends):
            held = free_names(model, [link])
            if link not in self._requiring and held & names and not held & later:
                self.require_surely(link)
        return self

    def require_surely(self, link: tree.Comparison) -> None:
        """Narrow the region so that an inequality holds for every value of the random symbols in it."""

        def work(reader: ReplacingReader) -> Expr:
            reader._requiring |= {link}
            reader._require(*reader.sides(link, {}), to_plain(link, self.model.spellings))
            return S.Zero

        held = free_names(self.model, [link])
        random = [name for name in self.model.random if name in held and self._is_unset(name)]
        self._averaged(random, work)

    def _is_unset(self, name: str) -> bool:
        return self.symbols[name].is_Symbol and self.symbols[name].name == name

    def _require(self, lesser: Expr, greater: Expr, what: str) -> None:
        """That lesser <= greater, all along the intervals of the variables in them. It is asked at the worst ends."""
        if self._probes and greater != 0 and self.resolved(1 / greater) == 0:  # as in T <= 1/theta, at theta = 0
            return
        lesser, greater = self.resolved(lesser), self.resolved(greater)
        slack = difference(greater, lesser)
        if is_undefined(slack):
            raise ComputationError(f"{self.model.place}: {what} divides by zero at a value that is put in")
        x = next((x for x in reversed(self._intervals) if x in symbols_in(slack)), None)
        if x is None:
            sign = self.region.sign(slack)
            if sign == -1:
                raise DivergentError(f"{self.model.place}: a value that `at` or a distribution gives breaks {what}")
            if sign is None:
                self.region = self.region.narrowed(Inequality(lesser, greater, "assume"))
            return
        self._off_poles(slack, x, *self._intervals[x])
        slope, ends = differentiate(slack, x), self._intervals[x]
        if x in symbols_in(slope):
            bounds = [(a, b) for y, (low, high) in self._intervals.items() for a, b in ((low, y), (y, high))]
            inside = self.region.narrowed(*(Inequality(a, b, "assume") for a, b in bounds if not is_undefined(a - b)))
            sign = inside.sign(slope)
            if sign is None or ends[sign < 0].is_infinite:
                raise self.refuse(
                    f"it is not known whether {what} holds for every value that a symbol takes in it; "
                    "state it for the mean with expect, or for the worst value with at"
                )
            ends = (ends[sign < 0],) * 2
        for end in dict.fromkeys(ends):
            if end.is_infinite:
                self._require(S.Zero, slope if end is S.Infinity else -slope, what)
            else:
                self._require(substitute(lesser, {x: end}), substitute(greater, {x: end}), what)

    def _expect(self, node: tree.Expectation, scope: Bindings) -> Expr:
        model = self.model
        drawn = frozenset().union(*(symbols_in(self.symbols[name]) for name in model.random))
        for name, value in scope.items():
            if symbols_in(value) & drawn and tree.holds_free(node, name):
                raise self.refuse(f"expect cannot tell whether to average {name}, which is given a random value")
        held = free_names(model, [node.body])
        return self._averaged([name for name in model.random if name in held], lambda r: r.read(node.body, scope))

    def _averaged(self, names: list[str], work: Callable[[ReplacingReader], Expr]) -> Expr:
        if not names:
            return self._with({}, work)
        name, *others = names
        law, shown = self._law(name), self.model.spelled(name)

        def given(x: Symbol) -> Expr:
            return self._with({name: x}, lambda reader: reader._averaged(others, work))

        parts = []
        for start, end, x, value in self.stretches(law.low, law.high, given):
            self._off_poles(value, x, start, end)
            if end is S.Infinity or start is S.NegativeInfinity:
                self._keep_finite(value, x, law, shown)
            parts += [self._mean(term, x, law, start, end) for term in Add.make_args(value) if term != 0]
        return Add(*parts)

    def _law(self, name: str) -> Law:
        stated = self.model.random[name]
        for link in stated.needs:
            what = (
                f"{to_plain(link, self.model.spellings)}, for the distribution and range of {self.model.spelled(name)}"
            )
            self._require(*self.sides(link, {}), what)
        low = S.NegativeInfinity if stated.low is None else self.read(stated.low, {})
        high = S.Infinity if stated.high is None else self.read(stated.high, {})
        return Law(stated.kind, tuple(self.read(part, {}) for part in stated.parameters), low, high)

    def _mean(self, value: Expr, x: Symbol, law: Law, start: Expr, end: Expr) -> Expr:
        if law.low == law.high:
            return substitute(value, {x: start})
        for form in dict.fromkeys((value, close(value, for_floats=True))):
            if (closed := closed_mean(form, x, law, start, end)) is not None:
                return closed
        peak = law.peak
        if peak is None or self.ordered(peak, start):
            return integral_mean(value, x, law, start, end, rising=False)
        if self.ordered(end, peak):
            return integral_mean(value, x, law, start, end, rising=True)
        return self._mean(value, x, law, start, peak) + self._mean(value, x, law, peak, end)

    def _off_poles(self, value: Expr, x: Symbol, start: Expr, end: Expr) -> None:
        """As `keep_off_poles`, on an interval that may be infinite."""
        if not (start.is_infinite or end.is_infinite):
            self.keep_off_poles(value, x, start, end)
            return
        for base in dict.fromkeys(critical_parts(value, x)):
            if base.is_positive or (start.is_nonnegative and substitute(base, {x: Dummy(positive=True)}).is_positive):
                continue
            if (line := line_of(base, x)) is None or (start.is_infinite and end.is_infinite):
                raise DivergentError(f"{self.model.place}: a mean may not exist, as it may run across a singularity")
            sides = (line[0].root, start) if end.is_infinite else (end, line[0].root)
            self._require(*sides, "the need of a mean to keep away from a singularity")

    def _keep_finite(self, value: Expr, x: Symbol, law: Law, shown: str) -> None:
        """A normal tail outweighs any exponential, and an exponential tail only a slower one."""
        rates = growth_rates(value, x) or growth_rates(close(value), x)
        if rates is None:
            raise self.refuse(f"a mean over {shown} may diverge: no exponential was found to bound what is averaged")
        for rate in sorted(rates, key=str) if law.kind == "exponential" else ():
            self._require(rate, law.parameters[0], f"the bound on growth beyond which the mean over {shown} diverges")

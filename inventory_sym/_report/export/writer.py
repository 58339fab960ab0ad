"""What the writers of all languages share: naming, lifting formulas into functions, and the order of the file."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import ClassVar

import sympy
from sympy import Abs, Dummy, Expr, Function, S, Symbol, preorder_traversal
from sympy.printing.codeprinter import CodePrinter

from inventory_sym._core.errors import ComputationError
from inventory_sym._core.files import MARKER
from inventory_sym._paper.statement import Order
from inventory_sym._report.export.ends import Span, inputs_of, on_unit_intervals
from inventory_sym._report.export.program import Clause, Routine, forms_of, in_steps, is_rational, routines
from inventory_sym._report.export.rounding import ROUNDING, PowerError, Size, error_of
from inventory_sym._report.export.text import Names, comment_lines, identifier
from inventory_sym._symbolic.derivation import Derivation
from inventory_sym._symbolic.expressions import Quad, depth, differentiate, is_undefined, quad
from inventory_sym._symbolic.signs.inequality import Inequality
from inventory_sym._syntax.functions import ANALYTIC, Builtin, analytic_row
from inventory_sym._syntax.plain.printer import to_plain

HELPERS = {
    "excess": "By how much a exceeds b; 0 if they differ only by rounding, so that a point on a border is seen to be.",
    "power_error": "The error of a power, from the errors of its base and its exponent.",
    "quadrature": (
        "The integral of f over the unit interval, and its error, by the tanh-sinh rule. f takes the shares of the "
        "way that are passed and left, so it may be infinite at either end. The first level finds how near to each "
        "end the rule must go. The step is then halved until the result settles."
    ),
    "trusted": (
        "The value of the first of some equal formulas whose error is below 1e-10 of it. Near a root none has so "
        "small an error: the best then serves if a change of 1e-11 in one argument would matter more. Otherwise NaN."
    ),
}
"""The functions that each language defines in its own words, where the formulas need them."""
_EVERYWHERE = (sympy.Add, sympy.Mul, sympy.Pow, Symbol, sympy.Number, sympy.NumberSymbol, Abs, Quad)
"""What can be written in every language."""


@dataclass(frozen=True)
class Block:
    """A clause as code: its tests and its result."""

    tests: tuple[str, ...]
    result: str


@dataclass(frozen=True)
class Integration:
    """A call of the quadrature, with the names that it gives to the integral and to its error."""

    value: str
    error: str
    integrand: str
    arguments: tuple[str, ...]
    """Those of the integrand, after its two shares."""
    width: str


@dataclass(frozen=True)
class Formula:
    """A function that gives a value and a bound on its error. It computes its integrals, and then its named parts."""

    name: str
    arguments: tuple[str, ...]
    integrations: tuple[Integration, ...]
    steps: tuple[tuple[str, str], ...]
    value: str
    error: str


class Writer(ABC):
    """Writes one file. A subclass gives the syntax; no text of the user's reaches it but through `text.py`."""

    language: ClassVar[str]
    usage: ClassVar[str]
    """How to call the code, with `{function}` and `{arguments}` to fill in."""
    suffix: ClassVar[str] = "_"
    """What is added to a name that cannot be used as it is."""
    declares: ClassVar[bool] = False
    """Whether a function must be defined above its callers. Otherwise the routines come first, for the reader."""
    functions: ClassVar[Mapping[str, str]]
    """The language's name for each row of the table of functions that it has."""
    spellings: ClassVar[Mapping[str, str]]
    """The language's names for `abs`, `nan` and each of the `HELPERS`, and the number `rounding`."""
    helpers: ClassVar[Mapping[str, str]]
    """The code of each of the `HELPERS`."""

    def __init__(self, derivation: Derivation, order: Order) -> None:
        self.derivation, self.order = derivation, order
        self.names = Names(lambda name: self.reserved(name) or name in self.functions.values(), self.suffix)
        self.definitions: list[str] = []
        """The paragraphs that the routines call, each after those that it calls itself."""
        self._identifiers: dict[Symbol, Symbol] = {}
        self._integrands: dict[Expr, str] = {}
        self._values: dict[Expr, str] = {}
        self._needed: set[str] = set()

    @abstractmethod
    def reserved(self, name: str) -> bool:
        """Whether the language, or the fixed part of the file, has a use for the name."""

    @abstractmethod
    def comment(self, line: str) -> str: ...

    @abstractmethod
    def printer(self) -> CodePrinter: ...

    @abstractmethod
    def function(self, name: str, arguments: Sequence[str], blocks: Sequence[Block]) -> list[str]: ...

    @abstractmethod
    def formula(self, formula: Formula) -> list[str]: ...

    @abstractmethod
    def trusted(self, formulas: Sequence[Formula]) -> str:
        """The call that chooses among equal formulas, all of which take the same arguments."""

    @abstractmethod
    def opening(self, functions: dict[str, str]) -> list[str]:
        """The paragraphs before the formulas. `functions` maps each function's name to its name without a prefix."""

    def call(self, row: Builtin, name: str, arguments: str) -> str:
        return f"{name}({arguments})"

    def variable_name(self, name: str) -> str:
        return identifier(name)

    def function_name(self, name: str) -> str:
        return identifier(name)

    def write(self) -> str:
        derivation = self.derivation
        for symbol in (derivation.time, *derivation.decisions, *derivation.parameters):
            self._named(symbol)
        exported = {self.names.fresh(self.function_name(r.name)): r for r in routines(derivation, self.order)}
        bodies = [self._routine(name, routine) for name, routine in exported.items()]
        opening = self.opening({name: identifier(routine.name) for name, routine in exported.items()})
        needed = (name for name in HELPERS if name in self._needed)
        helpers = ["\n".join([*self._comments([HELPERS[name]]), self.helpers[name]]) for name in needed]
        paragraphs = [*helpers, *self.definitions, *bodies] if self.declares else [*bodies, *self.definitions, *helpers]
        return self.assemble("\n".join(self._heading(exported)), [*opening, *paragraphs])

    def assemble(self, heading: str, paragraphs: list[str]) -> str:
        return "\n\n".join([heading, *paragraphs]) + "\n"

    def _comments(self, paragraphs: Iterable[str]) -> list[str]:
        return [self.comment(line) for text in paragraphs for line in comment_lines(text) or [""]]

    def _heading(self, exported: dict[str, Routine]) -> list[str]:
        derivation, model = self.derivation, self.derivation.model
        small = ", ".join(self._named(symbol).name for symbol in derivation.small)
        truncated = self.order != "exact" and small
        name, example = next(entry for entry in exported.items() if entry[1].objective)
        arguments = ", ".join(self._named(symbol).name for symbol in example.arguments)
        assumed = ", ".join(to_plain(link, model.spellings) for link in model.assume)
        text = [
            f"{MARKER}.",
            "",
            f'The model "{model.name}", ' + (f"to order {self.order} in {small}." if truncated else "exactly."),
            *([model.about] if model.about else []),
            f"It {'maximises' if model.maximize else 'minimises'} {to_plain(model.objective, model.spellings)}.",
            *([f"It assumes {assumed}. The code does not check this."] if assumed else []),
            "",
            self.usage.format(function=name, field=identifier(example.name), arguments=arguments),
            "Every function takes all of these, in this order. A function of time takes t first.",
            "A function gives NaN where it has no value, or cannot compute it to about nine digits.",
        ]
        for symbol in (*derivation.decisions, *derivation.parameters):
            about = model.symbols[symbol.name].about
            kind = " (a decision)" if symbol in derivation.decisions else ""
            text.append(f"- {self._named(symbol).name}{': ' if about else ''}{about}{kind}")
        return self._comments(text)

    def _routine(self, name: str, routine: Routine) -> str:
        arguments = [self._named(symbol).name for symbol in routine.arguments]
        blocks = [self._block(clause, routine.name) for clause in routine.clauses]
        return "\n".join([*self._comments([routine.about]), *self.function(name, arguments, blocks)])

    def _block(self, clause: Clause, about: str) -> Block:
        return Block(tuple(map(self._test, clause.conditions)), self._value(clause.value, clause.unclosed, about))

    def _test(self, condition: Inequality) -> str:
        sides, relation = (condition.lesser, condition.greater), "<" if condition.strict else "<="
        lesser, greater = (self._code(side) if is_rational(side) else self._value(side, side, "side") for side in sides)
        if all(side.is_Atom for side in sides):
            return f"{lesser} {relation} {greater}"
        return f"{self._printed(self._helper('excess')(Symbol(lesser), Symbol(greater)))} {relation} 0"

    def _value(self, value: Expr, unclosed: Expr, about: str) -> str:
        """Code for the value: the formula itself if floats cannot spoil it, and else a choice among its forms."""
        if is_undefined(value):
            return self.spellings["nan"]
        if value not in self._values:
            self._refuse_unknown(self._with_integrals(value))
            if not depth(self._with_integrals(value)) and error_of(value, {}) == 0:
                return self._code(value)
            forms = forms_of(value, unclosed, self.derivation)
            spanned = [on_unit_intervals(self._with_integrals(form)) for form in forms if not is_undefined(form)]
            arguments = sorted(frozenset().union(*map(inputs_of, spanned)), key=str)
            self._needed.add("trusted")
            self._values[value] = self.trusted([self._formula(f"{about}_form", form, arguments) for form in spanned])
        return self._values[value]

    def _formula(self, name: str, expr: Expr, arguments: Sequence[Symbol]) -> Formula:
        integrations: list[Integration] = []
        errors: dict[Symbol, Expr] = {}

        @cache
        def lifted(node: Expr) -> Expr:
            if not isinstance(node, Span):
                return node.func(*map(lifted, node.args)) if node.has(Span) else node
            width = self._code(lifted(node.args[3]))
            value, error = (Symbol(f"_{word}{len(integrations) + 1}") for word in ("integral", "error"))
            given = sorted(inputs_of(node), key=str)
            if node not in self._integrands:
                self._integrands[node] = self._formula("integrand", node.args[0], [*node.args[1:3], *given]).name
            self._needed.add("quadrature")
            names = (self._named(value).name, self._named(error).name)
            integrations.append(Integration(*names, self._integrands[node], self._all_named(given), width))
            errors[value] = error
            return value

        value = lifted(expr)
        steps, results = in_steps(value, error_of(value, errors))
        parts = {part: Symbol(f"_{part.name}") for part, _ in steps}
        formula = Formula(
            self.names.fresh(self.function_name(name)),
            self._all_named(arguments),
            tuple(integrations),
            tuple((self._named(parts[part]).name, self._code(step, parts)) for part, step in steps),
            *(self._code(result, parts) for result in results),
        )
        self.definitions.append("\n".join(self.formula(formula)))
        return formula

    def _helper(self, name: str) -> type[Function]:
        self._needed.add(name)
        return Function(self.spellings[name])

    def _code(self, expr: Expr, parts: Mapping[Symbol, Symbol] | None = None) -> str:
        return self._printed(self._lowered(expr, parts or {}))

    def _all_named(self, symbols: Iterable[Symbol]) -> tuple[str, ...]:
        return tuple(self._named(symbol).name for symbol in symbols)

    def _named(self, symbol: Symbol) -> Symbol:
        if symbol not in self._identifiers:
            spelling = self.derivation.model.spellings.get(symbol.name, symbol.name)
            self._identifiers[symbol] = Symbol(self.names.fresh(self.variable_name(spelling)))
        return self._identifiers[symbol]

    def _lowered(self, expr: Expr, parts: Mapping[Symbol, Symbol]) -> Expr:
        """`expr` in the file's own names."""
        if expr == ROUNDING:
            return Symbol(self.spellings["rounding"])
        if expr.is_Symbol:
            return self._named(parts.get(expr, expr))
        lowered = [self._lowered(part, parts) for part in expr.args]
        if expr.is_Pow and expr.base == 0:  # SymPy would rewrite 0^-x as a power of infinity.
            return Symbol("0") ** lowered[1]
        if isinstance(expr, Size | Abs | PowerError):
            return self._helper("power_error" if isinstance(expr, PowerError) else "abs")(*lowered)
        self._refuse_unknown(expr, within=False)
        return expr.func(*lowered) if lowered else expr

    def _with_integrals(self, expr: Expr) -> Expr:
        """With each function that the language lacks as the integral of its derivative, if it is smooth everywhere."""

        def is_lacking(node: Expr) -> bool:
            row = analytic_row(node)
            return row is not None and row.name not in self.functions and not row.singular and len(node.args) == 1

        u = Dummy(real=True)
        return expr.replace(is_lacking, lambda f: f.func(0) + quad(differentiate(f.func(u), u), u, S.Zero, *f.args))

    def _refuse_unknown(self, expr: Expr, within: bool = True) -> None:
        """A printer would write any function by its name, and leave the failure to whoever runs the code."""
        for node in preorder_traversal(expr) if within else [expr]:
            row = analytic_row(node)
            if not (isinstance(node, _EVERYWHERE) or (row and row.name in self.functions)):
                advice = "; write it as an integral in the paper file, or export to mathematica"
                raise ComputationError(
                    f"{self.derivation.model.place}: the formulas use {row.name if row else type(node).__name__}, "
                    f"which standard {self.language} lacks{advice if row else ''}"
                )

    def _printed(self, expr: Expr) -> str:
        """As the language's printer has it, but with the functions named as the table names them."""
        printer = self.printer()
        for name, spelling in self.functions.items():
            row = ANALYTIC[name]
            setattr(printer, f"_print_{row.sympy}", partial(self._call, printer, row, spelling))
        return str(printer.doprint(expr))

    def _call(self, printer: CodePrinter, row: Builtin, name: str, expr: Expr) -> str:
        variable, parameters = row.split(expr.args)
        return self.call(row, name, printer.stringify([*parameters, variable], ", "))


def filled(line: str, continuation: str = "", width: int = 116) -> list[str]:
    """A long line of code, broken after operators. `continuation` ends each line but the last."""
    indent = " " * (len(line) - len(line.lstrip()) + 4)
    lines = []
    while len(line) > width:
        cuts = [line.rfind(mark, len(indent) + 1, width) + len(mark) for mark in (" + ", " - ", ", ")]
        if max(cuts) <= len(indent):
            break
        lines.append(line[: max(cuts)].rstrip() + continuation)
        line = indent + line[max(cuts) :]
    return [*lines, line]

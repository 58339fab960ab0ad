"""What the writers of all languages share: naming, lifting integrals into functions, and the order of the file."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import ClassVar

from sympy import Dummy, Ei, Expr, Function, Symbol, erfi, exp, pi, sqrt

from inventory_sym._errors import ComputationError
from inventory_sym._files import MARKER
from inventory_sym.derive.derivation import Derivation
from inventory_sym.derive.integral import Kummer, Quad, quad, symbols_in
from inventory_sym.notation.plain import to_plain
from inventory_sym.paper.statement import Order
from inventory_sym.report.export.program import Clause, Routine, from_its_pole, in_steps, routines
from inventory_sym.report.export.text import Names, comment_lines, identifier


@dataclass(frozen=True)
class Block:
    """A clause as code: its tests, its named parts with their values, and its result."""

    tests: tuple[str, ...]
    steps: tuple[tuple[str, str], ...]
    result: str


@dataclass(frozen=True)
class Lifted:
    """An integral as a function of its own, which the formulas call."""

    name: str
    arguments: tuple[str, ...]
    variable: str
    integrand: str
    lower: str
    upper: str


class Writer(ABC):
    """Writes one file. A subclass gives the syntax; no text of the user's reaches it but through `text.py`."""

    language: ClassVar[str]
    usage: ClassVar[str]
    """How to call the code, with `{function}` and `{arguments}` to fill in."""
    suffix: ClassVar[str] = "_"
    """What is added to a name that cannot be used as it is."""
    special_functions: ClassVar[bool] = False
    """Whether the language has erfi, Ei and 1F1."""

    def __init__(self, derivation: Derivation, order: Order) -> None:
        self.derivation, self.order = derivation, order
        self.names = Names(self.reserved, self.suffix)
        self.integrals: dict[Expr, Lifted] = {}
        self._identifiers: dict[Symbol, Symbol] = {}

    @abstractmethod
    def reserved(self, name: str) -> bool:
        """Whether the language, or the fixed part of the file, has a use for the name."""

    @abstractmethod
    def comment(self, line: str) -> str: ...

    @abstractmethod
    def print(self, expr: Expr) -> str: ...

    @abstractmethod
    def function(self, name: str, arguments: Sequence[str], blocks: Sequence[Block]) -> list[str]: ...

    @abstractmethod
    def integral(self, lifted: Lifted) -> list[str]: ...

    @abstractmethod
    def opening(self, functions: dict[str, str]) -> list[str]:
        """The paragraphs before the formulas. `functions` maps each function's name to its name without a prefix."""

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
        integrals = ["\n".join(self.integral(lifted)) for lifted in self.integrals.values()]
        opening = self.opening({name: identifier(routine.name) for name, routine in exported.items()})
        return self.assemble("\n".join(self._heading(exported)), [*opening, *integrals, *bodies])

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
        ]
        for symbol in (*derivation.decisions, *derivation.parameters):
            about = model.symbols[symbol.name].about
            kind = " (a decision)" if symbol in derivation.decisions else ""
            text.append(f"- {self._named(symbol).name}{': ' if about else ''}{about}{kind}")
        return self._comments(text)

    def _routine(self, name: str, routine: Routine) -> str:
        arguments = [self._named(symbol).name for symbol in routine.arguments]
        blocks = [self._block(clause) for clause in routine.clauses]
        return "\n".join([*self._comments([routine.about]), *self.function(name, arguments, blocks)])

    def _block(self, clause: Clause) -> Block:
        tests = (
            f"{self._code(c.lesser)} {'<' if c.strict else '<='} {self._code(c.greater)}" for c in clause.conditions
        )
        steps, result = in_steps(self._lowered(clause.value))
        parts = {part: self._named(Symbol(f"_{part.name}")) for part, _ in steps}
        assignments = tuple((parts[part].name, self.print(value.xreplace(parts))) for part, value in steps)
        return Block(tuple(tests), assignments, self.print(result.xreplace(parts)))

    def _code(self, expr: Expr) -> str:
        return self.print(self._lowered(expr))

    def _named(self, symbol: Symbol) -> Symbol:
        if symbol not in self._identifiers:
            spelling = self.derivation.model.spellings.get(symbol.name, symbol.name)
            self._identifiers[symbol] = Symbol(self.names.fresh(self.variable_name(spelling)))
        return self._identifiers[symbol]

    def _lowered(self, expr: Expr) -> Expr:
        """`expr` in the file's own names, with a call in place of each integral."""
        if expr.is_Symbol:
            return self._named(expr)
        if expr.is_Pow and expr.base == 0:  # SymPy would rewrite 0^-x as a power of infinity.
            return Symbol("0") ** self._lowered(expr.exp)
        if isinstance(expr, Quad):
            if expr.args[2] != 0 and (shifted := from_its_pole(expr)) is not expr:
                return self._lowered(shifted)
            lifted = self._lifted(expr)
            return Function(lifted.name)(*map(Symbol, lifted.arguments))
        if isinstance(expr, erfi) and not self.special_functions:
            u = Dummy(real=True)
            return self._lowered(2 / sqrt(pi) * quad(exp(u**2), u, 0 * u, expr.args[0]))
        if isinstance(expr, Ei | Kummer) and not self.special_functions:
            missing = "Ei" if isinstance(expr, Ei) else "hyp1f1"
            raise ComputationError(
                f"{self.derivation.model.place}: the formulas use {missing}, which standard {self.language} lacks; "
                "write it as an integral in the paper file, or export to mathematica"
            )
        return expr.func(*map(self._lowered, expr.args)) if expr.args else expr

    def _lifted(self, expr: Expr) -> Lifted:
        if expr not in self.integrals:
            integrand, variable, lower, upper = map(self._code, expr.args)
            arguments = sorted(self._named(symbol).name for symbol in symbols_in(expr))
            name = self.names.fresh(self.function_name(f"integral{len(self.integrals) + 1}"))
            self.integrals[expr] = Lifted(name, tuple(arguments), variable, integrand, lower, upper)
        return self.integrals[expr]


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

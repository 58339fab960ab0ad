"""What is exported, before any language is chosen: functions, their cases, and the integrals that they call."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from sympy import Dummy, Expr, Function, Pow, S, Symbol, count_ops, cse, numbered_symbols

from inventory_sym.derive.case import Inequality, Piece
from inventory_sym.derive.derivation import Derivation
from inventory_sym.derive.forms import float_form
from inventory_sym.derive.integral import depth, quad, substitute, symbols_in
from inventory_sym.derive.tidy import tidy
from inventory_sym.notation.build import unbracketed
from inventory_sym.notation.plain import to_plain
from inventory_sym.notation.tree import TIME, Call, Name, Node
from inventory_sym.numeric.pieces import sides
from inventory_sym.paper.statement import Order

LONG = 120
"""A formula with more operations than this has its repeated parts named."""


@dataclass(frozen=True)
class Clause:
    """A value, where each of `conditions` holds."""

    conditions: tuple[Inequality, ...]
    value: Expr


@dataclass(frozen=True)
class Routine:
    """An exported function. The first clause that applies gives its value; if none does, it has none."""

    name: str
    about: str
    arguments: tuple[Symbol, ...]
    clauses: tuple[Clause, ...]
    objective: bool = False


def routines(derivation: Derivation, order: Order) -> Iterator[Routine]:
    """The stocks and other functions of time, the quantities, the objective and the ties."""
    model, cases = derivation.model, derivation.cases
    objective = unbracketed(model.objective)
    inputs = (*derivation.decisions, *derivation.parameters)

    def routine(name: str, about: str, node: Node, arguments: tuple[Symbol, ...]) -> Routine:
        pieces = derivation.split([node])
        clauses = _clauses([(piece, piece.values[0]) for piece in pieces], order, len(cases))
        return Routine(name, about, arguments, clauses, node == objective)

    def shown(node: Node) -> str:
        return to_plain(node, model.spellings)

    functions = [name for name, definition in model.definitions.items() if definition.arguments == (TIME,)]
    for name in (*model.stocks, *functions):
        call = Call(name, (Name(TIME),))
        about = f"The stock {shown(call)}" if name in model.stocks else f"{shown(call)} = "
        about += "" if name in model.stocks else shown(model.definitions[name].body)
        yield routine(model.spellings.get(name, name), about, call, (derivation.time, *inputs))
    for name in model.quantities:
        about = f"{shown(Name(name))} = {shown(model.definitions[name].body)}"
        yield routine(model.spellings.get(name, name), about, Name(name), inputs)
    if objective not in [Name(name) for name in model.quantities]:
        yield routine("objective", f"The objective, {shown(objective)}", objective, inputs)
    for number in range(max(len(case.ties) for case in cases)):
        clauses = _clauses([(case, case.ties[number]) for case in cases if number < len(case.ties)], order, len(cases))
        yield Routine(f"tie{number + 1}", "A tie between the decisions: they must make it zero", inputs, clauses)


def _clauses(values: list[tuple[Piece, Expr]], order: Order, cases: int) -> tuple[Clause, ...]:
    """A clause for each piece, or for each stretch of time where every one of the `cases` has the same formulas."""
    clauses = [
        Clause(
            tuple(
                Inequality(*sides(c, order), c.source, c.strict)
                for c in piece.constraints
                if c in piece.conditions or _bounds_time(c)
            ),
            _readable(float_form(value, order)),
        )
        for piece, value in values
    ]
    by_time = Counter(Clause(tuple(filter(_bounds_time, clause.conditions)), clause.value) for clause in clauses)
    if set(by_time.values()) == {cases} and len({clause.conditions for clause in by_time}) == len(by_time):
        return tuple(by_time)
    return tuple(clauses)


def _readable(value: Expr) -> Expr:
    """A rational function is gathered as a paper would print it, if that is shorter."""
    rational = not depth(value) and not value.has(Function) and all(p.exp.is_Integer for p in value.atoms(Pow))
    return min(tidy(value), value, key=count_ops) if rational else value


def _bounds_time(condition: Inequality) -> bool:
    return any(symbol.name == TIME for symbol in symbols_in(condition.lesser) | symbols_in(condition.greater))


def in_steps(value: Expr) -> tuple[list[tuple[Symbol, Expr]], Expr]:
    """Named parts, and the value in terms of them. A short formula stays whole."""
    if count_ops(value) <= LONG:
        return [], value
    steps, (result,) = cse(value, symbols=numbered_symbols("part", cls=Dummy, start=1), order="none")
    return steps, result


def from_its_pole(integral: Expr) -> Expr:
    """The integral measured from a limit at which a power may be infinite, as (u - gamma)^(beta - 1) is at gamma.

    Floats are too coarse near such a limit, unless it is zero.
    """
    integrand, x, lower, upper = integral.args
    bases = [p.base for p in integrand.atoms(Pow) if not (p.exp.is_Integer or p.exp.is_nonnegative)]
    for sign, pole, other in ((1, lower, upper), (-1, upper, lower)):
        if pole != 0 and any(x in symbols_in(base) and substitute(base, {x: pole}) == 0 for base in bases):
            return sign * quad(substitute(integrand, {x: pole + x}), x, S.Zero, other - pole)
    return integral

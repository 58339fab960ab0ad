"""The operations of a derivation, and what a wrong way to carry one out is."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from sympy import Expr, S, Symbol

from inventory_sym._symbolic.calculus.integrate import close
from inventory_sym._symbolic.expressions import quad, substitute
from inventory_sym._symbolic.odes.problem import InitialValueProblem
from inventory_sym._syntax.tree import Comparison, Node

StepKind = Literal[
    "condition-on-every-piece",
    "factor-sign",
    "factor-sign-inside",
    "factor-sign-outside",
    "factor-lost-inside",
    "factor-lost-outside",
    "rate-not-integrated",
    "power-of-difference",
    "function-of-difference",
    "inner-derivative-lost",
    "inner-divisor-lost",
    "factor-held",
    "other-factors-held",
    "limit-held",
    "integrand-held",
    "wrong-branch",
    "one-piece-throughout",
    "wrong-limit",
]
CHOICES: frozenset[StepKind] = frozenset(("wrong-branch", "one-piece-throughout", "wrong-limit"))
"""The steps that take the wrong one of several pieces or times. The others follow a wrong rule."""


@dataclass(frozen=True)
class Misstep:
    """Equal steps are one: it is taken at every operation that offers it."""

    kind: StepKind
    shown: tuple[Node | Comparison | Expr, ...]
    """What the sentence about it names, in order."""
    variant: int = 0
    """Tells apart steps that are worded alike."""


Offers = Iterator[tuple[Misstep, Callable[[], Expr]]]
"""Wrong steps, each with the way to work out what the operation then gives."""


@dataclass(frozen=True)
class Solving:
    """An ODE is solved on a stretch without a break point."""

    problem: InitialValueProblem
    conditions: Mapping[Comparison, tuple[Expr, Expr]]
    """The model's conditions on this stock, each with its time and level."""

    def gathered(self, rate: Expr) -> Expr:
        """The integral of a rate from time 0."""
        time = self.problem.ode.time
        return close(quad(rate, time, S.Zero, time))

    def level(self, inside: Expr, outside: Expr, integral: Expr | None = None) -> Expr:
        """The solution by an integrating factor, which is `inside` under the integral and `outside` as the divisor."""
        problem, time = self.problem, self.problem.ode.time
        if integral is None:
            integral = quad(problem.ode.inflow * inside, time, problem.anchor, time)
        return (problem.level * substitute(outside, {time: problem.anchor}) + integral) / outside


@dataclass(frozen=True)
class Integrating:
    site: Node
    """The integral as the file writes it, or the stock whose ODE leads to it."""
    limits: tuple[Node, Node]
    parts: Sequence[tuple[Expr, Expr, Symbol, Expr]]
    """The ends, the variable and the integrand of each stretch without a break point."""
    times: Sequence[Expr]
    """The times of the model that could be taken for a limit."""
    over: Callable[[Expr, Expr], Expr] | None = None
    """The integral between other limits, across whatever break points lie there."""
    moving: Sequence[Symbol] = ()
    """The symbols in which the claim takes a derivative."""


@dataclass(frozen=True)
class Differentiating:
    body: Expr
    variable: Symbol


@dataclass(frozen=True)
class Branching:
    """A piecewise formula, a minimum or a maximum is read."""

    name: Node
    """What the file calls it, or else the formula itself."""
    branches: Sequence[Node]
    read: Callable[[Node], Expr]


Operation = Solving | Integrating | Differentiating | Branching


def held(symbol: Symbol) -> Symbol:
    """A twin that derivatives take for a constant. `redo` puts the symbol back in the end."""
    return Symbol(f"_held_{symbol.name}", **symbol.assumptions0)

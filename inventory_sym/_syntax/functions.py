"""The built-in functions. A row holds all that the package knows of one, so a new function is a new row.

A row names the function's counterpart in each library and language, and states a few of its properties. The parsers,
arithmetics and writers work from those. Derivatives and Taylor coefficients come from the SymPy counterpart, so
whatever function a derivative holds needs a row too. Nothing here imports a library until it is asked for.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from pkgutil import resolve_name
from typing import Any, Literal, TypeVar

Argument = TypeVar("Argument")


@dataclass(frozen=True, eq=False, kw_only=True)
class Builtin:
    """One function. Its name, in a formula, yields to any name that the file declares."""

    name: str
    aliases: tuple[str, ...] = ()
    arguments: tuple[int, float] = (1, 1)
    """The fewest and the most."""
    variable: int = 0
    """The position of the argument in which it is analytic. The others are its parameters."""
    latex: str = ""
    """How its name is set, if not in upright letters. A command, such as `\\sin`, is read as well."""

    sympy: str
    """The name of SymPy's class."""
    identity: Callable[..., Any] | None = None
    """The same in terms of others, for proofs. It takes a namespace (the rows, `pi`, `half`), then the arguments."""

    floats: str = ""
    """The full name of the NumPy or SciPy function, which must take complex arguments too."""
    accuracy: float = 1e-13
    """The relative error of that function."""
    continued: Callable[..., Any] | None = None
    """For complex floats, if `floats` has a branch cut where the function is real. It takes `scipy.special` first."""

    arb: str = ""
    """The method of python-flint's `arb`, `acb` and `arb_series`. It is called on the variable, with the parameters."""
    acb: Callable[..., Any] | None = None
    """Needed if there is a branch cut: the value on a complex ball, or `None` if the ball may touch the cut."""
    series: Callable[..., Any] | None = None
    """The Taylor series, if `arb_series` lacks the method. Without either, no integral of it is certified."""
    monotone: Literal[-1, 0, 1] = 0
    """1 if it is defined and rises on the whole real line, and -1 if it falls there."""
    bounds: tuple[float, float] = (-math.inf, math.inf)
    """No real value lies outside these."""
    singular: tuple[int, Callable[[Any], bool]] | None = None
    """The position of an argument, and whether the function may be infinite with a given ball there."""

    c: str = ""
    """Its name in <math.h>, which the compiled kernels of sweeps call too. A language that lacks it has no name."""
    python: str = ""
    matlab: str = ""
    mathematica: str = ""

    def split(self, arguments: Sequence[Argument]) -> tuple[Argument, list[Argument]]:
        """The variable, and the parameters."""
        return arguments[self.variable], [*arguments[: self.variable], *arguments[self.variable + 1 :]]

    def miscount(self, given: int) -> str | None:
        """Such as `takes 1 argument, not 2`, if it does not take so many."""
        fewest, most = self.arguments
        count = str(fewest) if fewest == most else "two or more" if most == math.inf else f"{fewest} or {most}"
        return None if fewest <= given <= most else f"takes {count} argument{'s' * (most != 1)}, not {given}"


# fmt: off
_ROWS = (
    # These four never reach an arithmetic: a root is a power, and the others split a model into cases.
    Builtin(name="sqrt", sympy="sqrt", floats="numpy.sqrt"),
    Builtin(name="abs", sympy="Abs"),
    Builtin(name="min", arguments=(2, math.inf), latex=r"\min", sympy="Min"),
    Builtin(name="max", arguments=(2, math.inf), latex=r"\max", sympy="Max"),
    Builtin(
        name="exp", latex=r"\exp", sympy="exp", floats="numpy.exp", arb="exp", monotone=1, bounds=(0, math.inf),
        c="exp", python="math.exp", matlab="exp", mathematica="Exp",
    ),
    Builtin(
        name="log", aliases=("ln",), latex=r"\ln", sympy="log", floats="numpy.log", arb="log",
        acb=lambda z: z.log() if z.real > 0 else None, singular=(0, lambda x: x.contains(0)),
        c="log", python="math.log", matlab="log", mathematica="Log",
    ),
    Builtin(
        name="sin", latex=r"\sin", sympy="sin", floats="numpy.sin", accuracy=1e-15, arb="sin", bounds=(-1, 1),
        c="sin", python="math.sin", matlab="sin", mathematica="Sin",
    ),
    Builtin(
        name="cos", latex=r"\cos", sympy="cos", floats="numpy.cos", accuracy=1e-15, arb="cos", bounds=(-1, 1),
        c="cos", python="math.cos", matlab="cos", mathematica="Cos",
    ),
    Builtin(
        name="erf", sympy="erf", floats="scipy.special.erf", accuracy=1e-15, arb="erf", monotone=1, bounds=(-1, 1),
        identity=lambda f, x: 2 * x / f.sqrt(f.pi) * f.hyp1f1(f.half, 3 * f.half, -(x**2)),
        c="erf", python="math.erf", matlab="erf", mathematica="Erf",
    ),
    Builtin(
        name="erfc", sympy="erfc", floats="scipy.special.erfc", arb="erfc", monotone=-1, bounds=(0, 2),
        identity=lambda f, x: 1 - f.erf(x), c="erfc", python="math.erfc", matlab="erfc", mathematica="Erfc",
    ),
    Builtin(
        name="erfi", sympy="erfi", floats="scipy.special.erfi", arb="erfi", monotone=1, mathematica="Erfi",
        identity=lambda f, x: 2 * x / f.sqrt(f.pi) * f.hyp1f1(f.half, 3 * f.half, x**2),
    ),
    Builtin(
        name="Ei", sympy="Ei", floats="scipy.special.expi", arb="ei", singular=(0, lambda x: x.contains(0)),
        continued=lambda special, z: (z.real < 0).choose([special.expi(z), -special.exp1(-z)]),
        acb=lambda z: z.ei() if z.real > 0 else -(-z).expint(1) if z.real < 0 else None,
        mathematica="ExpIntegralEi",
    ),
    Builtin(
        name="hyp1f1", arguments=(3, 3), variable=2, latex="{}_{1}F_{1}", sympy="Kummer",
        floats="scipy.special.hyp1f1", accuracy=1e-12, arb="hypgeom_1f1", singular=(1, lambda b: not b > 0),
        mathematica="Hypergeometric1F1",
    ),
)
# fmt: on

FUNCTIONS = {row.name: row for row in _ROWS}
ALIASES = {alias: row.name for row in _ROWS for alias in row.aliases}
COMMANDS = {command: row.name for row in _ROWS if row.latex[1:].isalpha() for command in (row.latex, f"\\{row.name}")}
"""The names of functions by their LaTeX commands."""
ANALYTIC = {row.name: row for row in _ROWS if row.arb}
"""The functions that stay calls in a derived expression, and that every arithmetic has."""
_BY_CLASS = {row.sympy: row for row in _ROWS}


def row_of(expr: object) -> Builtin | None:
    """The row of the function that a SymPy expression is a call of."""
    return _BY_CLASS.get(type(expr).__name__)


def analytic_row(expr: object) -> Builtin | None:
    """The same, if it is among the `ANALYTIC`."""
    return row if (row := row_of(expr)) and row.arb else None


@cache
def library_function(row: Builtin) -> Any:
    """The function that `row.floats` names."""
    return resolve_name(row.floats)

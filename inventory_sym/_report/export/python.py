"""Python that needs only the standard library."""

from __future__ import annotations

import keyword
from collections.abc import Sequence
from typing import ClassVar

from sympy import Expr
from sympy.printing.pycode import PythonCodePrinter

from inventory_sym._report.export.rounding import UNIT
from inventory_sym._report.export.writer import Block, Formula, Writer, filled
from inventory_sym._syntax.functions import ANALYTIC

EXCESS = """\
def _excess(a, b):
    return 0.0 if abs(a - b) < 1e-13*(abs(a) + abs(b)) else a - b"""

POWER_ERROR = """\
def _power_error(base, exponent, base_error, exponent_error):
    size = abs(base)
    if exponent == 0 == exponent_error:
        return 0.0
    if size <= 2*base_error:
        return (3*base_error)**exponent if exponent > 0 else math.inf
    share = abs(exponent)*base_error/(size - base_error) + abs(math.log(size))*exponent_error
    return size**exponent*math.expm1(share)"""

QUADRATURE = """\
def _quadrature(f, given, width):
    if width == 0:
        return 0.0, 0.0

    def node(t):
        odds = math.exp(math.pi*math.sinh(t))
        passed, left = odds/(1 + odds), 1/(1 + odds)
        weight = math.pi*math.cosh(t)*passed*left
        try:
            value, error = f(passed, left, *given)
        except (ArithmeticError, ValueError):
            return math.nan, math.nan
        return weight*value, weight*(error + 4e-16*abs(value))

    total, rounding = node(0)
    magnitude, tail, reach = abs(total), 0.0, {}
    for side in (-1, 1):
        for k in range(1, 13):
            term, error = node(side*k/2)
            if not math.isfinite(term + error):
                break
            total, rounding, magnitude = total + term, rounding + error, magnitude + abs(term)
            reach[side], last = k, abs(term)
            if k >= 7 and last < 1e-18*magnitude:
                break
        if reach.get(side, 0) < 6:
            return math.nan, math.nan
        tail += last
    for level in range(1, 8):
        previous, step = total, 0.5**(level + 1)
        for side in (-1, 1):
            for k in range(1, reach[side] << level, 2):
                term, error = node(side*k*step)
                total, rounding, magnitude = total + term, rounding + error, magnitude + abs(term)
        change = abs(total - 2*previous)
        if level >= 2 and not change > 1e-12*magnitude + rounding + tail/step:
            break
    return step*total, step*(change + rounding) + tail"""

TRUSTED = """\
def _trusted(formulas, given):
    def attempt(formula, arguments):
        try:
            value, error = formula(*arguments)
        except (ArithmeticError, ValueError):
            return math.nan, math.nan
        return (value, error) if math.isfinite(value + error) else (math.nan, math.nan)

    best, least = None, math.inf
    for formula in formulas:
        value, error = attempt(formula, given)
        if error <= 1e-10*abs(value):
            return value
        if error < least:
            best, kept, least = formula, value, error
    for k in range(len(given) if best else 0):
        for factor in (1 + 1e-6, 1 - 1e-6):
            value, error = attempt(best, [*given[:k], given[k]*factor, *given[k + 1:]])
            if least <= 1e-5*(abs(value - kept) - error):
                return kept
    return math.nan"""


class _Printer(PythonCodePrinter):
    def _print_Pow(self, expr: Expr, rational: bool = False) -> str:
        """`**` would turn a negative base into a complex number without a word."""
        if expr.exp.is_Integer or (expr.exp.is_Rational and abs(2 * expr.exp) == 1):
            return super()._print_Pow(expr, rational)
        return f"math.pow({self._print(expr.base)}, {self._print(expr.exp)})"


class PythonWriter(Writer):
    language = "Python"
    usage = "Import this file and call, for example, {function}({arguments})."
    functions: ClassVar = {name: row.python for name, row in ANALYTIC.items() if row.python}
    helpers: ClassVar = {"excess": EXCESS, "power_error": POWER_ERROR, "quadrature": QUADRATURE, "trusted": TRUSTED}
    spellings: ClassVar = {"abs": "abs", "nan": "math.nan", "rounding": repr(UNIT)} | {
        name: f"_{name}" for name in helpers
    }

    def reserved(self, name: str) -> bool:
        return keyword.iskeyword(name) or name in ("math", "range", "abs", "len", "ArithmeticError", "ValueError")

    def comment(self, line: str) -> str:
        return f"# {line}".rstrip()

    def printer(self) -> _Printer:
        return _Printer({"allow_unknown_functions": True})

    def opening(self, functions: dict[str, str]) -> list[str]:
        return ["import math"]

    def assemble(self, heading: str, paragraphs: list[str]) -> str:
        return heading + "\n\n" + "\n\n\n".join(paragraphs) + "\n"

    def trusted(self, formulas: Sequence[Formula]) -> str:
        return f"_trusted([{', '.join(formula.name for formula in formulas)}], [{', '.join(formulas[0].arguments)}])"

    def formula(self, formula: Formula) -> list[str]:
        statements = [
            *(
                (f"{i.value}, {i.error} =", f"_quadrature({i.integrand}, [{', '.join(i.arguments)}], {i.width})")
                for i in formula.integrations
            ),
            *((f"{part} =", value) for part, value in formula.steps),
            ("return", f"{formula.value}, {formula.error}"),
        ]
        head = filled(f"def {formula.name}({', '.join(formula.arguments)}):")
        return [*head, *(line for start, value in statements for line in _statement(f"    {start}", value))]

    def function(self, name: str, arguments: Sequence[str], blocks: Sequence[Block]) -> list[str]:
        lines = filled(f"def {name}({', '.join(arguments)}):")
        for block in blocks:
            if block.tests:
                lines.append(f"    if {' and '.join(block.tests)}:")
            lines += _statement("        return" if block.tests else "    return", block.result)
        return [*lines, "    return math.nan"] if blocks[-1].tests else lines


def _statement(start: str, value: str) -> list[str]:
    line = f"{start} {value}"
    return [line] if filled(line) == [line] else filled(f"{start} ({value})")

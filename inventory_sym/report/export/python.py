"""Python that needs only the standard library."""

from __future__ import annotations

import keyword
from collections.abc import Sequence

from sympy import Expr
from sympy.printing.pycode import PythonCodePrinter

from inventory_sym.report.export.writer import Block, Lifted, Writer, filled

QUADRATURE = '''\
def _quadrature(f, a, b):
    """The tanh-sinh rule, which copes with a power at either end. Its step is halved until the result settles."""
    if a == b:
        return 0.0
    tolerance = 1e-11 + 2e-15 * (abs(a) + abs(b)) / abs(b - a)
    total = magnitude = previous = 0.0
    for level in range(11):
        step = 0.5**level
        for k in range(0 if level == 0 else 1, 6 * 2**level + 1, 1 if level == 0 else 2):
            near = 1 / (1 + math.exp(math.pi * math.sinh(k * step)))
            weight = math.pi * math.cosh(k * step) * near * (1 - near) * (0.5 if k == 0 else 1)
            for x in (a + (b - a) * near, b - (b - a) * near):
                if x != a and x != b:
                    term = weight * f(x)
                    total += term
                    magnitude += abs(term)
        if level >= 3 and abs(total - 2 * previous) <= tolerance * magnitude:
            return (b - a) * step * total
        previous = total
    return math.nan'''


class _Printer(PythonCodePrinter):
    def _print_Pow(self, expr: Expr, rational: bool = False) -> str:
        """`**` would turn a negative base into a complex number without a word."""
        if expr.exp.is_Integer or (expr.exp.is_Rational and abs(2 * expr.exp) == 1):
            return super()._print_Pow(expr, rational)
        return f"math.pow({self._print(expr.base)}, {self._print(expr.exp)})"


class PythonWriter(Writer):
    language = "Python"
    usage = "Import this file and call, for example, {function}({arguments})."

    def reserved(self, name: str) -> bool:
        return keyword.iskeyword(name) or name in ("math", "range", "abs")

    def comment(self, line: str) -> str:
        return f"# {line}".rstrip()

    def print(self, expr: Expr) -> str:
        return _Printer({"allow_unknown_functions": True}).doprint(expr)

    def opening(self, functions: dict[str, str]) -> list[str]:
        return ["import math", *([QUADRATURE] if self.integrals else [])]

    def assemble(self, heading: str, paragraphs: list[str]) -> str:
        return heading + "\n\n" + "\n\n\n".join(paragraphs) + "\n"

    def integral(self, lifted: Lifted) -> list[str]:
        call = f"_quadrature(lambda {lifted.variable}: {lifted.integrand}, {lifted.lower}, {lifted.upper})"
        return [*filled(f"def {lifted.name}({', '.join(lifted.arguments)}):"), *filled(f"    return {call}")]

    def function(self, name: str, arguments: Sequence[str], blocks: Sequence[Block]) -> list[str]:
        lines = filled(f"def {name}({', '.join(arguments)}):")
        for block in blocks:
            indent = " " * (8 if block.tests else 4)
            if block.tests:
                lines.append(f"    if {' and '.join(block.tests)}:")
            for start, value in (*((f"{part} =", value) for part, value in block.steps), ("return", block.result)):
                line = f"{indent}{start} {value}"
                lines += [line] if filled(line) == [line] else filled(f"{indent}{start} ({value})")
        return [*lines, "    return math.nan"] if blocks[-1].tests else lines

"""Wolfram Language definitions. Without an integral in them, they also take symbolic arguments."""

from __future__ import annotations

from collections.abc import Sequence

from sympy import Expr
from sympy.printing.mathematica import MCodePrinter

from inventory_sym.report.export.text import identifier
from inventory_sym.report.export.writer import Block, Lifted, Writer, filled


class _Printer(MCodePrinter):
    def _print_Kummer(self, expr: Expr) -> str:
        return f"Hypergeometric1F1[{self.stringify(expr.args, ', ')}]"


class MathematicaWriter(Writer):
    """Every built-in name begins with a capital and an underscore is a pattern, so names here have neither."""

    language = "Mathematica"
    usage = "Load this file with Get and call, for example, {function}[{arguments}]."
    suffix = "x"
    special_functions = True

    def reserved(self, name: str) -> bool:
        return False

    def variable_name(self, name: str) -> str:
        word = identifier(name).replace("_", "")
        return word if word[0].islower() else f"x{word}"

    def function_name(self, name: str) -> str:
        word = identifier(name).replace("_", "")
        return f"model{word[0].upper()}{word[1:]}"

    def comment(self, line: str) -> str:
        return f"(* {line} *)" if line else ""

    def print(self, expr: Expr) -> str:
        return _Printer().doprint(expr)

    def opening(self, functions: dict[str, str]) -> list[str]:
        names = [*(lifted.name for lifted in self.integrals.values()), *functions]
        return ["\n".join(filled(f"ClearAll[{', '.join(names)}];"))]

    def integral(self, lifted: Lifted) -> list[str]:
        patterns = ", ".join(f"{name}_?NumericQ" for name in lifted.arguments)
        limits = f"{{{lifted.variable}, {lifted.lower}, {lifted.upper}}}"
        call = f"NIntegrate[{lifted.integrand}, {limits}, PrecisionGoal -> 11]"
        return filled(f"{lifted.name}[{patterns}] := Module[{{{lifted.variable}}}, {call}];")

    def function(self, name: str, arguments: Sequence[str], blocks: Sequence[Block]) -> list[str]:
        head = f"{name}[{', '.join(f'{argument}_' for argument in arguments)}] :="
        if not blocks[-1].tests:
            return filled(f"{head} {_value(blocks[-1])};")
        rows = [f"    {{{_value(block)}, {' && '.join(block.tests)}}}" for block in blocks]
        lines = [f"{head} Piecewise[{{", *(f"{row}," for row in rows[:-1]), rows[-1], "}, Indeterminate];"]
        return [piece for line in lines for piece in filled(line)]


def _value(block: Block) -> str:
    if not block.steps:
        return block.result
    assignments = "".join(f"{part} = {value}; " for part, value in block.steps)
    return f"Module[{{{', '.join(part for part, _ in block.steps)}}}, {assignments}{block.result}]"

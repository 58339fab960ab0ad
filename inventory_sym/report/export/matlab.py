"""One function file for MATLAB and Octave, which returns the formulas as a structure of function handles."""

from __future__ import annotations

import re
from collections.abc import Sequence

from sympy import Expr
from sympy.printing.octave import OctaveCodePrinter

from inventory_sym.report.export.text import Names, identifier
from inventory_sym.report.export.writer import Block, Lifted, Writer, filled

QUADRATURE = """\
function value = quadrature(f, a, b)
    % With x = a + (b - a)*s^2, a power at the lower limit is milder.
    if a == b
        value = 0;
    else
        g = @(s) 2*s.*arrayfun(f, a + (b - a)*s.^2);
        value = (b - a)*integral(g, 0, 1, 'RelTol', 1e-11, 'AbsTol', 1e-300);
    end
end"""

_RESERVED = re.compile(
    "arguments|break|case|catch|classdef|continue|do|else|elseif|enumeration|events|for|function|global|if|methods"
    "|otherwise|parfor|persistent|properties|return|spmd|switch|try|until|unwind_protect(_cleanup)?|while"
    "|end(_try_catch|_unwind_protect|arguments|classdef|enumeration|events|for|function|if|methods|parfor|properties"
    "|spmd|switch|while)?|varargin|varargout|nargin|nargout|ans"
    "|exp|log|sqrt|realpow|erf|erfc|pi|NaN|quadrature|value|inventory_model"
)


class _Printer(OctaveCodePrinter):
    def _print_Pow(self, expr: Expr) -> str:
        """`^` would turn a negative base into a complex number without a word."""
        if expr.exp.is_Integer:
            return super()._print_Pow(expr)
        return f"realpow({self._print(expr.base)}, {self._print(expr.exp)})"


class MatlabWriter(Writer):
    language = "MATLAB"
    usage = (
        "Save this file as inventory_model.m. After model = inventory_model(), call, for example, "
        "model.{field}({arguments}). The arguments are scalars."
    )

    def reserved(self, name: str) -> bool:
        return bool(_RESERVED.fullmatch(name))

    def function_name(self, name: str) -> str:
        return f"model_{identifier(name)}"

    def comment(self, line: str) -> str:
        return f"% {line}".rstrip()

    def print(self, expr: Expr) -> str:
        return _Printer({"allow_unknown_functions": True}).doprint(expr)

    def opening(self, functions: dict[str, str]) -> list[str]:
        fields = Names(self.reserved, self.suffix)
        handles = [f"    model.{fields.fresh(field)} = @{name};" for name, field in functions.items()]
        first = "\n".join(["function model = inventory_model()", *handles, "end"])
        return [first, *([QUADRATURE] if self.integrals else [])]

    def integral(self, lifted: Lifted) -> list[str]:
        call = f"quadrature(@({lifted.variable}) {lifted.integrand}, {lifted.lower}, {lifted.upper})"
        return self.function(lifted.name, lifted.arguments, [Block((), (), call)])

    def function(self, name: str, arguments: Sequence[str], blocks: Sequence[Block]) -> list[str]:
        lines = []
        for number, block in enumerate(blocks):
            body = [f"{part} = {value};" for part, value in (*block.steps, ("value", block.result))]
            if block.tests:
                body = [f"{'elseif' if number else 'if'} {' && '.join(block.tests)}", *(f"    {s}" for s in body)]
            lines += body
        if blocks[-1].tests:
            lines += ["else", "    value = NaN;", "end"]
        lines = [f"function value = {name}({', '.join(arguments)})", *(f"    {line}" for line in lines), "end"]
        return [piece for line in lines for piece in filled(line, " ...")]

"""C99 that needs only <math.h>."""

from __future__ import annotations

import re
from collections.abc import Sequence

from sympy import Expr
from sympy.printing.c import C99CodePrinter

from inventory_sym.report.export.text import identifier
from inventory_sym.report.export.writer import Block, Lifted, Writer, filled

QUADRATURE = """\
/* The tanh-sinh rule, which copes with a power at either end. Its step is halved until the result settles. */
static double quadrature(double (*f)(double, const double *), const double *given, double a, double b)
{
    const double pi = 3.14159265358979323846;
    if (a == b) {
        return 0;
    }
    const double tolerance = 1e-11 + 2e-15*(fabs(a) + fabs(b))/fabs(b - a);
    double total = 0, magnitude = 0, previous = 0;
    for (int level = 0; level <= 10; level++) {
        const double step = ldexp(1, -level);
        for (int k = level ? 1 : 0; k <= 6 << level; k += level ? 2 : 1) {
            const double offset = 1/(1 + exp(pi*sinh(k*step)));
            const double weight = pi*cosh(k*step)*offset*(1 - offset)*(k ? 1 : 0.5);
            const double x[2] = {a + (b - a)*offset, b - (b - a)*offset};
            for (int side = 0; side < 2; side++) {
                if (x[side] != a && x[side] != b) {
                    const double term = weight*f(x[side], given);
                    total += term;
                    magnitude += fabs(term);
                }
            }
        }
        if (level >= 3 && fabs(total - 2*previous) <= tolerance*magnitude) {
            return (b - a)*step*total;
        }
        previous = total;
    }
    return NAN;
}"""

_RESERVED = re.compile(
    "alignas|alignof|asm|auto|bool|break|case|char|const|constexpr|continue|default|do|double|else|enum|extern|false"
    "|float|for|goto|if|inline|int|long|nullptr|register|restrict|return|short|signed|sizeof|static|static_assert"
    "|struct|switch|thread_local|true|typedef|typeof|typeof_unqual|union|unsigned|void|volatile|while"
    "|exp|log|pow|sqrt|cbrt|erf|erfc|fabs|quadrature|given|errno|linux|unix|i386|math_errhandling|.*_integrand"
    "|NAN|INFINITY|NULL|HUGE.*|MAXFLOAT|DOMAIN|SING|OVERFLOW|UNDERFLOW|TLOSS|PLOSS|SNAN.*|FP_.*|MATH_.*"
    "|M_(E|PI|LN|LOG|SQRT|[12]_).*"
)
"""Keywords, what the formulas call, and the macros of <math.h> and of common compilers."""


class _Printer(C99CodePrinter):
    def _print_Integer(self, expr: Expr) -> str:
        return str(expr.p) if abs(expr.p) < 2**31 else f"{expr.p}.0"

    def _print_NumberSymbol(self, expr: Expr) -> str:
        return repr(float(expr))  # M_PI and its like are not standard C.

    _print_Pi = _print_Exp1 = _print_EulerGamma = _print_NumberSymbol


class CWriter(Writer):
    language = "C"
    usage = "Compile or include this file, link with -lm, and call, for example, {function}({arguments})."

    def reserved(self, name: str) -> bool:
        return bool(_RESERVED.fullmatch(name))

    def function_name(self, name: str) -> str:
        return f"model_{identifier(name)}"

    def comment(self, line: str) -> str:
        return f"// {line}".rstrip()

    def print(self, expr: Expr) -> str:
        return _Printer({"allow_unknown_functions": True, "math_macros": {}}).doprint(expr)

    def opening(self, functions: dict[str, str]) -> list[str]:
        return ["#include <math.h>", *([QUADRATURE] if self.integrals else [])]

    def integral(self, lifted: Lifted) -> list[str]:
        used = [name for name in lifted.arguments if name in re.findall(r"\w+", lifted.integrand)]
        used = [name for name in used if name != lifted.variable]
        return [
            f"static double {lifted.name}_integrand(double {lifted.variable}, const double *given)",
            "{",
            *(f"    const double {name} = given[{index}];" for index, name in enumerate(used)),
            *filled(f"    return {lifted.integrand};"),
            "}",
            "",
            *filled(f"static double {lifted.name}({_declared(lifted.arguments)})"),
            "{",
            f"    const double given[] = {{{', '.join(used) or 0}}};",
            *filled(f"    return quadrature({lifted.name}_integrand, given, {lifted.lower}, {lifted.upper});"),
            "}",
        ]

    def function(self, name: str, arguments: Sequence[str], blocks: Sequence[Block]) -> list[str]:
        lines = [*filled(f"double {name}({_declared(arguments)})"), "{"]
        for block in blocks:
            body = [*(f"const double {part} = {value};" for part, value in block.steps), f"return {block.result};"]
            if block.tests:
                body = [f"if ({' && '.join(block.tests)}) {{", *(f"    {line}" for line in body), "}"]
            lines += [piece for line in body for piece in filled(f"    {line}")]
        return [*lines, *(["    return NAN;"] if blocks[-1].tests else []), "}"]


def _declared(arguments: Sequence[str]) -> str:
    return ", ".join(f"double {name}" for name in arguments) or "void"

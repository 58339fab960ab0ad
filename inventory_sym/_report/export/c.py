"""C99 that needs only <math.h>."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import ClassVar

from sympy import Expr
from sympy.printing.c import C99CodePrinter

from inventory_sym._report.export.rounding import UNIT
from inventory_sym._report.export.text import identifier
from inventory_sym._report.export.writer import Block, Formula, Writer, filled
from inventory_sym._syntax.functions import ANALYTIC

OPENING = """\
#include <math.h>

// A formula gives its value, and stores a bound on the error of that.
typedef double (*model__formula)(const double *given, double *error);"""

EXCESS = """\
static double model__excess(double a, double b)
{
    return fabs(a - b) < 1e-13*(fabs(a) + fabs(b)) ? 0 : a - b;
}"""

POWER_ERROR = """\
static double model__power_error(double base, double exponent, double base_error, double exponent_error)
{
    const double size = fabs(base);
    if (exponent == 0 && exponent_error == 0) {
        return 0;
    }
    if (size <= 2*base_error) {
        return exponent > 0 ? pow(3*base_error, exponent) : INFINITY;
    }
    return pow(size, exponent)*expm1(fabs(exponent)*base_error/(size - base_error) + fabs(log(size))*exponent_error);
}"""

QUADRATURE = """\
static double model__node(model__formula f, double *given, double t, double *error)
{
    const double pi = 3.14159265358979323846, odds = exp(pi*sinh(t));
    given[0] = odds/(1 + odds);
    given[1] = 1/(1 + odds);
    const double weight = pi*cosh(t)*given[0]*given[1], value = f(given, error);
    *error = weight*(*error + 4e-16*fabs(value));
    return weight*value;
}

static double model__quadrature(model__formula f, double *given, double width, double *bound)
{
    if (width == 0) {
        return *bound = 0;
    }
    double rounding, error, total = model__node(f, given, 0, &rounding);
    double magnitude = fabs(total), tail = 0, step = 0.5, change = 0;
    int reach[2] = {0, 0};
    for (int side = 0; side < 2; side++) {
        double last = 0;
        for (int k = 1; k <= 12; k++) {
            const double term = model__node(f, given, (side ? k : -k)*step, &error);
            if (!isfinite(term + error)) {
                break;
            }
            total += term, rounding += error, magnitude += fabs(term);
            reach[side] = k, last = fabs(term);
            if (k >= 7 && last < 1e-18*magnitude) {
                break;
            }
        }
        if (reach[side] < 6) {
            return *bound = NAN;
        }
        tail += last;
    }
    for (int level = 1; level <= 7; level++) {
        const double previous = total;
        step /= 2;
        for (int side = 0; side < 2; side++) {
            for (int k = 1; k < reach[side] << level; k += 2) {
                const double term = model__node(f, given, (side ? k : -k)*step, &error);
                total += term, rounding += error, magnitude += fabs(term);
            }
        }
        change = fabs(total - 2*previous);
        if (level >= 2 && !(change > 1e-12*magnitude + rounding + tail/step)) {
            break;
        }
    }
    *bound = step*(change + rounding) + tail;
    return step*total;
}"""

TRUSTED = """\
static double model__trusted(const model__formula *formulas, double *given, int count)
{
    model__formula best = 0;
    double kept = NAN, least = INFINITY, error;
    for (; *formulas; formulas++) {
        const double value = (*formulas)(given, &error);
        if (isfinite(value) && error <= 1e-10*fabs(value)) {
            return value;
        }
        if (isfinite(value) && error < least) {
            best = *formulas, kept = value, least = error;
        }
    }
    for (int k = 0; best && k < 2*count; k++) {
        const double argument = given[k/2];
        given[k/2] *= k % 2 ? 1 - 1e-6 : 1 + 1e-6;
        const double value = best(given, &error);
        given[k/2] = argument;
        if (isfinite(value) && least <= 1e-5*(fabs(value - kept) - error)) {
            return kept;
        }
    }
    return NAN;
}"""

_RESERVED = re.compile(
    "alignas|alignof|asm|auto|bool|break|case|char|const|constexpr|continue|default|do|double|else|enum|extern|false"
    "|float|for|goto|if|inline|int|long|nullptr|register|restrict|return|short|signed|sizeof|static|static_assert"
    "|struct|switch|thread_local|true|typedef|typeof|typeof_unqual|union|unsigned|void|volatile|while"
    "|pow|sqrt|cbrt|fabs|given|bound|errno|linux|unix|i386|math_errhandling"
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
    declares = True
    functions: ClassVar = {name: row.c for name, row in ANALYTIC.items() if row.c}
    helpers: ClassVar = {"excess": EXCESS, "power_error": POWER_ERROR, "quadrature": QUADRATURE, "trusted": TRUSTED}
    spellings: ClassVar = {"abs": "fabs", "nan": "NAN", "rounding": repr(UNIT)} | {
        name: f"model__{name}" for name in helpers
    }

    def reserved(self, name: str) -> bool:
        return bool(_RESERVED.fullmatch(name))

    def function_name(self, name: str) -> str:
        return f"model_{identifier(name)}"

    def comment(self, line: str) -> str:
        return f"// {line}".rstrip()

    def printer(self) -> _Printer:
        return _Printer({"allow_unknown_functions": True, "math_macros": {}})

    def opening(self, functions: dict[str, str]) -> list[str]:
        return [OPENING]

    def trusted(self, formulas: Sequence[Formula]) -> str:
        name, arguments = self.names.fresh(f"{formulas[0].name}_trusted"), formulas[0].arguments
        body = [
            f"const model__formula formulas_[] = {{{', '.join(formula.name for formula in formulas)}, 0}};",
            f"double given[] = {{{', '.join(arguments) or 0}}};",
            f"return model__trusted(formulas_, given, {len(arguments)});",
        ]
        self.definitions.append("\n".join(_defined(f"static double {name}({_declared(arguments)})", body)))
        return f"{name}({', '.join(arguments)})"

    def formula(self, formula: Formula) -> list[str]:
        body = []
        for i in formula.integrations:
            body += [
                f"double {i.error}, {i.value}__given[] = {{{', '.join(['0', '0', *i.arguments])}}};",
                f"const double {i.value} = model__quadrature({i.integrand}, {i.value}__given, {i.width}, &{i.error});",
            ]
        body += [f"const double {part} = {value};" for part, value in formula.steps]
        body += [f"*bound = {formula.error};", f"return {formula.value};"]
        used = set(re.findall(r"\w+", " ".join(body)))
        given = [f"const double {name} = given[{k}];" for k, name in enumerate(formula.arguments) if name in used]
        return _defined(f"static double {formula.name}(const double *given, double *bound)", [*given, *body])

    def function(self, name: str, arguments: Sequence[str], blocks: Sequence[Block]) -> list[str]:
        body = []
        for block in blocks:
            result = f"return {block.result};"
            body += [f"if ({' && '.join(block.tests)}) {{", f"    {result}", "}"] if block.tests else [result]
        return _defined(f"double {name}({_declared(arguments)})", [*body, "return NAN;"] if blocks[-1].tests else body)


def _defined(head: str, body: Sequence[str]) -> list[str]:
    return [*filled(head), "{", *(piece for line in body for piece in filled(f"    {line}")), "}"]


def _declared(arguments: Sequence[str]) -> str:
    return ", ".join(f"double {name}" for name in arguments) or "void"

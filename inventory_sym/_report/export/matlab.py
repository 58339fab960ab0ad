"""One function file for MATLAB and Octave, which returns the formulas as a structure of function handles."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import ClassVar

from sympy import Expr
from sympy.printing.octave import OctaveCodePrinter

from inventory_sym._report.export.rounding import UNIT
from inventory_sym._report.export.text import Names, identifier
from inventory_sym._report.export.writer import Block, Formula, Writer, filled
from inventory_sym._syntax.functions import ANALYTIC, Builtin

REAL_ONLY = """\
% NaN in place of each complex number.
function value = real_only(z)
    value = real(z);
    value(imag(z) ~= 0) = NaN;
end"""

EXCESS = """\
function value = excess_of(a, b)
    value = a - b;
    value(abs(value) < 1e-13*(abs(a) + abs(b))) = 0;
end"""

POWER_ERROR = """\
function bound = power_error(base, exponent, base_error, exponent_error)
    blank = zeros(size(base + exponent + base_error + exponent_error));
    magnitude = abs(base) + blank;
    share = abs(exponent).*base_error./(magnitude - base_error) + abs(log(magnitude)).*exponent_error;
    bound = magnitude.^exponent.*expm1(share);
    near_zero = (3*base_error + blank).^exponent;
    near_zero(exponent + blank <= 0) = Inf;
    unclear = magnitude <= 2*base_error;
    bound(unclear) = near_zero(unclear);
    bound(abs(exponent) + exponent_error + blank == 0) = 0;
end"""

QUADRATURE = """\
% Each row of given is a point, so that the integrals within an integral are computed together.
function [value, bound] = quadrature(f, given, width)
    count = size(given, 1);
    width = width + zeros(count, 1);
    [total, rounding] = quadrature_nodes(f, given, 0);
    magnitude = abs(total);
    tail = zeros(count, 1);
    reach = zeros(count, 2);
    for side = 1:2
        [terms, errors] = quadrature_nodes(f, given, (2*side - 3)*(1:12)/2);
        ended = bsxfun(@and, 1:12 >= 7, abs(terms) < 1e-18*bsxfun(@plus, magnitude, cumsum(abs(terms), 2)));
        beyond = cumsum(~isfinite(terms + errors) | [false(count, 1), ended(:, 1:11)], 2) > 0;
        terms(beyond) = 0;
        errors(beyond) = 0;
        reach(:, side) = sum(~beyond, 2);
        total = total + sum(terms, 2);
        rounding = rounding + sum(errors, 2);
        magnitude = magnitude + sum(abs(terms), 2);
        tail = tail + abs(terms(sub2ind([count, 12], (1:count)', max(reach(:, side), 1))));
    end
    value = NaN(count, 1);
    value(width == 0) = 0;
    bound = value;
    open = find(width ~= 0 & all(reach >= 6, 2));
    for level = 1:7
        if isempty(open)
            break
        end
        previous = total(open);
        step = 0.5^(level + 1);
        for side = 1:2
            t = (1:2:max(reach(open, side))*2^level)*step;
            [terms, errors] = quadrature_nodes(f, given(open, :), (2*side - 3)*t);
            beyond = bsxfun(@gt, t, reach(open, side)/2);
            terms(beyond) = 0;
            errors(beyond) = 0;
            total(open) = total(open) + sum(terms, 2);
            rounding(open) = rounding(open) + sum(errors, 2);
            magnitude(open) = magnitude(open) + sum(abs(terms), 2);
        end
        change = abs(total(open) - 2*previous);
        value(open) = step*total(open);
        bound(open) = step*(change + rounding(open)) + tail(open);
        open = open(level < 2 | change > 1e-12*magnitude(open) + rounding(open) + tail(open)/step);
    end
end

% The weighted values and errors of f, with a row for each point and a column for each node.
function [terms, errors] = quadrature_nodes(f, given, t)
    odds = exp(pi*sinh(t'));
    shares = [odds./(1 + odds), 1./(1 + odds)];
    terms = zeros(size(given, 1), numel(t));
    errors = terms;
    for first = 1:5000:numel(terms)
        batch = (first:min(first + 4999, numel(terms)))';
        [point, node] = ind2sub(size(terms), batch);
        weight = pi*cosh(reshape(t(node), [], 1)).*shares(node, 1).*shares(node, 2);
        [value, bound] = f([shares(node, :), given(point, :)]);
        terms(batch) = weight.*value;
        errors(batch) = weight.*(bound + 4e-16*abs(value));
    end
end"""

TRUSTED = """\
function kept = trusted_value(formulas, given)
    best = 0;
    least = Inf;
    for k = 1:numel(formulas)
        [value, bound] = feval(formulas{k}, given);
        if isfinite(value) && bound <= 1e-10*abs(value)
            kept = value;
            return
        elseif isfinite(value) && bound < least
            best = k;
            kept = value;
            least = bound;
        end
    end
    for k = 1:numel(given)*(best > 0)
        for scale = [1 + 1e-6, 1 - 1e-6]
            moved = given;
            moved(k) = scale*given(k);
            [value, bound] = feval(formulas{best}, moved);
            if isfinite(value) && least <= 1e-5*(abs(value - kept) - bound)
                return
            end
        end
    end
    kept = NaN;
end"""

_RESERVED = re.compile(
    "arguments|break|case|catch|classdef|continue|do|else|elseif|enumeration|events|for|function|global|if|methods"
    "|otherwise|parfor|persistent|properties|return|spmd|switch|try|until|unwind_protect(_cleanup)?|while"
    "|end(_try_catch|_unwind_protect|arguments|classdef|enumeration|events|for|function|if|methods|parfor|properties"
    "|spmd|switch|while)?|varargin|varargout|nargin|nargout|ans"
    "|abs|exp|log|sqrt|erf|erfc|pi|NaN|given|value|bound|inventory_model"
    "|real_only|excess_of|power_error|quadrature|trusted_value"
)


class _Printer(OctaveCodePrinter):
    def _print_Pow(self, expr: Expr) -> str:
        """`^` would turn a negative base into a complex number without a word."""
        if expr.exp.is_Integer:
            return super()._print_Pow(expr)
        return f"real_only(({self._print(expr.base)}).^({self._print(expr.exp)}))"


class MatlabWriter(Writer):
    language = "MATLAB"
    usage = (
        "Save this file as inventory_model.m. After model = inventory_model(), call, for example, "
        "model.{field}({arguments}). The arguments are scalars."
    )
    functions: ClassVar = {name: row.matlab for name, row in ANALYTIC.items() if row.matlab}
    helpers: ClassVar = {"excess": EXCESS, "power_error": POWER_ERROR, "quadrature": QUADRATURE, "trusted": TRUSTED}
    spellings: ClassVar = {
        "abs": "abs",
        "nan": "NaN",
        "rounding": repr(UNIT),
        "excess": "excess_of",
        "power_error": "power_error",
    }

    def reserved(self, name: str) -> bool:
        return bool(_RESERVED.fullmatch(name))

    def function_name(self, name: str) -> str:
        return f"model_{identifier(name)}"

    def comment(self, line: str) -> str:
        return f"% {line}".rstrip()

    def printer(self) -> _Printer:
        return _Printer({"allow_unknown_functions": True})

    def call(self, row: Builtin, name: str, arguments: str) -> str:
        """On a branch cut, MATLAB gives a complex number without a word."""
        return f"real_only({name}({arguments}))" if row.acb else f"{name}({arguments})"

    def opening(self, functions: dict[str, str]) -> list[str]:
        fields = Names(self.reserved, self.suffix)
        handles = [f"    model.{fields.fresh(field)} = @{name};" for name, field in functions.items()]
        first = "\n".join(["function model = inventory_model()", *handles, "end"])
        return [first, REAL_ONLY]

    def trusted(self, formulas: Sequence[Formula]) -> str:
        handles = ", ".join(f"@{formula.name}" for formula in formulas)
        return f"trusted_value({{{handles}}}, [{', '.join(formulas[0].arguments) or 0}])"

    def formula(self, formula: Formula) -> list[str]:
        columns = {name: str(k) for k, name in enumerate(formula.arguments, 1)}
        body = [f"{name} = given(:, {k});" for name, k in columns.items()]
        for i in formula.integrations:
            given = f"given(:, [{', '.join(columns[name] for name in i.arguments)}])"
            body.append(f"[{i.value}, {i.error}] = quadrature(@{i.integrand}, {given}, {i.width});")
        steps = (*formula.steps, ("value", formula.value), ("bound", formula.error))
        return _defined(f"[value, bound] = {formula.name}(given)", [*body, *(f"{part} = {v};" for part, v in steps)])

    def function(self, name: str, arguments: Sequence[str], blocks: Sequence[Block]) -> list[str]:
        body = []
        for number, block in enumerate(blocks):
            result = f"value = {block.result};"
            test = f"{'elseif' if number else 'if'} {' && '.join(block.tests)}"
            body += [test, f"    {result}"] if block.tests else [result]
        if blocks[-1].tests:
            body += ["else", "    value = NaN;", "end"]
        return _defined(f"value = {name}({', '.join(arguments)})", body)


def _defined(head: str, body: Sequence[str]) -> list[str]:
    lines = [f"function {head}", *(f"    {line}" for line in body), "end"]
    return [piece for line in lines for piece in filled(line, " ...")]

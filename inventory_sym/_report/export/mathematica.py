"""Wolfram Language definitions. Without an integral in them, they also take symbolic arguments."""

from __future__ import annotations

from collections.abc import Sequence
from typing import ClassVar

from sympy.printing.mathematica import MCodePrinter

from inventory_sym._report.export.rounding import UNIT
from inventory_sym._report.export.text import identifier
from inventory_sym._report.export.writer import Block, Formula, Writer, filled
from inventory_sym._syntax.functions import ANALYTIC, Builtin

EXCESS = """\
helpExcess[a_, b_] := If[TrueQ[Abs[a - b] < 1.*^-13*(Abs[a] + Abs[b])], 0, a - b];"""

POWER_ERROR = """\
helpPowerError[base_, exponent_, baseError_, exponentError_] := Which[
    exponent == 0 && exponentError == 0, 0,
    Abs[base] <= 2*baseError, If[exponent > 0, (3*baseError)^exponent, Infinity],
    True, With[{share = Abs[exponent]*baseError/(Abs[base] - baseError) + Abs[Log[Abs[base]]]*exponentError},
        Abs[base]^exponent*share*Exp[share]]];"""

QUADRATURE = """\
helpNode[f_, given_, t_] := Module[{odds = Exp[Pi*Sinh[N[t]]], passed, left, value, error},
    passed = odds/(1 + odds); left = 1/(1 + odds);
    {value, error} = helpAttempt[f, Join[{passed, left}, given]];
    Pi*Cosh[N[t]]*passed*left*{value, error + 4.*^-16*Abs[value], Abs[value]}];

helpQuadrature[f_, given_, width_] := If[TrueQ[width == 0], {0, 0},
    Module[{sums = helpNode[f, given, 0], node, last, tail = 0, reach = {0, 0}, previous, step, change},
        Do[
            last = 0;
            Do[
                node = helpNode[f, given, (2*side - 3)*k/2];
                If[!VectorQ[node, NumberQ], Break[]];
                sums += node; reach[[side]] = k; last = node[[3]];
                If[k >= 7 && TrueQ[last < 1.*^-18*sums[[3]]], Break[]],
                {k, 12}];
            tail += last,
            {side, 2}];
        If[Min[reach] < 6, {Indeterminate, Indeterminate},
            Do[
                previous = sums[[1]]; step = 2^(-level - 1);
                Do[sums += helpNode[f, given, (2*side - 3)*k*step], {side, 2}, {k, 1, reach[[side]]*2^level, 2}];
                change = Abs[sums[[1]] - 2*previous];
                If[level >= 2 && !TrueQ[change > 1.*^-12*sums[[3]] + sums[[2]] + tail/step], Break[]],
                {level, 7}];
            {step*sums[[1]], step*(change + sums[[2]]) + tail}]]];"""

TRUSTED = """\
helpAttempt[formula_, given_] := With[{pair = Quiet[N[formula @@ given]]},
    If[VectorQ[pair, NumberQ] && FreeQ[pair, Complex], pair, {Indeterminate, Indeterminate}]];

helpTrusted[formulas_, given_ /; VectorQ[given, NumericQ]] := Quiet[Catch[
    Module[{best = None, kept, least = Infinity, value, error},
        Do[
            {value, error} = helpAttempt[formula, N[given]];
            If[TrueQ[error <= 1.*^-10*Abs[value]], Throw[value]];
            If[TrueQ[error < least], best = formula; kept = value; least = error],
            {formula, formulas}];
        If[best =!= None, Do[
            {value, error} = helpAttempt[best, ReplacePart[N[given], k -> scale*given[[k]]]];
            If[TrueQ[least <= 1.*^-5*(Abs[value - kept] - error)], Throw[kept]],
            {k, Length[given]}, {scale, {1.000001, 0.999999}}]];
        Indeterminate]]];

(* A formula without an integral also takes symbols, exact numbers and numbers of any precision. *)
helpClosed[formulas_, given_] := If[VectorQ[given, NumericQ] && Precision[given] === MachinePrecision,
    helpTrusted[formulas, given], First[First[formulas] @@ given]];"""

_OWN = tuple(f"help{name}" for name in ("Excess", "PowerError", "Node", "Quadrature", "Attempt", "Trusted", "Closed"))


class MathematicaWriter(Writer):
    """Every built-in name begins with a capital and an underscore is a pattern, so names here have neither."""

    language = "Mathematica"
    usage = "Load this file with Get and call, for example, {function}[{arguments}]."
    suffix = "x"
    functions: ClassVar = {name: row.mathematica for name, row in ANALYTIC.items() if row.mathematica}
    helpers: ClassVar = {"excess": EXCESS, "power_error": POWER_ERROR, "quadrature": QUADRATURE, "trusted": TRUSTED}
    spellings: ClassVar = {
        "abs": "Abs",
        "nan": "Indeterminate",
        "rounding": f"({UNIT!r})".replace("e", ".*^"),
        "excess": "helpExcess",
        "power_error": "helpPowerError",
    }

    def reserved(self, name: str) -> bool:
        return name in _OWN

    def variable_name(self, name: str) -> str:
        word = identifier(name).replace("_", "")
        return word if word[0].islower() else f"x{word}"

    def function_name(self, name: str) -> str:
        word = identifier(name).replace("_", "")
        return f"model{word[0].upper()}{word[1:]}"

    def comment(self, line: str) -> str:
        return f"(* {line} *)" if line else ""

    def printer(self) -> MCodePrinter:
        return MCodePrinter()

    def call(self, row: Builtin, name: str, arguments: str) -> str:
        return f"{name}[{arguments}]"

    def opening(self, functions: dict[str, str]) -> list[str]:
        names = [*_OWN, *(definition.partition("[")[0] for definition in self.definitions), *functions]
        return ["\n".join(filled(f"ClearAll[{', '.join(names)}];"))]

    def trusted(self, formulas: Sequence[Formula]) -> str:
        helper = "helpTrusted" if formulas[0].integrations else "helpClosed"
        return f"{helper}[{{{', '.join(f.name for f in formulas)}}}, {{{', '.join(formulas[0].arguments)}}}]"

    def formula(self, formula: Formula) -> list[str]:
        calls = [
            (f"{{{i.value}, {i.error}}}", f"helpQuadrature[{i.integrand}, {{{', '.join(i.arguments)}}}, {i.width}]")
            for i in formula.integrations
        ]
        local = [name for i in formula.integrations for name in (i.value, i.error)] + [p for p, _ in formula.steps]
        body = [f"    {part} = {value};" for part, value in (*calls, *formula.steps)]
        head = f"{_head(formula.name, formula.arguments)} Module[{{{', '.join(local)}}},"
        lines = [head, *body, f"    {{{formula.value}, {formula.error}}}];"]
        return [piece for line in lines for piece in filled(line)]

    def function(self, name: str, arguments: Sequence[str], blocks: Sequence[Block]) -> list[str]:
        head = _head(name, arguments)
        if not blocks[-1].tests:
            return filled(f"{head} {blocks[-1].result};")
        rows = [f"    {{{block.result}, {' && '.join(block.tests)}}}" for block in blocks]
        lines = [f"{head} Piecewise[{{", *(f"{row}," for row in rows[:-1]), rows[-1], "}, Indeterminate];"]
        return [piece for line in lines for piece in filled(line)]


def _head(name: str, arguments: Sequence[str]) -> str:
    return f"{name}[{', '.join(f'{argument}_' for argument in arguments)}] :="

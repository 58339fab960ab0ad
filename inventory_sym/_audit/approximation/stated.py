"""The verdict on an equation under the approximation that its file states."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from inventory_sym._audit.equations.compare import compare
from inventory_sym._audit.verdict import Verdict
from inventory_sym._paper.statement import Approximation, Equation
from inventory_sym._symbolic.approximate import Recipe, Stage, approximate_derivation
from inventory_sym._symbolic.derivation import Derivation
from inventory_sym._symbolic.series.polynomials import Polynomials
from inventory_sym._syntax import tree
from inventory_sym._syntax.build import unbracketed


def compare_as_stated(derivation: Derivation, equation: Equation) -> Verdict:
    """The verdict under the first reading, unless another is right, or may be."""
    if equation.printed is None or not equation.approximation:
        return compare(derivation, equation)
    verdicts = []
    for reading, approximation in _readings(derivation, equation):
        verdict = compare(reading, equation)
        if verdict.outcome == "agrees":
            return replace(verdict, interpretation=replace(verdict.interpretation, stated=approximation))
        verdicts.append(verdict)
    return next((verdict for verdict in verdicts if verdict.outcome == "undecided"), verdicts[0])


def as_stated(derivation: Derivation, equation: Equation) -> Derivation:
    """The first reading, of which the witness, the cause and the repair of a wrong formula speak."""
    return next(_readings(derivation, equation))[0]


def _readings(derivation: Derivation, equation: Equation) -> Iterator[tuple[Derivation, Approximation]]:
    """The ways to make the stated approximation, the likeliest first, and last the model without any polynomial.

    Papers print exact formulas before they approximate, so a function that the formula writes out is not replaced.
    The degrees of the small symbols apply in each reading, when the two sides are compared.
    """
    model, stated = derivation.model, equation.approximation
    written = functions_in(equation.printed)
    made = replace(stated, exp=None if "exp" in written else stated.exp, log=None if "log" in written else stated.log)
    if equation.optimum and made != stated:
        recipe = Recipe(Polynomials(stated.exp, stated.log))
        yield approximate_derivation(model, recipe).sparing(*unapproximated(equation)), stated
    if made.exp or made.log:
        for stage in stages(equation):
            yield approximate_derivation(model, Recipe(Polynomials(made.exp, made.log), stage=stage)), made
    else:
        yield derivation, made
    for stage in stages(equation) if model.small and (stated.exp or stated.log) else ():
        recipe = Recipe(Polynomials(stated.exp, stated.log, only_small=True), stage=stage)
        reading = approximate_derivation(model, recipe)
        yield reading.sparing(equation.printed) if made != stated else reading, stated
    if stated.degrees and not set(model.small).isdisjoint(model.decisions):  # cut, and then differentiated
        yield approximate_derivation(model, Recipe(Polynomials(made.exp, made.log), stated.degrees)), made
    if made.exp or made.log:
        yield derivation, Approximation(stated.degrees)


def unapproximated(equation: Equation) -> tuple[tree.Node | None, ...]:
    """The printed formula; and `of` too, where an approximate optimum is put into an exact formula."""
    exact = equation.optimum and not functions_in(equation.printed).isdisjoint(("exp", "log"))
    return (equation.printed, equation.of) if exact else (equation.printed,)


def functions_in(formula: tree.Node | None) -> set[str]:
    """The names of the functions that a formula writes out, with e^x as exp."""
    nodes = list(tree.walk(formula)) if formula else []
    powers = (node for node in nodes if isinstance(node, tree.Power) and unbracketed(node.base) == tree.Name("e"))
    return {node.name for node in nodes if isinstance(node, tree.Call)} | {"exp" for _ in powers}


def stages(equation: Equation) -> tuple[Stage, ...]:
    """The stages at which authors may have approximated."""
    slope = equation.of is not None and any(isinstance(node, tree.Derivative) for node in tree.walk(equation.of))
    return ("quantity", "stock", "slope") if slope else ("quantity", "stock")

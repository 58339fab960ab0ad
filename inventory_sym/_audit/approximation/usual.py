"""The field's usual approximations, which are tried before a formula is called a mistake.

The model is approximated and the printed formula is taken as it stands, so that no error in it is cut away. Each trial
is made in numbers at one point, and only one that passes there is put to a proof.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, product

from sympy import Add, Expr, Pow, S, exp

from inventory_sym._audit.approximation.fairness import is_fair, logarithms, symbols_that_matter, true_parts
from inventory_sym._audit.approximation.stated import functions_in, stages, unapproximated
from inventory_sym._audit.equations.compare import decide
from inventory_sym._audit.equations.equal import FURTHER
from inventory_sym._audit.equations.sides import Sides, sides_of
from inventory_sym._audit.equations.small_times import is_among
from inventory_sym._audit.equations.total_derivative import along_ties
from inventory_sym._audit.verdict import Verdict
from inventory_sym._core.deadline import TimeLimitError
from inventory_sym._core.errors import InventorySymError
from inventory_sym._numeric.ball import enclose
from inventory_sym._paper.approximations import in_words
from inventory_sym._paper.statement import Approximation, Equation, Model, Order
from inventory_sym._symbolic.approximate import ApproximateDerivation, Recipe, approximate_derivation
from inventory_sym._symbolic.derivation import Derivation
from inventory_sym._symbolic.expressions import Quad, differentiate, symbols_in
from inventory_sym._symbolic.series.polynomials import Polynomials
from inventory_sym._symbolic.series.truncation import NoSeriesError, has_small, is_small
from inventory_sym._syntax import tree

_EXP_DEGREES = (2, 3, 1)
_LOG_DEGREES = (1, 2)
_STAGES = {"stock": ", in the stock level", "quantity": "", "slope": ", after differentiating"}
_BITS = 192


@dataclass(frozen=True)
class Excuse:
    """A usual approximation under which a formula is proved right."""

    words: str
    dropped: frozenset[str] = frozenset()
    """The small symbols that it drops."""
    keeps_small: bool = True
    """False if no small symbol is left in the formula, which then looks like one that has merely lost its terms."""


def usual_approximation(derivation: Derivation, equation: Equation) -> Excuse | None:
    """The first that makes the formula right."""
    exact = sides_of(derivation, equation)
    for recipe in _recipes(derivation, equation, exact):
        try:
            approximate = approximate_derivation(derivation.model, recipe).sparing(*unapproximated(equation))
            pieces = sides_of(approximate, equation)
            readings = chain([pieces], along_ties(approximate, equation))
            proved = any(_is_proved(approximate, equation, reading) for reading in readings)
            if proved and is_fair(approximate, exact, pieces):
                return _excuse(approximate, pieces)
        except TimeLimitError:
            raise
        except InventorySymError:  # the approximate model has no such value, as when it has no stationary point
            continue
    return None


def _recipes(derivation: Derivation, equation: Equation, exact: Sequence[Sides]) -> Iterator[Recipe]:
    """Those that can make a difference to this claim, the simplest first."""
    model, written = derivation.model, set() if equation.optimum else functions_in(equation.printed)
    values = [value for sides in exact for value in true_parts(sides)]
    exponents = {power.exp for value in values for power in value.atoms(exp)}
    exps = [n for n in _EXP_DEGREES if exponents and not _is_within_order(values, exponents, n, equation.order)]
    logs = _LOG_DEGREES if any(map(logarithms, values)) else ()
    degrees = [*((n, None) for n in exps), *product([None], logs), *product(exps, logs)]
    every = [Polynomials(n, m) for n, m in degrees if not (n and "exp" in written) and not (m and "log" in written)]
    mixed = any(not has_small(term) for exponent in exponents for term in Add.make_args(exponent.expand()))
    if mixed and any(map(has_small, exponents)):
        every += [Polynomials(n, m, only_small=True) for n, m in degrees if n]
    for stage, polynomials in product(stages(equation), every):
        yield Recipe(polynomials, stage=stage)

    small = [name for name in model.small if name not in model.decisions]
    present = {symbol.name for value in values for symbol in symbols_in(value)} - _names_in(equation.printed)
    choices = [*([name] for name in small), *([other for other in small if other != name] for name in small)]
    drops = dict.fromkeys(tuple((name, 0) for name in names if name in present) for names in choices if len(small) > 1)
    for polynomials, dropped in product([Polynomials(), *(p for p in every if p.exp == 2 and not p.log)], drops):
        if dropped:
            yield Recipe(polynomials, dropped)

    if exponents and "exp" not in written and len(model.decisions) == 1 and _is_about_objective(equation, model):
        yield Recipe(degrees=((model.decisions[0], 1),))


def _names_in(formula: tree.Node | None) -> set[str]:
    return {node.name for node in tree.walk(formula) if isinstance(node, tree.Name)} if formula else set()


def _is_within_order(values: Sequence[Expr], exponents: Collection[Expr], degree: int, order: Order) -> bool:
    """Whether the polynomial errs only beyond the order: its argument is small, and nothing small divides it.

    Integrating an exponential whose exponent is linear in time does divide by its rate.
    """
    if order == "exact" or degree < order or not all(map(is_small, exponents)):
        return False
    variables = {integral.args[1] for value in values for integral in value.atoms(Quad)}
    slopes = ((x, differentiate(exponent, x)) for exponent in exponents for x in variables & symbols_in(exponent))
    divisors = (power.base for value in values for power in value.atoms(Pow) if power.exp.is_negative)
    return all(x in symbols_in(slope) for x, slope in slopes) and not any(map(has_small, divisors))


def _is_about_objective(equation: Equation, model: Model) -> bool:
    of = equation.of
    while isinstance(of, tree.Derivative):
        of = of.body
    return equation.optimum or of == model.objective


def _is_proved(derivation: Derivation, equation: Equation, pieces: Sequence[Sides]) -> bool:
    if not equation.up_to_factor and any(map(_differs_at_a_glance, pieces)):
        return False
    return _agrees(derivation, equation, pieces) and not any(
        _hides_a_term(derivation, equation, sides) for sides in pieces if not sides.is_empty
    )


def _agrees(derivation: Derivation, equation: Equation, pieces: Sequence[Sides]) -> bool:
    return decide(derivation, equation, pieces, witness=False)[0].outcome == "agrees"


def _hides_a_term(derivation: Derivation, equation: Equation, sides: Sides) -> bool:
    """Whether the order cuts off a printed term that the approximate model lacks, as after theta^2 for theta."""
    if sides.order == "exact":
        return False
    further = replace(sides.under(()), order=sides.order + FURTHER, degrees=())
    try:
        beyond = {d: part for d, part in further.printed.items() if d > sides.order and not further.vanishes(part)}
    except NoSeriesError:
        return False
    if not beyond or max(beyond) == further.order:  # the terms of an endless series are not the authors'
        return False
    last = replace(further, order=math.ceil(max(beyond)))
    if not equation.up_to_factor and all(is_among(last, p, last.derived.get(d, S.Zero)) for d, p in beyond.items()):
        return False
    return not _agrees(derivation, equation, [last.under(sides.piece.ties)])


def _differs_at_a_glance(sides: Sides) -> bool:
    """At the first admissible point, which is where a witness is sought first."""
    if sides.is_empty or (point := next(sides.points(), None)) is None:
        return False
    gap = enclose(Add(*sides.printed.values()) - Add(*sides.derived.values()), point, _BITS)
    return bool(gap > 0 or gap < 0)


def _excuse(derivation: ApproximateDerivation, pieces: Sequence[Sides]) -> Excuse:
    model, recipe = derivation.model, derivation.recipe
    cut = frozenset(name for name, _ in recipe.degrees)
    if not cut.isdisjoint(model.decisions):
        cycle = model.spellings[model.decisions[0]]
        return Excuse(f"a short cycle, with the terms beyond the first power of {cycle} dropped")
    polynomials = recipe.polynomials
    words = in_words(Approximation(recipe.degrees, polynomials.exp, polynomials.log), model)
    words += ", where x is small" * polynomials.only_small + _STAGES[recipe.stage]
    left = (symbol for sides in pieces for symbol in symbols_that_matter(sides, true_parts(sides)))
    return Excuse(words, cut, not cut or not set(derivation.small).isdisjoint(left))


def from_exact_formulas(derivation: Derivation, equation: Equation, earlier: Sequence[Verdict]) -> Derivation | None:
    """The likeliest approximation, if the formula has no exponential and may come from a wrong one that has."""
    wrong = (verdict.equation.printed for verdict in earlier if verdict.is_mistake)
    if "exp" in functions_in(equation.printed) or not any("exp" in functions_in(formula) for formula in wrong):
        return None
    return approximate_derivation(derivation.model, Recipe(Polynomials(exp=2))).sparing(equation.printed)

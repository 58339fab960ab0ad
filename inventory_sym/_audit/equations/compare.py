"""The verdict on one printed equation, over all the pieces that it speaks of."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Literal

from sympy import Add, Expr, Pow

from inventory_sym._audit.equations.equal import Judgement, decide_equal
from inventory_sym._audit.equations.proportional import decide_proportional
from inventory_sym._audit.equations.rational_points import RationalPoint
from inventory_sym._audit.equations.restate import restated
from inventory_sym._audit.equations.sides import Sides, sides_of
from inventory_sym._audit.equations.small_times import decide_short
from inventory_sym._audit.equations.total_derivative import along_ties
from inventory_sym._audit.verdict import Verdict
from inventory_sym._core.deadline import TimeLimitError, time_limit
from inventory_sym._core.errors import ComputationError, InventorySymError
from inventory_sym._paper.statement import Equation
from inventory_sym._symbolic.algebra.tidy import tidy
from inventory_sym._symbolic.calculus.integrate import close
from inventory_sym._symbolic.derivation import Derivation
from inventory_sym._symbolic.expressions import is_undefined, standard_sympy, symbols_in
from inventory_sym._symbolic.output.from_sympy import to_tree
from inventory_sym._symbolic.series.truncation import NoSeriesError, has_small
from inventory_sym._symbolic.signs.inequality import Inequality, halved
from inventory_sym._syntax import tree

__all__ = ["Sides", "compare", "decide", "sides_of"]

_SAME_OPTIMUM = 1e-6


def compare(derivation: Derivation, equation: Equation) -> Verdict:
    """Raises `ComputationError` where the work cannot be done; `check_equations` makes that `undecided`."""
    if equation.printed is None:
        return Verdict(equation, "unreadable", equation.unreadable)
    derivation.prove(equation.order)
    pieces = sides_of(derivation, equation)
    decision, sides = decide(derivation, equation, pieces)
    proof = _proof(equation, pieces)
    for total in along_ties(derivation, equation) if decision.outcome != "agrees" else ():
        other, place = decide(derivation, equation, total)
        eliminated = decision.outcome == "disagrees" and not any(part.piece.ties for part in total)
        if other.outcome != "disagrees" or eliminated:  # no accusation while either reading may be right
            pieces, decision, sides = total, other, place
            if other.outcome == "agrees":
                proof += " The derivative is taken along the ties."
                break
    reading: Literal["as-stated", "along-ties", "before-jump", "small-times"]
    reading = "along-ties" if sides.following else "as-stated"
    if decision.outcome != "agrees" and _may_jump(derivation, equation):
        before = sides_of(derivation, equation, before_jumps=True)
        if (found := decide(derivation, equation, before, witness=False))[0].outcome == "agrees":
            pieces, (decision, sides) = before, found
            reading = "before-jump"
            proof += " The stock is taken just before its jump."
    if explicit := _explicit(derivation, equation, pieces, decision):
        pieces, decision, sides = explicit
    if decision.small_times:
        reading = "small-times"
        proof += " The times below a small decision count as small."
        pieces = tuple(one.substituted(one.times_below_small()) for one in pieces)
        sides = sides.substituted(sides.times_below_small())
    following = tuple(x.name for x in sides.following)
    verdict = Verdict(equation, decision.outcome, decision.reason or proof, reading=reading, following=following)
    if decision.outcome == "disagrees":
        where = _where(derivation, sides.piece.conditions)
        verdict = replace(verdict, where=where, failing_order=decision.order, witness=decision.witness)
    if decision.factor is not None:
        verdict = replace(verdict, factor=_tree(derivation, decision.factor))
    if not equation.optimum:
        with suppress(NoSeriesError):
            verdict = replace(verdict, derived=_derived(derivation, pieces))
            if decision.outcome == "disagrees" and not equation.up_to_factor:
                true, printed = sides.piece.values[:2]
                verdict = replace(verdict, difference=_tree(derivation, Add(*sides.expand(printed - true).values())))
    return verdict


def _may_jump(derivation: Derivation, equation: Equation) -> bool:
    """Whether `of` asks for a stock at the very time of a delivery, where it has two levels."""
    assert equation.of is not None
    jumps = {tree.Call(phase.stock, (phase.start,)) for phase in derivation.model.phases[1:] if phase.condition}
    return not jumps.isdisjoint(tree.walk(equation.of))


def _explicit(
    derivation: Derivation, equation: Equation, pieces: Sequence[Sides], decision: Judgement
) -> tuple[tuple[Sides, ...], Judgement, Sides] | None:
    """The claim without a tied decision that its authors did without. That shows the verdict, and never changes it."""
    of_decisions = all(symbols_in(sides.piece.values[0]) <= set(derivation.decisions) for sides in pieces)
    if equation.optimum or equation.up_to_factor or not (of_decisions or decision.outcome == "disagrees"):
        return None
    with suppress(ComputationError), time_limit(math.inf):
        explicit = tuple(sides.solved_for(derivation.decisions) for sides in pieces)
        if explicit != tuple(pieces):
            again, sides = decide(derivation, equation, explicit)
            return (explicit, again, sides) if again.outcome == decision.outcome else None
    return None


def decide(
    derivation: Derivation,
    equation: Equation,
    pieces: Sequence[Sides],
    *,
    witness: bool = True,
    as_printed: bool = False,
) -> tuple[Judgement, Sides]:
    """The decision that settles the claim, and its piece: the earliest failure, else a doubt, else a proof.

    Pieces that were sides `as_printed` have an optimum of their own, so any stationary point may be a witness.
    """
    equation = replace(equation, optimum=False) if as_printed else equation
    decisions = []
    for sides in pieces:
        try:
            decision = _decide_piece(derivation, equation, sides, witness)
        except NoSeriesError as error:
            decision = _decide_without_series(derivation, equation, sides, witness, error)
        if decision is not None:
            decisions.append((decision, sides))
            if decision.outcome != "agrees" and (not witness or (decision.witness and not decision.order)):
                break
    if not decisions:
        raise ComputationError("`when` and the ties hold together nowhere that both sides have a value")
    ranks = {"disagrees": 0, "undecided": 1, "agrees": 2}
    return min(decisions, key=lambda pair: (ranks[pair[0].outcome], pair[0].order or 0, not pair[0].small_times))


def _decide_piece(derivation: Derivation, equation: Equation, sides: Sides, witness: bool) -> Judgement | None:
    ties = sides.piece.ties
    # At the optimum of a small decision a parameter is small too, which a series without the ties does not know.
    shrinks = equation.optimum and not set(derivation.small).isdisjoint(derivation.decisions)
    untied = replace(sides, order="exact") if shrinks else sides
    for fewer in [(), *((tie,) for tie in ties if len(ties) > 1 and not equation.optimum)] if ties else ():
        if _is_proved(partial(decide_equal, untied.under(fewer), witness=False)):  # a proof with fewer ties is simpler
            return Judgement("agrees")
    if sides.piece.pins and any(map(is_undefined, sides.values[:2])):
        return None  # as 1/theta on the border theta = 0, of which the authors say nothing
    if sides.is_empty:
        if sides.admissible.pinch is None or not _claims_borders(equation):
            return None
        return _decide_piece(derivation, equation, sides.under((*ties, sides.admissible.pinch)), witness)
    for again in restated(sides, up_to_factor=equation.up_to_factor):
        if _is_proved(partial(_decide_solved, derivation, equation, again, False)):
            return Judgement("agrees")
    decision = _decide_stated_or_short(derivation, equation, sides, witness)
    others = frozenset().union(*map(symbols_in, ties)) - {*sides.solved, *derivation.small}
    for symbol in sorted(others, key=lambda s: s.name) if witness and decision.outcome == "undecided" else ():
        again = replace(sides, preferred=(symbol,))  # a root may simplify only for one choice of free symbols
        if _is_proved(partial(_decide_solved, derivation, equation, again, False)):
            return Judgement("agrees")
    return decision


def _claims_borders(equation: Equation) -> bool:
    """A derivative has no value where a formula changes."""
    assert equation.of is not None
    return not (equation.optimum or any(isinstance(node, tree.Derivative) for node in tree.walk(equation.of)))


def _decide_stated_or_short(derivation: Derivation, equation: Equation, sides: Sides, witness: bool) -> Judgement:
    """A proof as stated comes first. Otherwise the times in a short cycle are small, as they must be in the limit."""
    decide_one = partial(_decide_solved, derivation, equation, witness=witness)
    if sides.order != "exact" and sides.times_below_small():
        if _is_proved(partial(decide_one, sides, witness=False)):
            return decide_one(sides)
        with suppress(NoSeriesError):
            if decision := decide_short(sides, decide_one, up_to_factor=equation.up_to_factor):
                return decision
    decision = decide_one(sides)
    return replace(decision, small_times=sides.small_times)


def _is_proved(attempt: Callable[[], Judgement]) -> bool:
    try:
        return attempt().outcome == "agrees"
    except TimeLimitError:
        raise
    except ComputationError:
        return False


def _decide_solved(derivation: Derivation, equation: Equation, sides: Sides, witness: bool) -> Judgement:
    if equation.up_to_factor:
        return decide_proportional(sides, witness=witness)
    if equation.optimum:
        return decide_equal(sides, witness=witness, accept=lambda point: _is_optimum(derivation, sides, point))
    return decide_equal(sides, witness=witness)


def _decide_without_series(
    derivation: Derivation, equation: Equation, sides: Sides, witness: bool, error: NoSeriesError
) -> Judgement | None:
    """An exact proof still settles it, and so does a witness at whole exponents, where alpha^beta has a series."""
    decision = _decide_piece(derivation, equation, replace(sides, order="exact"), False)
    if decision is None or decision.outcome == "agrees":
        return decision
    powers = (power for value in sides.piece.values for power in value.atoms(Pow) if has_small(power.base))
    exponents = sorted({symbol for power in powers for symbol in symbols_in(power.exp)}, key=lambda s: s.name)
    for whole in (2, 1) if witness and exponents else ():
        pinned = replace(sides.piece, ties=(*(symbol - whole for symbol in exponents), *sides.piece.ties))
        with suppress(NoSeriesError):
            decision = _decide_piece(derivation, equation, replace(sides, piece=pinned), True)
            if decision is not None and decision.outcome == "disagrees":
                return decision
    return Judgement("undecided", f"The two sides are not provably equal, and {error}.")


def _is_optimum(derivation: Derivation, sides: Sides, point: RationalPoint) -> bool:
    """A stationary point may be a maximum or a lesser minimum, of which the claim says nothing."""
    from inventory_sym._optimise.optimise import optimise
    from inventory_sym._optimise.problem import Problem

    values = {symbol.name: float(value) for symbol, value in (sides.admissible.completed(point) or point).items()}
    try:
        solution = optimise(Problem(derivation, values))
    except InventorySymError:
        return False
    return all(
        abs(solution.values.get(x.name, float("inf")) - values[x.name]) <= _SAME_OPTIMUM * abs(values[x.name])
        for x in derivation.decisions
    )


def _proof(equation: Equation, pieces: Sequence[Sides]) -> str:
    claim = (
        "The ratio of the two conditions is finite and non-zero"
        if equation.up_to_factor
        else "The difference reduces to zero"
    )
    extent = "exactly" if equation.order == "exact" else f"through order {equation.order}"
    if equation.optimum:
        return f"{claim}, {extent}, at every stationary point."
    return f"{claim}, {extent}{', wherever the ties hold' if any(sides.piece.ties for sides in pieces) else ''}."


def _derived(derivation: Derivation, pieces: Sequence[Sides]) -> tree.Node:
    branches = [
        tree.Branch(
            _tree(derivation, Add(*sides.expand(sides.piece.values[0]).values())),
            tuple(_comparison(derivation, c) for c in sides.piece.conditions if c.source == "case"),
        )
        for sides in pieces
    ]
    last = branches[-1].value
    while branches and branches[-1].value == last:
        branches.pop()
    return tree.Piecewise((*branches, tree.Branch(last, ()))) if branches else last


def _where(derivation: Derivation, conditions: Sequence[Inequality]) -> tuple[tree.Comparison, ...]:
    """A pair of conditions that pins a border is one equation."""
    links = ((c, _comparison(derivation, c, closed=True)) for c in halved(conditions))
    return tuple(replace(link, operator="=") if c.pinned else link for c, link in links)


def _comparison(derivation: Derivation, inequality: Inequality, *, closed: bool = False) -> tree.Comparison:
    """Left open, its integrals read back as the very condition that made the case."""
    lesser, greater = (
        _tree(derivation, close(side)) if closed else to_tree(standard_sympy(side), declared=derivation.model.spellings)
        for side in (inequality.lesser, inequality.greater)
    )
    return tree.Comparison(lesser, "<" if inequality.strict else "<=", greater)


def _tree(derivation: Derivation, expr: Expr) -> tree.Node:
    shown = standard_sympy(tidy(expr, derivation.small))
    return to_tree(shown, small=[standard_sympy(s) for s in derivation.small], declared=derivation.model.spellings)

"""One case of a model as a smooth problem of minimising, compiled once for all parameters."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, lru_cache

from sympy import Expr, S, Symbol

from inventory_sym._numeric.careful import closed_or_none
from inventory_sym._numeric.evaluate import float_form
from inventory_sym._numeric.pieces import sides
from inventory_sym._numeric.program import Program, compile_program
from inventory_sym._paper.statement import Order
from inventory_sym._symbolic.derivation import Derivation
from inventory_sym._symbolic.expressions import depth, differentiate, substitute, symbols_in
from inventory_sym._symbolic.signs.inequality import Inequality, halved


class System:
    """Some expressions as functions of unknowns. The inputs of its programs are the parameters, then the unknowns."""

    def __init__(self, exprs: Sequence[Expr], unknowns: Sequence[Symbol]) -> None:
        self.exprs = tuple(exprs)
        self.unknowns = tuple(unknowns)
        self.parameters = tuple(sorted(frozenset().union(*map(symbols_in, exprs)) - set(unknowns), key=str))

    @cached_property
    def values(self) -> Program:
        return compile_program(self.exprs, self.parameters + self.unknowns)

    @cached_property
    def closed(self) -> System:
        """The same with integrals closed where possible. That is quick in balls, though unfit for floats."""
        return System([(depth(expr) and closed_or_none(expr)) or expr for expr in self.exprs], self.unknowns)

    @cached_property
    def slopes(self) -> Program:
        """For each expression in turn: its value, then its derivative in each unknown."""
        outputs = [part for e in self.exprs for part in (e, *(differentiate(e, x) for x in self.unknowns))]
        return compile_program(outputs, self.parameters + self.unknowns)


system_of = lru_cache(1024)(System)


class Programme:
    def __init__(self, derivation: Derivation, position: int, order: Order, bounds: tuple[Inequality, ...]) -> None:
        case = derivation.cases[position]
        self.position = position
        self.decisions = decisions = derivation.decisions
        self.linear: list[Inequality] = []
        self.curved: list[Inequality] = []
        self.bounds: list[tuple[int, Expr]] = []
        """The bounds on single decisions (by position) that take arithmetic to compute, such as the price a/b."""
        coefficients: list[Expr] = []
        slacks = []
        pins: list[Inequality] = []
        curved_pins = []
        for constraint in (*_without_twins(case.constraints), *bounds):
            lesser, greater = sides(constraint, order)
            slack = greater - lesser
            if (symbols_in(lesser) | symbols_in(greater)).isdisjoint(decisions):
                continue
            pins += [constraint] * constraint.pinned
            slopes = [differentiate(slack, x) for x in decisions]
            if all(symbols_in(slope).isdisjoint(decisions) for slope in slopes):
                self.linear.append(constraint)
                coefficients += [*slopes, substitute(slack, dict.fromkeys(decisions, S.Zero))]
                moving = [k for k, slope in enumerate(slopes) if slope != 0]
                if len(moving) == 1 and not (bound := -coefficients[-1] / slopes[moving[0]]).is_Atom:
                    self.bounds.append((moving[0], bound))
            elif not constraint.pinned:
                self.curved.append(constraint)
                slacks.append(slack)
            elif constraint in halved(pins):
                curved_pins.append(slack)
        self.pins = halved(pins)
        """The equalities that hold the decisions on a border. A linear one is two constraints, a curved one a tie."""
        self.coefficients = tuple(coefficients)
        """For each linear constraint in turn: its slack's slopes, then its constant."""
        ties = [*(float_form(tie, order) for tie in case.ties), *curved_pins]
        self.fixed_ties = tuple(tie for tie in ties if symbols_in(tie).isdisjoint(decisions))
        self.ties = tuple(tie for tie in ties if tie not in self.fixed_ties)
        self.objective = float_form(case.objective, order) * (-1 if derivation.model.maximize else 1)
        """What is minimised."""
        self.limits = system_of((*slacks, *self.ties), decisions)
        self.everything = system_of((self.objective, *self.limits.exprs), decisions)
        telling = [c.slack for c in case.conditions]
        used = frozenset().union(*map(symbols_in, (*self.everything.exprs, *coefficients, *ties, *telling)))
        self.parameters = used - set(decisions)

    @cached_property
    def undamped(self) -> tuple[System, System] | None:
        """`everything` and `limits` with each tie rid of a factor such as exp(-theta*T); `None` if none has one.

        That factor draws Newton's method outwards, away from the tie's roots. Without it a tie overflows sooner.
        """
        ties = tuple(_undamped(tie, self.decisions) for tie in self.ties)
        if ties == self.ties:
            return None
        limits = (*self.limits.exprs[: len(self.curved)], *ties)
        return System([self.objective, *limits], self.decisions), System(limits, self.decisions)


def _without_twins(constraints: Sequence[Inequality]) -> list[Inequality]:
    """Without a loose constraint that a strict one or an equality repeats, as 0 < u does the range of u."""
    telling = {c.slack for c in constraints if c.strict or c.pinned}
    return [c for c in constraints if c.strict or c.pinned or c.slack not in telling]


def _undamped(tie: Expr, decisions: Sequence[Symbol]) -> Expr:
    from inventory_sym._numeric.intervals.separate import Sealed, separated, without_common_exponential

    spread = separated(tie, dict.fromkeys(decisions, S.Zero))
    bare = without_common_exponential(spread, decisions)
    return tie if bare is spread else bare.replace(Sealed, lambda inner: inner)


programme_of = lru_cache(512)(Programme)

"""The points of a screen on one piece of a claim, with the values there of every name and of the true form.

They are perturbations of one admissible point, whose round coordinates would let wrong edits fit by coincidence.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import islice
from random import Random

import numpy as np
from sympy import Add, Expr, Mul, Pow, Symbol

from inventory_sym._audit.equations.rational_points import RationalPoint
from inventory_sym._audit.equations.sides import Sides
from inventory_sym._audit.repair.complex_values import Array, Evaluation, constant, plain_tree
from inventory_sym._numeric.ball import enclose_all
from inventory_sym._paper.statement import Equation
from inventory_sym._symbolic.algebra.tidy import tidy
from inventory_sym._symbolic.expressions import Small, differentiate, symbols_in
from inventory_sym._syntax.tree import Name, Node

_MOVES = (
    *((0.35, 0.5, narrow) for narrow in (0.2, 0.1, 0.05, 0.02)),
    (0.7, 0.3, 0.05),
    (1, 0.3, 0.05),
    (1, 0.01, 0.002),
)
"""Ever smaller perturbations, each as a power of the coordinates, the most by which they shrink, and the most by which
those in a constraint move against each other."""


@dataclass(frozen=True)
class ScreenPoints:
    sides: Sides
    opaque: Sequence[Node]
    plain: Mapping[str, Node]
    scales: Array
    random: Random

    def sample(self, count: int, equation: Equation) -> tuple[Evaluation, Array] | None:
        """The scope at `count` points of the piece, and the values that the formula should have there."""
        sides = self.sides
        points = [self._perturbed(point) for point in islice(sides.points(), 1) for _ in range(count)]
        if not points:
            return None
        free = {
            s.name: np.outer([float(p[s]) for p in points], self.scales ** isinstance(s, Small)).reshape(1, -1)
            for s in points[0]
        }
        derived = plain_tree(Add(*sides.derived.values()))
        if equation.up_to_factor:
            free = self._on_zeros(derived, free)
        base = Evaluation(free, {})
        names = free | {symbol.name: base.value(self._truncated(value)) for symbol, value in sides.solved.items()}
        opaque = {n: base.value(self._truncated(v)) for n, v in zip(self.opaque, sides.values[2:], strict=True)}
        names |= {node.name: opaque.pop(node) for node in self.opaque if isinstance(node, Name)}
        for name, body in self.plain.items():
            names[name] = Evaluation(names, {}).value(body)
        target = constant(0) if equation.up_to_factor else base.value(derived)
        return Evaluation(names, opaque), np.broadcast_to(target, (1, count * len(self.scales)))

    def _truncated(self, expr: Expr) -> Node:
        return plain_tree(self._further.truncated(expr))

    @cached_property
    def _further(self) -> Sides:
        """The piece at two orders more if the printed formula divides by something small, as (S - D*t1)/theta does."""
        sides = self.sides
        divisors = [power.base for power in sides.piece.values[1].atoms(Pow) if power.exp.is_negative]
        small = any(isinstance(base, Small) for base in divisors)
        return replace(sides, order=sides.order + 2) if small and sides.order != "exact" else sides

    def _perturbed(self, point: RationalPoint) -> RationalPoint:
        """An admissible point with no coincidences in it; near 1 if it can be, so that no term drowns another."""
        slacks = [c.slack for c in self.sides.region.constraints]
        bound = {s for c in self.sides.region.constraints if c.source != "range" for s in symbols_in(c.slack)}
        uniform = self.random.uniform
        for exponent, wide, narrow in _MOVES:
            together = 1 - uniform(0, wide)
            moved = {
                symbol: Fraction(
                    math.copysign(abs(x) ** exponent, x)
                    * (together * (1 + uniform(-narrow, narrow)) if symbol in bound else 1 - uniform(0, wide))
                )
                for symbol, x in point.items()
            }
            if all(slack > 0 for slack in enclose_all(slacks, moved, 64)):
                return moved
        return point

    def _on_zeros(self, derived: Node, free: dict[str, Array]) -> dict[str, Array]:
        """Move one symbol so that the derived condition holds: there, any multiple of it is zero.

        The symbol is taken from a factor that changes sign. The others, such as a demand rate, may have been dropped.
        """
        leading = next((part for _, part in sorted(self.sides.derived.items()) if not self.sides.vanishes(part)), None)
        if leading is None:
            return free
        sign = self.sides.region.sign
        *others, main = sorted(Mul.make_args(tidy(leading)), key=lambda f: (not sign(f), len(symbols_in(f))))
        whole = Add(*self.sides.derived.values())

        def awkwardness(x: Symbol) -> tuple[bool, bool, bool, str]:
            shared = any(x in symbols_in(factor) for factor in others)
            return isinstance(x, Small), shared, x in symbols_in(differentiate(whole, x)), x.name

        if not symbols_in(main):
            return free
        name = min(symbols_in(main), key=awkwardness).name
        x = free[name]
        for _ in range(20):
            here, beside = Evaluation({**free, name: np.vstack([x, x * 1.001])}, {}).value(derived)
            step = here / (beside - here) * 0.001 * x
            x = x - step
            if not (np.abs(step) > 1e-11 * np.abs(x)).any():
                break
        return {**free, name: x}

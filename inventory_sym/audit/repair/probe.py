"""A claim at a few generic points, as a test that any candidate formula can be put to in microseconds.

Each small symbol is scaled by a number that runs round a small circle in the complex plane. By Cauchy's formula, the
Taylor coefficients through the order are then fixed linear combinations of plain values, so no series arithmetic is
needed, and a division by a small symbol loses nothing.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import islice
from random import Random

import numpy as np
from sympy import Add, Expr, Mul, Pow, Symbol

from inventory_sym.audit.pose import Posed, pose
from inventory_sym.audit.repair.terms import Term, terms_of
from inventory_sym.audit.repair.values import Array, Scope, constant, opaque_parts, plain_tree
from inventory_sym.audit.sampling import Point
from inventory_sym.derive.derivation import Derivation
from inventory_sym.derive.integral import Small, differentiate, symbols_in
from inventory_sym.derive.tidy import tidy
from inventory_sym.notation.tree import Name, Node, walk
from inventory_sym.numeric.ball import enclose_all
from inventory_sym.paper.statement import Equation, Model, Order

TOLERANCE = 1e-9
"""Of an effect, against the sum of the sizes of the formula's terms."""
POINTS = 4
MAX_PIECES = 24
DIMENSIONS = 6
"""The length of an effect."""
_MOVES = (
    *((0.35, 0.5, narrow) for narrow in (0.2, 0.1, 0.05, 0.02)),
    (0.7, 0.3, 0.05),
    (1, 0.3, 0.05),
    (1, 0.01, 0.002),
)
"""Ever more timid ways to move a point: a power of each value, a share off it, and a jitter of those in constraints."""


@dataclass(frozen=True)
class Probe:
    scope: Scope
    names: tuple[str, ...]
    """The names that an edit may bring in."""
    pieces: tuple[Posed, ...]
    terms: list[Term]
    target: Array
    taylor: Array
    """From the values at one point to its Taylor coefficients."""
    mixture: Array
    """From values to an effect: generic real combinations of the Taylor coefficients at all the points."""

    def project(self, values: Array) -> Array:
        """The effect of adding `values` to the formula."""
        return (values @ self.mixture).real

    def project_products(self, first: Array, second: Array) -> Array:
        """The effect of each row of `first` times each row of `second`."""
        weighted = (first[:, None, :] * self.mixture.T).reshape(-1, first.shape[-1])
        return _real_products(weighted, second).reshape(len(first), DIMENSIONS, -1).transpose(0, 2, 1)

    def first_of_products(self, first: Array, second: Array) -> Array:
        """The first component of `project_products`."""
        return _real_products(first * self.mixture[:, 0], second)

    def accepts(self, values: Array) -> Array:
        return np.abs(self.project(values - self.target)).max(axis=-1) < 10 * TOLERANCE

    def starts_later(self, formula: Node) -> bool:
        """Whether `formula` is of higher order than the printed one, as it is after a surplus small factor.

        Its errors would pass out of sight, and not be mended.
        """

        def sizes(terms: Iterable[Term]) -> Array:
            shares = np.array([term.share for term in terms])
            return np.abs(shares.reshape(len(shares), -1, len(self.taylor)) @ self.taylor).sum(axis=(0, 1))

        before, after = sizes(self.terms), sizes(terms_of(formula, self.scope, np.ones_like(self.target)))
        noise = 1e-6 * before.max()
        return not (after[: np.argmax(before > noise) + 1] > noise).any()


def _real_products(first: Array, second: Array) -> Array:
    return np.ascontiguousarray(first.conj()).view(float) @ np.ascontiguousarray(second).view(float).T


def probe_of(derivation: Derivation, equation: Equation) -> Probe | None:
    """`None` if no usable point was found."""
    model, printed = derivation.model, equation.printed
    assert printed is not None
    functions = frozenset((*model.stocks, *(name for name, d in model.definitions.items() if d.arguments)))
    plain = _plain_quantities(model, functions)
    solved = [Name(name) for name in model.quantities if name not in plain]
    named = not set(solved).isdisjoint(walk(printed))
    opaque = [*dict.fromkeys(opaque_parts(printed, functions)), *(solved if named else ())]
    pieces = tuple(posed for posed in pose(derivation, equation, opaque)[:MAX_PIECES] if not posed.is_empty)
    turns, taylor = _circle(equation.order if derivation.small else "exact")
    random = Random(0)
    samples = [_Sampler(p, opaque, plain, turns, random).sample(-(-POINTS // len(pieces)), equation) for p in pieces]
    found = [sample for sample in samples if sample is not None]
    if not found:
        return None

    def joined(values: Sequence[Array], counts: Sequence[int]) -> Array:
        return np.hstack([np.broadcast_to(value, (1, count)) for value, count in zip(values, counts, strict=True)])

    scopes, counts = [scope for scope, _ in found], [target.shape[-1] for _, target in found]
    shared = [name for name in scopes[0].names if all(name in scope.names for scope in scopes)]
    scope = Scope(
        {name: joined([scope.names[name] for scope in scopes], counts) for name in shared},
        {node: joined([scope.opaque[node] for scope in scopes], counts) for node in scopes[0].opaque},
    )
    target = np.hstack([target for _, target in found])
    terms = list(terms_of(printed, scope, np.ones_like(target)))
    mixture = _mixture(np.array([target[0], *(term.share for term in terms)]), taylor)
    if not np.isfinite(mixture).all():
        return None
    names = tuple(n for n in shared if Name(n) != equation.of and np.isfinite(scope.names[n]).all())
    return Probe(scope, names, pieces, terms, target, taylor, mixture)


def _plain_quantities(model: Model, functions: frozenset[str]) -> dict[str, Node]:
    """The quantities that are mere abbreviations, such as D0 = a1 + b1*mu1, each after those that it uses."""
    plain: dict[str, Node] = {}
    bodies = {name: model.definitions[name].body for name in model.quantities}
    waiting = {name: body for name, body in bodies.items() if not any(opaque_parts(body, functions))}
    uses = {name: {n.name for n in walk(body) if isinstance(n, Name)} & bodies.keys() for name, body in waiting.items()}
    while ready := [name for name in waiting if uses[name] <= plain.keys()]:
        plain |= {name: waiting.pop(name) for name in ready}
    return plain


def _circle(order: Order) -> tuple[Array, Array]:
    """The scales of the small symbols, and the matrix from values there to the coefficients, poles included."""
    if order == "exact":
        return np.ones(1, complex), np.ones((1, 1), complex)
    count = 8 * max(order, 1)
    turns = 0.01 ** (1 / max(order, 1)) * np.exp(2j * np.pi * (np.arange(count) + 0.5) / count)
    return turns, turns[:, None] ** -np.arange(-2, order + 1) / count


def _mixture(parts: Array, taylor: Array) -> Array:
    """Each point counts alike, whatever the size of the formula's `parts` there."""
    coefficients = parts.reshape(len(parts), -1, len(taylor)) @ taylor
    sizes = np.abs(coefficients).sum(axis=(0, 2))
    random = Random(0)
    shape = (len(sizes), taylor.shape[1], DIMENSIONS)
    weights = np.exp(2j * np.pi * np.array([random.random() for _ in range(np.prod(shape))])).reshape(shape)
    return (taylor @ weights / sizes[:, None, None]).reshape(-1, DIMENSIONS)


@dataclass(frozen=True)
class _Sampler:
    posed: Posed
    opaque: Sequence[Node]
    plain: Mapping[str, Node]
    turns: Array
    random: Random

    def sample(self, count: int, equation: Equation) -> tuple[Scope, Array] | None:
        """The scope at `count` points of the piece, and the values that the formula should have there."""
        posed = self.posed
        points = [self._generic(point) for point in islice(posed.points(), 1) for _ in range(count)]
        if not points:
            return None
        free = {
            s.name: np.outer([float(p[s]) for p in points], self.turns ** isinstance(s, Small)).reshape(1, -1)
            for s in points[0]
        }
        derived = plain_tree(Add(*posed.derived.values()))
        if equation.up_to_factor:
            free = self._on_zeros(derived, free)
        base = Scope(free, {})
        names = free | {symbol.name: base.value(self._truncated(value)) for symbol, value in posed.solved.items()}
        opaque = {n: base.value(self._truncated(v)) for n, v in zip(self.opaque, posed.values[2:], strict=True)}
        names |= {node.name: opaque.pop(node) for node in self.opaque if isinstance(node, Name)}
        for name, body in self.plain.items():
            names[name] = Scope(names, {}).value(body)
        target = constant(0) if equation.up_to_factor else base.value(derived)
        return Scope(names, opaque), np.broadcast_to(target, (1, count * len(self.turns)))

    def _truncated(self, expr: Expr) -> Node:
        return plain_tree(Add(*self._further.expand(expr).values()))

    @cached_property
    def _further(self) -> Posed:
        """The piece at two orders more if the printed formula divides by something small, as (S - D*t1)/theta does."""
        posed = self.posed
        divisors = [power.base for power in posed.piece.values[1].atoms(Pow) if power.exp.is_negative]
        small = any(isinstance(base, Small) for base in divisors)
        return replace(posed, order=posed.order + 2) if small and posed.order != "exact" else posed

    def _generic(self, point: Point) -> Point:
        """An admissible point with no coincidences in it; near 1 if it can be, so that no term drowns another."""
        slacks = [c.slack for c in self.posed.region.constraints]
        bound = {s for c in self.posed.region.constraints if c.source != "range" for s in symbols_in(c.slack)}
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
        leading = next((part for _, part in sorted(self.posed.derived.items()) if not self.posed.vanishes(part)), None)
        if leading is None:
            return free
        sign = self.posed.region.sign
        *others, main = sorted(Mul.make_args(tidy(leading)), key=lambda f: (not sign(f), len(symbols_in(f))))
        whole = Add(*self.posed.derived.values())

        def awkwardness(x: Symbol) -> tuple[bool, bool, bool, str]:
            shared = any(x in symbols_in(factor) for factor in others)
            return isinstance(x, Small), shared, x in symbols_in(differentiate(whole, x)), x.name

        if not symbols_in(main):
            return free
        name = min(symbols_in(main), key=awkwardness).name
        x = free[name]
        for _ in range(20):
            here, beside = Scope({**free, name: np.vstack([x, x * 1.001])}, {}).value(derived)
            step = here / (beside - here) * 0.001 * x
            x = x - step
            if not (np.abs(step) > 1e-11 * np.abs(x)).any():
                break
        return {**free, name: x}

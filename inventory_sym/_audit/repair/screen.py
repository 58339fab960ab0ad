"""A claim at a few generic points, as a test that any candidate formula can be put to in microseconds.

Each small symbol is scaled by a number that runs round a small circle in the complex plane. By Cauchy's formula, the
Taylor coefficients through the order are then fixed linear combinations of plain values, so no series arithmetic is
needed, and a division by a small symbol loses nothing.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from random import Random

import numpy as np

from inventory_sym._audit.equations.reference import readings
from inventory_sym._audit.equations.sides import Reference, Sides
from inventory_sym._audit.repair.catalogue import Term, terms_of
from inventory_sym._audit.repair.complex_values import Array, Evaluation, opaque_parts
from inventory_sym._audit.repair.edits import names_in
from inventory_sym._audit.repair.screen_points import ScreenPoints
from inventory_sym._paper.statement import Equation, Model, Order
from inventory_sym._symbolic.derivation import Derivation
from inventory_sym._syntax.tree import Name, Node, walk

TOLERANCE = 1e-9
"""Of an effect, against the sum of the sizes of the formula's terms."""
POINTS = 4
MAX_PIECES = 24
DIMENSIONS = 6
"""The length of an effect: a random projection of the change that an edit makes to all the Taylor coefficients."""


@dataclass(frozen=True)
class Screen:
    scope: Evaluation
    names: tuple[str, ...]
    """The names that an edit may bring in."""
    pieces: tuple[Sides, ...]
    terms: list[Term]
    target: Array
    """The values that a right formula has."""
    taylor: Array
    """From the values at one point to its Taylor coefficients."""
    projection: Array
    """From values to an effect: generic real combinations of the Taylor coefficients at all the points."""

    def project(self, values: Array) -> Array:
        """The effect of adding `values` to the formula."""
        return (values @ self.projection).real

    def project_products(self, first: Array, second: Array) -> Array:
        """The effect of each row of `first` times each row of `second`."""
        weighted = (first[:, None, :] * self.projection.T).reshape(-1, first.shape[-1])
        return _real_products(weighted, second).reshape(len(first), DIMENSIONS, -1).transpose(0, 2, 1)

    def first_of_products(self, first: Array, second: Array) -> Array:
        """The first component of `project_products`."""
        return _real_products(first * self.projection[:, 0], second)

    def accepts(self, values: Array) -> Array:
        return np.abs(self.project(values - self.target)).max(axis=-1) < 10 * TOLERANCE

    def passes(self, formula: Node) -> bool:
        return bool(self.accepts(self.scope.value(formula)).all())

    def terms_in(self, formula: Node) -> Iterator[Term]:
        return terms_of(formula, self.scope, np.ones_like(self.target))

    def starts_later(self, formula: Node) -> bool:
        """Whether `formula` is of higher order than the printed one, as it is after a surplus small factor.

        Its errors would pass out of sight, and not be mended.
        """

        def sizes(terms: Iterable[Term]) -> Array:
            shares = np.array([term.share for term in terms])
            return np.abs(shares.reshape(len(shares), -1, len(self.taylor)) @ self.taylor).sum(axis=(0, 1))

        before, after = sizes(self.terms), sizes(self.terms_in(formula))
        noise = 1e-6 * before.max()
        return not (after[: np.argmax(before > noise) + 1] > noise).any()


def _real_products(first: Array, second: Array) -> Array:
    return np.ascontiguousarray(first.conj()).view(float) @ np.ascontiguousarray(second).view(float).T


def screens_of(reference: Reference, equation: Equation) -> list[Screen]:
    """One for each way to read the claim, if it has a usable point. The likeliest comes first.

    That is a derivative along the ties, if the formula does without the decisions that follow them.
    """
    derivation = reference.derivation
    model, printed = derivation.model, equation.printed
    assert printed is not None
    functions = frozenset((*model.stocks, *(name for name, d in model.definitions.items() if d.arguments)))
    plain = _plain_quantities(model, functions)
    solved = [Name(name) for name in model.quantities if name not in plain]
    named = not set(solved).isdisjoint(walk(printed))
    opaque = [*dict.fromkeys(opaque_parts(printed, functions)), *(solved if named else ())]
    every = sorted(readings(reference, equation, opaque), key=lambda pieces: any(sides.piece.ties for sides in pieces))
    return [screen for pieces in every if (screen := _screen(derivation, equation, pieces, opaque, plain))]


def _screen(
    derivation: Derivation,
    equation: Equation,
    every: Sequence[Sides],
    opaque: Sequence[Node],
    plain: Mapping[str, Node],
) -> Screen | None:
    printed = equation.printed
    assert printed is not None
    pieces = tuple(sides for sides in every[:MAX_PIECES] if not sides.is_empty)
    scales, taylor = _circle(equation.order if derivation.small else "exact")
    random = Random(0)
    samples = [
        ScreenPoints(p, opaque, plain, scales, random).sample(-(-POINTS // len(pieces)), equation) for p in pieces
    ]
    found = [sample for sample in samples if sample is not None]
    if not found:
        return None

    def joined(values: Sequence[Array], counts: Sequence[int]) -> Array:
        return np.hstack([np.broadcast_to(value, (1, count)) for value, count in zip(values, counts, strict=True)])

    scopes, counts = [scope for scope, _ in found], [target.shape[-1] for _, target in found]
    shared = [name for name in scopes[0].names if all(name in scope.names for scope in scopes)]
    scope = Evaluation(
        {name: joined([scope.names[name] for scope in scopes], counts) for name in shared},
        {node: joined([scope.opaque[node] for scope in scopes], counts) for node in scopes[0].opaque},
    )
    target = np.hstack([target for _, target in found])
    terms = list(terms_of(printed, scope, np.ones_like(target)))
    projection = _projection(np.array([target[0], *(term.share for term in terms)]), taylor)
    if not np.isfinite(projection).all():
        return None
    names = tuple(n for n in shared if Name(n) != equation.of and np.isfinite(scope.names[n]).all())
    return Screen(scope, names, pieces, terms, target, taylor, projection)


def _plain_quantities(model: Model, functions: frozenset[str]) -> dict[str, Node]:
    """The quantities that are mere abbreviations, such as D0 = a1 + b1*mu1, each after those that it uses."""
    plain: dict[str, Node] = {}
    bodies = {name: model.definitions[name].body for name in model.quantities}
    waiting = {name: body for name, body in bodies.items() if not any(opaque_parts(body, functions))}
    uses = {name: names_in(body).keys() & bodies.keys() for name, body in waiting.items()}
    while ready := [name for name in waiting if uses[name] <= plain.keys()]:
        plain |= {name: waiting.pop(name) for name in ready}
    return plain


def _circle(order: Order) -> tuple[Array, Array]:
    """The scales of the small symbols, and the matrix from values there to the coefficients, poles included."""
    if order == "exact":
        return np.ones(1, complex), np.ones((1, 1), complex)
    count = 8 * max(order, 1)
    scales = 0.01 ** (1 / max(order, 1)) * np.exp(2j * np.pi * (np.arange(count) + 0.5) / count)
    return scales, scales[:, None] ** -np.arange(-2, order + 1) / count


def _projection(parts: Array, taylor: Array) -> Array:
    """Each point counts alike, whatever the size of the formula's `parts` there."""
    coefficients = parts.reshape(len(parts), -1, len(taylor)) @ taylor
    sizes = np.abs(coefficients).sum(axis=(0, 2))
    random = Random(0)
    shape = (len(sizes), taylor.shape[1], DIMENSIONS)
    weights = np.exp(2j * np.pi * np.array([random.random() for _ in range(np.prod(shape))])).reshape(shape)
    return (taylor @ weights / sizes[:, None, None]).reshape(-1, DIMENSIONS)

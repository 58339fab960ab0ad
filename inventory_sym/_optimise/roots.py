"""A root of given expressions, such as a paper's printed first-order conditions, near a starting point."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from inventory_sym._numeric.arithmetic import Array
from inventory_sym._numeric.evaluate import bind, float_form, piece_chooser, require, split, symbols_by_name
from inventory_sym._numeric.point import Point
from inventory_sym._optimise import tolerances as tol
from inventory_sym._optimise.geometry import scale_of
from inventory_sym._optimise.systems import BoundSystem, system_of
from inventory_sym._paper.statement import Order
from inventory_sym._symbolic.derivation import Derivation
from inventory_sym._syntax.tree import Node


@np.errstate(all="ignore")
def find_root(
    derivation: Derivation,
    nodes: Sequence[Node],
    parameters: Point,
    start: Point,
    *,
    order: Order = "exact",
    outside: bool = False,
    ties: bool = True,
) -> dict[str, float] | None:
    """Values for the names in `start` at which each of `nodes` is zero, and each tie if `ties`, or `None`.

    The pieces are tried from the one nearest to `start`. A root counts if it lies in the piece whose formulas it
    solves. With `outside`, ranges and assumptions may fail, and the piece need only be the nearest.
    """
    unknowns = tuple(symbols_by_name(derivation)[name] for name in start)
    known = bind(derivation, {name: value for name, value in parameters.items() if name not in start}, outside)
    first = np.array([float(value) for value in start.values()])
    pieces = split(derivation, tuple(nodes))
    chooser = piece_chooser(derivation, tuple(nodes), order, frozenset((*known, *unknowns)))
    nearness = chooser.fit({**known, **dict(zip(unknowns, first, strict=True))}).distance[:, 0]
    for position in np.argsort(nearness, kind="stable"):
        piece = pieces[position]
        system = system_of(
            tuple(float_form(e, order) for e in (*piece.values, *(piece.ties if ties else ()))), unknowns
        )
        require(derivation, system.parameters, known)
        if (root := _trusted_root(BoundSystem(system, known), first)) is not None:
            fit = chooser.fit({**known, **dict(zip(unknowns, root, strict=True))})
            if fit.admits()[position, 0] or (outside and fit.distance[position, 0] <= fit.distance.min()):
                return _if_whole(derivation, dict(zip(start, root.tolist(), strict=True)))
    return None


def _if_whole(derivation: Derivation, root: dict[str, float]) -> dict[str, float] | None:
    """A root is none if it gives a fraction to a whole-number decision."""
    numbers = {name: float(round(root[name])) for name in derivation.model.whole if name in root}
    return root | numbers if all(abs(root[name] - x) <= tol.CLEARLY for name, x in numbers.items()) else None


def _trusted_root(functions: BoundSystem, start: Array) -> Array | None:
    """Turn to balls where floats have no value at the start, or too few digits at the root."""
    if np.isfinite(functions.slopes(start[None])).all():
        root = _newton(functions, start)
        if root is None:
            return None
        steepness = abs(functions.slopes(root[None])[0, :, 1:] * scale_of(root)).max(axis=1)
        if (functions.errors(root)[:, 0] <= tol.ACCURACY * steepness).all():
            return root
        start = root
    return _newton(BoundSystem(functions.system, functions.parameters, precise=True), start)


def _newton(functions: BoundSystem, x: Array) -> Array | None:
    """Damped Newton's method, with steps of least norm if there are more unknowns than equations.

    A step is cut until the simplified step after it is shorter: Deuflhard's natural monotonicity test, which no
    scaling of the equations affects.
    """
    floor = scale_of(x) * 1e-6
    here = functions.slopes(x[None])[0]
    for _ in range(80):
        if not np.isfinite(here).all():
            return None
        scale = np.maximum(abs(x), floor)
        lengths = abs(here[:, 1:] * scale).max(axis=1) + tol.TINY
        inverse = np.linalg.pinv(here[:, 1:] * scale / lengths[:, None], rcond=tol.SINGULAR)
        residuals = here[:, 0] / lengths
        step = -inverse @ residuals
        length = abs(step).max()
        if not length > tol.CLOSE / 10:
            return x + scale * step if abs(residuals).max() < 10 * tol.CLOSE else None
        share = min(1, max(0.9, (floor / scale).max() * 1e6) / length)
        for _ in range(12):
            trial = x + share * scale * step
            there = functions.slopes(trial[None])[0]
            if np.linalg.norm(inverse @ (there[:, 0] / lengths)) < np.linalg.norm(step):
                break
            share /= 3
        else:
            return x if abs(residuals).max() < 10 * tol.CLOSE else None
        x, here = trial, there
    return None

"""Claims of sign. A claim holds if it does in the truncated model or in the exact one, and fails if in neither."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from sympy import Expr

from inventory_sym._audit.equations.rational_points import admissible_points
from inventory_sym._audit.numbers.slopes import value_as_read, way_named, ways_to_read
from inventory_sym._audit.numbers.study import Study
from inventory_sym._audit.numbers.wording import assigned, model_named, number
from inventory_sym._audit.result import ClaimPart
from inventory_sym._core.deadline import time_limit
from inventory_sym._core.errors import InventorySymError
from inventory_sym._core.words import capital
from inventory_sym._numeric.ball import enclose
from inventory_sym._paper.statement import Claim, Model, Order
from inventory_sym._symbolic.cases.case import Piece
from inventory_sym._symbolic.derivation import derivation_of
from inventory_sym._symbolic.expressions import symbols_in
from inventory_sym._symbolic.series.truncation import closed_form
from inventory_sym._symbolic.signs.inequality import Inequality
from inventory_sym._symbolic.signs.region import Region
from inventory_sym._syntax.tree import Node


def sign_at_optimum(study: Study, claim: Claim, of: Node) -> ClaimPart:
    """The printed optimum counts too: there, the claim may be right though the optimum is not.

    So does each way to read a derivative under ties.
    """
    sign, unknown = 1 if claim.sign == "positive" else -1, False
    found: list[tuple[float, str]] = []
    places = [(solver, solver.best(study.parameters()), "its optimum") for solver in study.derived]
    places += [(study.derived[0], study.results.decisions, "the printed optimum")] if study.results.complete else []
    ways = ways_to_read(study.exact.derivation, of)
    for following in ways:
        if any(sign * value > 0 for value, _ in found):
            break
        way = way_named(study.exact.derivation, following) if len(ways) > 1 else ""
        for solver, decisions, place in (entry for entry in places if entry[1] is not None):
            try:
                value = value_as_read(solver, of, following, {**study.parameters(), **(decisions or {})})
            except InventorySymError:
                value, unknown = None, unknown or bool(following)
            if value is not None:
                found.append((value, f"{study.named(solver.route)} gives {number(value, 4)} at {place}{way}"))
    right = [text for value, text in found if sign * value > 0]
    wrong = [text for value, text in found if sign * value < 0]
    if right:
        return ClaimPart(of, None, "holds", capital(right[0]) + (f", though {wrong[0]}." if wrong else "."))
    if unknown:
        return ClaimPart(of, None, "undecided", "It could not be computed along the ties.")
    if wrong and len(wrong) == len(found):
        return ClaimPart(of, None, "fails", f"{capital(wrong[0])}{f', and {wrong[-1]}' if len(ways) > 1 else ''}.")
    return ClaimPart(of, None, "undecided", "It is zero at the optimum." if found else "It has no value at an optimum.")


def sign_everywhere(model: Model, claim: Claim, of: Node, order: int, seconds: float) -> ClaimPart:
    """Needs a proof to hold, and a witness in ball arithmetic to fail."""
    sign, derivation = 1 if claim.sign == "positive" else -1, derivation_of(model)
    orders: list[Order] = [order, "exact"] if derivation.small else ["exact"]
    with suppress(InventorySymError), time_limit(seconds):
        pieces = derivation.split([of], claim.when)
        if not pieces:
            return ClaimPart(of, None, "undecided", "No admissible point meets its conditions.")
        for one in reversed(orders):
            with suppress(InventorySymError), time_limit(seconds / 4):
                if all(Region(p.constraints).sign(closed_form(p.values[0], one)) == sign for p in pieces):
                    return ClaimPart(of, None, "holds", f"Proved at every admissible point of {model_named(one)}.")
        for piece in pieces:
            if not piece.ties and (witness := _witness(model, piece, sign, orders)):
                return ClaimPart(of, None, "fails", witness)
    return ClaimPart(of, None, "undecided", "Neither a proof nor a point against it was found.")


def _witness(model: Model, piece: Piece, sign: int, orders: Sequence[Order]) -> str:
    forms: list[Expr] = [closed_form(piece.values[0], order) for order in orders]
    constraints = [
        Inequality(closed_form(c.lesser, "exact"), closed_form(c.greater, "exact"), c.source) for c in piece.constraints
    ]
    for point in admissible_points(constraints, forms):
        if all(sign * enclose(form, point) < 0 for form in forms):
            values = {symbol.name: value for symbol, value in point.items() if symbol in symbols_in(forms[0])}
            where = f" at {assigned(values, model, 12)}" if values else ""
            return f"{capital(model_named(orders[0]))} gives {number(float(enclose(forms[0], point)), 4)}{where}."
    return ""

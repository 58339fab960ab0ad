"""The outcomes of a search as a `OptimiseResult`, with a message for people."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from inventory_sym._numeric.careful import value_of
from inventory_sym._numeric.describe import NOT_ATTAINED, describe, spelt
from inventory_sym._numeric.evaluate import case_values, float_form
from inventory_sym._optimise.search.descent import FAR
from inventory_sym._optimise.search.outcome import Outcome
from inventory_sym._optimise.status import OptimiseResult, WarmStart
from inventory_sym._paper.statement import Order
from inventory_sym._symbolic.derivation import Derivation
from inventory_sym._symbolic.signs.inequality import Inequality, halved

_HOLDERS = {
    "range": "the bound",
    "assume": "the assumption",
    "phase": "the order of the phases,",
    "when": "the condition",
    "case": "a jump or kink at the border of the case",
}
_ON_BORDER = "a jump at"


def solution_at(derivation: Derivation, order: Order, best: Outcome, optima: Sequence[Outcome]) -> OptimiseResult:
    case, point = best.surface.problem.position, best.surface.point(best.x + 0.0)
    values = case_values(derivation, case, point, order)
    objective = derivation.cases[case].objective
    named = [name for name, expr in derivation.cases[case].quantities.items() if expr == objective and name in values]
    active = holding((*best.surface.inequalities, *best.surface.problem.pins), best.held)
    leads = {(o.surface.problem.position, *o.x.astype(np.float32).tolist()): o for o in (best, *optima)}.values()
    return OptimiseResult(
        "boundary" if active else "optimal",
        values,
        values[named[0]] if named else value_of(float_form(objective, order), point),
        case,
        active,
        held_by(derivation, active),
        tuple(WarmStart(outcome.surface.problem.position, tuple(outcome.x.tolist())) for outcome in leads),
    )


def unbounded_solution(
    derivation: Derivation, order: Order, escape: Outcome, best: Outcome | None, optima: Sequence[Outcome]
) -> OptimiseResult:
    local = solution_at(derivation, order, best, optima) if best else OptimiseResult("unbounded")
    model = derivation.model
    moves = "rises" if model.maximize else "falls"
    if escape.growing:
        *others, last = (spelt(model.decisions[position], model) for position in escape.growing)
        verb = "grow" if (escape.x[list(escape.growing)] > 0).all() else "recede"
        path = f"as {', '.join(others)} and {last} {verb} without end" if others else f"as {last} {verb}s without end"
    else:
        path = f"towards {_place(derivation, escape)}, where it has no value"
    if escape.kind == "endless":
        message = f"the objective {moves} without bound {path}"
    else:
        limit = -escape.value if model.maximize else escape.value
        message = f"no optimum is attained: the objective reaches {limit:.6g} and still {moves} {path}"
    early = [x for x in escape.descent.trail if abs(x).max() < FAR / 1e4] if escape.growing else []
    lead = WarmStart(
        escape.surface.problem.position, tuple((early or escape.descent.trail[:1])[-1].tolist()), escapes=True
    )
    return replace(local, status="unbounded", message=message, warm_starts=(*local.warm_starts, lead))


def stuck_message(derivation: Derivation, outcome: Outcome) -> str:
    why = "The objective may stop being real or computable there"
    if outcome.descent.value < -1e150:
        why = "The objective is better there than a float can hold"
    elif outcome.kind == "limit":
        why = "The objective is still improving there, and further out it may beat the best local optimum"
    return (
        f"{derivation.model.place}: the search for the optimum did not converge near {_place(derivation, outcome)}. "
        f"{why}; bound the decisions with `assume` or --within"
    )


def _place(derivation: Derivation, outcome: Outcome) -> str:
    model = derivation.model
    return ", ".join(
        f"{spelt(name, model)} = {x + 0.0:.6g}" for name, x in zip(model.decisions, outcome.x, strict=True)
    )


def holding(inequalities: Sequence[Inequality], held: Iterable[int]) -> tuple[Inequality, ...]:
    """Those at the `held` positions, but for the two that fix a decision: it is then no decision at all.

    The equalities of a case that is only a border always hold.
    """
    bounds = {(c.greater, c.lesser) for c in inequalities if c.source == "range"}
    pins = halved(dict.fromkeys(c for c in inequalities if c.pinned))
    chosen = dict.fromkeys((*(inequalities[k] for k in held if not inequalities[k].pinned), *pins))
    return tuple(c for c in chosen if not (c.source == "range" and (c.lesser, c.greater) in bounds))


def held_by(derivation: Derivation, active: Sequence[Inequality]) -> str:
    if not active:
        return ""
    holders = (f"{_ON_BORDER if c.pinned else _HOLDERS[c.source]} {describe(c, derivation.model)}" for c in active)
    message = "held by " + " and ".join(holders)
    if any(constraint.strict for constraint in active):
        return f"{message}; {NOT_ATTAINED}"
    return message

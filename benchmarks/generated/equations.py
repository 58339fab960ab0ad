"""Equations for a generated model. Each is a textbook's formula, or that formula with a slip planted in it.

Nothing here asks the engine. A stock that runs out at E is the integral, from t to E, of the demand at x times
exp(W(x) - W(t)), where W is the integral of the decay rate. The other formulas follow from that one.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import sympy

from benchmarks.generated.models import Builder
from benchmarks.generated.paper import NAME, Border, Equation, Order, replaced

Pair = tuple[Equation, str]
"""A right equation, and a wrong formula to print in its place."""


def add_equations(model: Builder, count: int) -> None:
    """Draw `count` equations from as many families. About one in three gets its slip.

    Few models have an optimum in closed form, so that family is always tried first.
    """
    random = model.random
    families = [_stocks, _totals, _costs, _branches, _branches, _credit, _means, _means, _slopes, _slopes]
    family = _optima
    while True:
        if pairs := list(family(model)):
            right, slip = random.choice(pairs)
            planted = random.choice([False, False, True])
            model.paper.equations.append(replace(right, printed=slip, truth="wrong") if planted else right)
        families = [other for other in families if other is not family]
        if not families or len(model.paper.equations) == count:
            return
        family = random.choice(families)


def _pair(of: str, right: str, wrong: str, *when: str, order: Order = "exact", **options: bool) -> Pair:
    return Equation(of, right, "right", when, order, **options), wrong


def _at(formula: str, time: str) -> str:
    return f"({replaced(formula, {'t': time})})"


def _in_rates(model: Builder) -> bool:
    """Whether the small symbols are the rates, so that first order is what the textbook means by it."""
    return bool(model.paper.small) and not model.has("small decision") and not model.has("lifetime decay")


def _stocks(model: Builder) -> Iterator[Pair]:
    total = model.decay.total
    growth = f"{_at(total, 'x')} - {_at(total, 't')}"
    forms: dict[Order, str] = {"exact": f"exp({growth})"}
    if _in_rates(model):
        forms |= {1: f"(1 + {growth})", 2: f"(1 + {growth} + ({growth})^2/2)"}
    falling = {"production": ("t >= t1",), "backlog": ("t <= t1",)}.get(model.shape, ())
    for order, form in forms.items():
        right = f"integrate(R(x)*{form}, x, t, {model.end})"
        slip = f"2*{right}" if total == "0" else right.replace(growth, _at(total, "x"))
        yield _pair("I(t)", right, slip, *falling, order=order)
        if model.shape == "production":
            right = f"integrate(R(x)*{form}, x, 0, t)"
            yield _pair("I(t)", f"(r - 1)*{right}", f"r*{right}", "t <= t1", order=order)
    if model.shape == "backlog":
        for order, share in zip(("exact", 1), model.waiting, strict=True):
            right = f"integrate(R(x)*{_at(share, 'x')}, x, t1, t)"
            yield _pair("I(t)", f"-{right}", right, "t >= t1", order=order)


def _first_order(model: Builder, decay: str = "1") -> dict[str, str]:
    """The lot, the stock held and the sales as polynomials, if they are such. `decay` multiplies the terms of decay."""
    if not (model.demand.powers and model.decay.power) or model.shape == "production":
        return {}
    (scale, k), end = model.decay.power, model.end

    def moment(power: str) -> str:
        terms = (f"{size}*{end}^({p} + {power} + 1)/({p} + {power} + 1)" for size, p in model.demand.powers)
        return f"({' + '.join(terms)})"

    return {
        "sold": moment("0"),
        "Q": f"({moment('0')} + {decay}*{scale}*{moment(k)})",
        "held": f"({moment('1')} + {decay}*{scale}*{k}/({k} + 1)*{moment(f'{k} + 1')})",
    }


def _totals(model: Builder) -> Iterator[Pair]:
    lost = f"integrate(Z(t)*I(t), t, 0, {model.end})"
    yield _pair("spoiled", lost, f"{lost} + sold/100")
    slips = _first_order(model, "2")
    for name, right in _first_order(model).items():
        slip = f"2*{right}" if name == "sold" or model.has("no decay") else slips[name]
        order = {"Q": 2, "sold": 2, "held": 3}[name] if model.has("small decision") else 1
        yield _pair(name, right, slip, order=order)


def _side(model: Builder, border: Border) -> str:
    """The chosen side as a condition. As authors do, a lot in closed form is written out, or solved for the time."""
    left, right = border.left, border.right
    closed = model.has("price break on a quantity", "constant demand", "constant decay") and model.shape != "production"
    if left == "Q" and closed:
        lot, time = f"a*(exp(theta*{model.end}) - 1)/theta", "log(1 + theta*q/a)/theta"
        left, right = model.random.choice([(lot, right), (model.end, time)])
    return f"{left} {model.sides[border]} {right}"


def _degenerate(model: Builder) -> bool:
    return any(side == "=" for side in model.sides.values())


def _cost(model: Builder, **changed: str) -> str:
    """The cost on the chosen sides, at first order, with each definition that has a formula written out."""
    known = _first_order(model) | {name: f"({branch.taken})" for name, branch in model.branches.items()}
    known |= {"holding": "(h*held)", "mean": "(H*held/2)", "spoiled": "(Q - sold)"}
    if model.shape == "lot":
        known.pop("Q", None)
    if model.has("full backlog", "constant demand"):
        known["short"] = "(a*(T - t1)^2/2)"
    formula = replaced(model.paper.definitions["cost"], changed)
    for _ in range(2):
        formula = replaced(formula, known)
    return formula


def _costs(model: Builder) -> Iterator[Pair]:
    when = [_side(model, border) for border in model.sides]
    yield _pair("cost", _cost(model), _cost(model, holding="2*holding", mean="2*mean"), *when, order=1)
    for name, branch in model.branches.items():
        yield _pair("cost", _cost(model), _cost(model, **{name: branch.other}), *when, order=1)


def _branches(model: Builder) -> Iterator[Pair]:
    for name, branch in model.branches.items():
        for order in ("exact", 1):
            yield _pair(name, branch.taken, branch.other, _side(model, branch.border), order=order)
        if branch.wider:  # wrong on the border, and only there
            yield Equation(name, branch.taken, "wrong", (branch.wider,)), branch.other


def _credit(model: Builder) -> Iterator[Pair]:
    if not model.has("credit", "constant demand"):
        return
    end, border = model.end, Border(model.end, "M")
    when, late = _side(model, border), model.sides[border] == ">"
    right = "c*Ie*a*M^2/2" if late else f"c*Ie*a*{end}*(M - {end}/2)"
    yield _pair("earned", right, f"2*{right}", when, order=1)
    if not late:
        yield _pair("paid", "0", "c*Ip*a*M^2", when)
    elif model.has("constant decay") and model.shape != "production":
        right = f"c*Ip*a*(exp(theta*({end} - M)) - theta*({end} - M) - 1)/theta^2"
        yield _pair("paid", right, right.replace("- 1)", "+ 1)"), when)


def _means(model: Builder) -> Iterator[Pair]:
    if "mean" in model.paper.definitions:
        yield _pair("mean", "H*held/2", "h*held")
    if "usual" in model.paper.definitions:
        yield _pair("usual", "Q*a2/(2*a)", "Q")


def _slopes(model: Builder) -> Iterator[Pair]:
    """First-order conditions, by SymPy's derivative of the textbook's cost."""
    paper = model.paper
    if paper.tied or paper.maximize or _degenerate(model) or model.has("small decision"):
        return
    costs = [_cost(model), _cost(model, holding="2*holding", mean="2*mean")]
    if any(name in paper.definitions for name in NAME.findall(costs[0])):
        return
    symbols = {name: sympy.Symbol(name) for name in paper.symbols}
    decision = model.random.choice(paper.decisions[::-1])
    right, slip = (str(sympy.sympify(cost, symbols).diff(symbols[decision])) for cost in costs)
    of, when = f"diff(cost, {decision})", [_side(model, border) for border in model.sides]
    factor = model.random.choice(["1", "T^2", "-2*T/a", "exp(T)"])
    yield _pair(of, right, slip, *when, order=1)
    for wrong in (f"{factor}*({slip})", " + ".join(["A", *paper.small])):
        yield _pair(of, f"{factor}*({right})", wrong, *when, order=1, up_to_factor=True)


def _optima(model: Builder) -> Iterator[Pair]:
    """The square-root formulas."""
    paper = model.paper
    if set(paper.symbols) - {"T", "t1", "Q", "A", "a", "h", "c", "cs", "r", "theta"} or model.has("small decision"):
        return
    holding = {"backlog": "h*cs/(h + cs)", "production": "h*(r - 1)/r"}.get(model.shape, "h")
    cycle, order = f"sqrt(2*A/(a*{holding}))", 0 if paper.small else "exact"
    yield _pair("T", cycle, cycle.replace("2*", ""), order=order, optimum=True)
    yield _pair("cost", f"sqrt(2*A*a*{holding})", f"sqrt(A*a*{holding})", order=order, optimum=True)
    if model.shape == "backlog":
        yield _pair("t1", "cs*T/(h + cs)", "h*T/(h + cs)", order=order, optimum=True)
    if model.has("plain cycle", "constant decay"):
        change = f"theta*{cycle}*({cycle}/3 + c/(2*h))"
        yield _pair("T", f"{cycle} - {change}", f"{cycle} + {change}", order=1, optimum=True)
        habit = "sqrt(2*A/(a*(h + c*theta)))"
        yield Equation("T", habit, "approximate", order=1, optimum=True), habit.replace("+ c", "- 5*c")

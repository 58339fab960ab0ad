"""Formulas with one wrong step of the derivation in them, worked out by plain SymPy for a generated model.

Nothing here asks the engine. Each planter yields what it can plant in a model, which may be nothing.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from random import Random

import sympy
from sympy import Expr, exp

from benchmarks.generated.models import Builder
from benchmarks.generated.paper import Equation, Generated, Order
from benchmarks.generated.points import TYPICAL

_NAMES = {name: sympy.Symbol(name, positive=True) for name in (*TYPICAL, "t", "x")}
t, x, T, t1, mu, M = (_NAMES[name] for name in ("t", "x", "T", "t1", "mu", "M"))
_LEFT_OUT = ("power demand", "delayed decay", "lifetime decay", "small decision")
"""The textbook below has no formulas for these."""


@dataclass(frozen=True)
class Plant:
    step: str
    """The kind that the audit should name."""
    of: str
    right: Callable[[], Expr]
    wrong: Callable[[], Expr]
    when: tuple[str, ...] = ()
    order: Order = 1


@cache
def _primitive(term: Expr, variable: Expr) -> Expr:
    return sympy.integrate(term, variable, conds="none")


def integral(body: Expr, variable: Expr, lower: Expr, upper: Expr) -> Expr:
    terms = (term.as_independent(variable, as_Add=False) for term in sympy.Add.make_args(sympy.expand(body)))
    primitive = sum(constant * _primitive(sympy.powsimp(rest), variable) for constant, rest in terms)
    return sympy.expand(primitive.subs(variable, upper) - primitive.subs(variable, lower), power_exp=False)


class Textbook:
    """A model's formulas at first order. Where demand breaks at mu, `demand` is its piece before that."""

    def __init__(self, model: Builder) -> None:
        self.model, self.end = model, _NAMES[model.end]
        ramp, step = model.has("ramp demand"), model.has("step demand")
        pieces = ("a + b*t", "a + b*mu") if ramp else ("a", "a2") if step else (model.demand.rate,)
        self.demand, *self.later = map(self.read, pieces)
        self.rate, self.total = self.read(model.decay.rate), self.read(model.decay.total)
        self.share = self.read(model.waiting[1]) if model.shape == "backlog" else None
        self.simple = not self.later and model.shape != "production"
        self.falling = {"production": ("t >= t1",), "backlog": ("t <= t1",)}.get(model.shape, ())

    @staticmethod
    def read(text: str) -> Expr:
        return sympy.sympify(text, _NAMES)

    def stock(self, inside: Expr | None = None, outside: Expr | None = None, demand: Expr | None = None) -> Expr:
        """With the logarithm of the integrating factor under the integral, and outside it."""
        inside, outside = (self.total if given is None else given for given in (inside, outside))
        return integral((demand or self.demand).subs(t, x) * (1 + inside.subs(t, x) - outside), x, t, self.end)

    def across_break(self) -> Expr:
        """The stock before mu, if it runs out after mu."""
        growth, (first, second) = 1 + self.total.subs(t, x) - self.total, (self.demand, *self.later)
        return integral(first.subs(t, x) * growth, x, t, mu) + integral(second * growth, x, mu, self.end)

    def held(self, stock: Expr | None = None) -> Expr:
        return integral(self.stock() if stock is None else stock, t, 0, self.end)

    def sold(self, until: Expr | None = None) -> Expr:
        return integral(self.demand, t, 0, until or self.end)

    def backlog(self, demand: Expr | None = None) -> Expr:
        return integral(((demand or self.demand) * self.share).subs(t, x), x, t1, t)

    def short(self, since: Expr = t1) -> Expr:
        return integral(self.backlog(), t, since, T)

    def cycle_cost(self, sold: Expr | None = None) -> Expr:
        order, h, c, cs = (_NAMES[name] for name in ("A", "h", "c", "cs"))
        spoiled = self.stock().subs(t, 0) - (self.sold() if sold is None else sold)
        return order + h * self.held() + c * spoiled + (cs * self.short() if self.share else 0)

    @property
    def plain_cost(self) -> bool:
        return self.simple and self.model.shape != "lot" and set(self.model.costs) <= _PLAIN_COSTS


_PLAIN_COSTS = {"A", "holding", "c*spoiled", "cs*short"}


def _condition(book: Textbook) -> Iterator[Plant]:
    step = "condition-on-every-piece"
    if book.later and book.model.shape != "production":
        yield Plant(step, "I(t)", book.across_break, book.stock, (f"t <= mu <= {book.end}",))
    if book.later and book.share:
        yield Plant(
            step,
            "I(t)",
            lambda: -book.backlog().subs(t, mu) - integral(book.later[0] * book.share.subs(t, x), x, mu, t),
            lambda: -book.backlog(book.later[0]),
            ("t1 <= mu <= t",),
        )


def _integrating_factor(book: Textbook) -> Iterator[Plant]:
    total, zero = book.total, sympy.S.Zero
    factors = {
        "factor-sign": (-total, -total),
        "factor-sign-inside": (-total, total),
        "factor-sign-outside": (total, -total),
        "factor-lost-inside": (zero, total),
        "factor-lost-outside": (total, zero),
        "rate-not-integrated": (book.rate * t, book.rate * t),
    }
    for step, pair in factors.items() if not book.later else ():
        yield Plant(step, "I(t)", book.stock, lambda pair=pair: book.stock(*pair), book.falling)
        if book.simple:
            yield Plant(step, "held", book.held, lambda pair=pair: book.held(book.stock(*pair)))


def _difference(book: Textbook) -> Iterator[Plant]:
    if not book.simple:
        return
    step = "function-of-difference" if book.model.has("exponential demand") else "power-of-difference"
    if book.model.has("full backlog") or book.model.has("fractional backlog"):
        rate = (book.demand * book.share).subs(t, x)
        yield Plant(step, "I(t)", lambda: -book.backlog(), lambda: -integral(rate, x, 0, t - t1), ("t >= t1",))
    if book.share:
        yield Plant("function-of-difference", "short", book.short, lambda: integral(book.backlog(), t, 0, T - t1))
    if book.model.has("credit"):
        price = book.read("c*Ip")
        yield Plant(
            "function-of-difference",
            "paid",
            lambda: price * integral(book.stock(), t, M, book.end),
            lambda: price * integral(book.stock(), t, 0, book.end - M),
            (f"M < {book.end}",),
        )


def _product_rule(book: Textbook) -> Iterator[Plant]:
    if book.plain_cost:
        cost = book.cycle_cost
        for step, wrong in (
            ("factor-held", lambda: cost().diff(T) / T),
            ("other-factors-held", lambda: -cost() / T**2),
        ):
            yield Plant(step, "diff(cost, T)", lambda: (cost() / T).diff(T), wrong)


def _chain_rule(book: Textbook) -> Iterator[Plant]:
    model, end, (a, g, theta) = book.model, book.end, (_NAMES[name] for name in ("a", "g", "theta"))
    if model.has("exponential demand"):
        yield Plant("inner-divisor-lost", "sold", book.sold, lambda: a * (exp(g * end) - 1), order="exact")
    if model.has("constant demand", "constant decay") and model.shape in ("plain", "backlog"):
        grown, left = exp(theta * end), exp(theta * (end - t)) - 1
        for step, of, right, wrong, when in (
            ("inner-derivative-lost", f"diff(Q, {end})", a * grown, a * grown / theta, ()),
            (
                "inner-derivative-lost",
                f"diff(held, {end})",
                a * (grown - 1) / theta,
                a * (grown - theta) / theta**2,
                (),
            ),
            ("inner-divisor-lost", "I(t)", a * left / theta, a * left, book.falling),
        ):
            yield Plant(step, of, lambda right=right: right, lambda wrong=wrong: wrong, when, "exact")


def _leibniz(book: Textbook) -> Iterator[Plant]:
    end, fixed = book.end, sympy.Dummy(positive=True)
    if book.plain_cost:
        yield Plant(
            "limit-held",
            f"diff(cost, {end})",
            lambda: (book.cycle_cost() / T).diff(end),
            lambda: (book.cycle_cost(book.sold(fixed)) / T).diff(end).subs(fixed, end),
        )
    if book.plain_cost and not book.share:
        yield Plant(
            "integrand-held",
            "diff(cost, T)",
            lambda: (book.cycle_cost() / T).diff(T),
            lambda: (book.cycle_cost() / T).diff(T) - _NAMES["h"] * integral(book.stock().diff(T), t, 0, T) / T,
        )


def _piece(book: Textbook) -> Iterator[Plant]:
    if not book.later or book.model.shape not in ("plain", "backlog"):
        return
    end, (later,), when = book.end, book.later, (f"mu <= {book.end}",)
    for demand in (book.demand, later):
        yield Plant(
            "wrong-branch",
            "sold",
            lambda: book.sold(mu) + later * (end - mu),
            lambda demand=demand: integral(demand, t, 0, end),
            when,
        )
    yield Plant(
        "wrong-branch",
        "Q",
        lambda: book.stock().subs(t, 0),
        lambda: book.stock(demand=later).subs(t, 0),
        (f"{end} <= mu",),
    )
    yield Plant(
        "one-piece-throughout",
        "held",
        lambda: integral(book.across_break(), t, 0, mu) + integral(book.stock(demand=later), t, mu, end),
        lambda: book.held(book.across_break()),
        when,
    )


def _interval(book: Textbook) -> Iterator[Plant]:
    step = "wrong-limit"
    if book.simple and book.share:
        lot = book.stock().subs(t, 0)
        yield Plant(step, "spoiled", lambda: lot - book.sold(), lambda: lot - book.sold(T))
        yield Plant(step, "short", book.short, lambda: book.short(0))
        yield Plant(step, "held", book.held, lambda: integral(book.stock(), t, 0, T))
    if book.simple and book.model.has("credit"):
        price = book.read("c*Ip")
        right = integral(book.stock(), t, M, book.end)
        yield Plant(step, "paid", lambda: price * right, lambda: price * book.held(), (f"M < {book.end}",))


PLANTERS = {
    "a condition on the wrong piece": _condition,
    "the integrating factor": _integrating_factor,
    "F(b - a) for F(b) - F(a)": _difference,
    "the product rule": _product_rule,
    "the chain rule": _chain_rule,
    "Leibniz's rule": _leibniz,
    "the wrong piece of a rate": _piece,
    "the wrong interval": _interval,
}


def planted(seed: int) -> tuple[str, str, Generated]:
    """The family, the step, and a paper whose equation 1 has that step in it and 2 is the right formula.

    The families take turns. Models are drawn, from a stream of their own, until the step makes a difference in one.
    """
    family, random = list(PLANTERS)[seed % len(PLANTERS)], Random(f"wrong step {seed}")
    while True:
        model = Builder(random)
        if any(map(model.has, _LEFT_OUT)) or not (plants := list(PLANTERS[family](Textbook(model)))):
            continue
        plant = random.choice(plants)
        right, wrong = plant.right(), plant.wrong()
        if wrong != 0 and sympy.expand(right - wrong) != 0:
            model.paper.equations = [
                Equation(plant.of, str(formula), truth, plant.when, plant.order)
                for formula, truth in ((wrong, "wrong"), (right, "right"))
            ]
            return family, plant.step, model.paper

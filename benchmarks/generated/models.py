"""Drawing a model part by part. Each part brings the formulas that a textbook gives for it.

The first of the options in each choice is the simplest, which is what Hypothesis shrinks towards.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import inf
from random import Random

from benchmarks.generated.paper import NAME, Border, Generated, Side
from benchmarks.generated.points import TYPICAL


@dataclass(frozen=True)
class Demand:
    rate: str
    powers: tuple[tuple[str, str], ...] = ()
    """The rate as a sum of coefficients times powers of t, if it is one."""


@dataclass(frozen=True)
class Decay:
    rate: str
    total: str
    """The integral of the rate from 0 to t."""
    power: tuple[str, str] | None = None
    """That integral as a coefficient and a power of t, if it is one."""


DEMANDS = {
    "constant": Demand("a", (("a", "0"),)),
    "linear": Demand("a + b*t", (("a", "0"), ("b", "1"))),
    "exponential": Demand("a*exp(g*t)"),
    "ramp": Demand("a + b*min(t, mu)"),
    "step": Demand("piecewise((a, t {below} mu), (a2, otherwise))"),
    "priced": Demand("a - d*p", (("(a - d*p)", "0"),)),
    "power": Demand("a*n*(t/T)^(n - 1)"),
}
DECAYS = {
    "constant": Decay("theta", "theta*t", ("theta", "1")),
    "no": Decay("0", "0", ("0", "1")),
    "linear": Decay("theta2*t", "theta2*t^2/2", ("theta2/2", "2")),
    "preserved": Decay("theta*exp(-k*u)", "theta*exp(-k*u)*t", ("theta*exp(-k*u)", "1")),
    "delayed": Decay("piecewise((0, t {below} td), (theta, otherwise))", "theta*max(t - td, 0)"),
    "Weibull": Decay("alpha*beta*t^(beta - 1)", "alpha*t^beta", ("alpha", "beta")),
    "lifetime": Decay("1/(m - t)", "(log(m) - log(m - t))"),
}
BACKLOGS = {
    "full": ("1", "1"),
    "fractional": ("B", "B"),
    "exponential": ("exp(-delta*(T - t))", "(1 - delta*(T - t))"),
    "reciprocal": ("1/(1 + delta*(T - t))", "(1 - delta*(T - t))"),
}
"""The share of the demand that waits, exactly and at first order."""


@dataclass(frozen=True)
class Branch:
    """The value that a piecewise quantity takes on the chosen side of its border, and the value that it does not."""

    border: Border
    taken: str
    other: str
    wider: str | None
    """The side together with the border, as a condition, if the value on the border is the other one."""


class Builder:
    """A model in the making, with what the equations need to know of it."""

    def __init__(self, random: Random) -> None:
        self.random = random
        self.paper = Generated(decisions=["T"])
        self.sides: dict[Border, Side] = {}
        """One side of each border. The equations speak of this part of the model."""
        self.branches: dict[str, Branch] = {}
        self.costs = ["A", "holding", "c*spoiled"]
        """The terms of the cost of one cycle."""

        self.shape = self.pick("cycle", plain=5, backlog=3, lot=2, production=2)
        self.end = "t1" if self.shape == "backlog" else "T"
        """When the stock runs out."""
        self._rates()
        self._phases()
        self._quantities()
        extras = [self._fee, self._fee, self._discount, self._discount, self._credit]
        if not (self.has("Weibull decay") or self.has("power demand")):  # a mean of these takes seconds to integrate
            extras.append(self._mean)
        for _ in range(random.choice([0, 1, 1, 1, 2])):
            extra = random.choice(extras)
            if extra.__name__[1:] not in self.paper.features:
                self.paper.features.add(extra.__name__[1:])
                extra()
        self._objective()
        self._declare()

    def pick(self, part: str, **weights: int) -> str:
        choice = self.random.choice([name for name, weight in weights.items() for _ in range(weight)])
        self.paper.features.add(f"{choice} {part}")
        return choice

    def has(self, *features: str) -> bool:
        return self.paper.features.issuperset(features)

    def _rates(self) -> None:
        """A rate that is hard to integrate gets an easy partner, which keeps the model small."""
        paper, free = self.paper, int(self.shape == "plain")
        demand = self.pick("demand", constant=10, linear=3, exponential=1, ramp=1, step=1, priced=free, power=free)
        easy = int(demand in ("constant", "linear") and self.shape != "production")
        decay = self.pick(
            "decay", constant=7, no=2, preserved=3 * easy, linear=easy, delayed=easy, Weibull=easy, lifetime=easy
        )
        self.demand, self.decay = DEMANDS[demand], DECAYS[decay]
        below = self.random.choice(["<", "<="])
        paper.definitions["R(t)"] = self.demand.rate.format(below=below)
        paper.definitions["Z(t)"] = self.decay.rate.format(below=below)
        if demand in ("ramp", "step"):
            paper.borders.append(Border("t1" if self.shape == "production" else self.end, "mu"))
        if demand == "priced":
            paper.decisions.append("p")
            paper.assume.append("d*p <= a")
        if decay == "delayed":
            paper.borders.append(Border(self.end, "td"))
        if decay == "preserved":
            paper.decisions.append("u")
        if decay == "lifetime":
            paper.assume.append("2*T <= m")

    def _phases(self) -> None:
        paper, falling = self.paper, "I'(t) = -Z(t)*I(t) - R(t)"
        paper.phases, paper.conditions = [("0", self.end, falling)], [f"I({self.end}) = 0"]
        if self.shape == "backlog":
            self.waiting = BACKLOGS[self.pick("backlog", full=3, fractional=1, exponential=1, reciprocal=1)]
            paper.phases.append(("t1", "T", f"I'(t) = -R(t)*{self.waiting[0]}"))
            paper.definitions["short"] = "-integrate(I(t), t, t1, T)"
            self.costs.append("cs*short")
        if self.shape == "production":
            paper.phases = [("0", "t1", "I'(t) = (r - 1)*R(t) - Z(t)*I(t)"), ("t1", "T", falling)]
            paper.conditions.insert(0, "I(0) = 0")
            paper.tied = "t1"
        if self.shape in ("backlog", "production"):
            paper.decisions.append("t1")
            paper.borders.insert(0, Border("t1", "T", ("<", "=")))
        if self.shape == "lot":
            paper.decisions.append("Q")
            paper.conditions.append("I(0) = Q")
            paper.tied = "Q"

    def _quantities(self) -> None:
        define = self.paper.definitions
        dummy = self.random.choice(["t", "t", "x", "a"])  # `a` is declared too, and the stock depends on it
        define["held"] = f"integrate(I({dummy}), {dummy}, 0, {self.end})"
        define["holding"] = "h*held"
        if self.shape != "lot":
            define["Q"] = "r*integrate(R(t), t, 0, t1)" if self.shape == "production" else "I(0)"
        define["sold"] = f"integrate(R(t), t, 0, {self.end})"
        define["spoiled"] = "Q - sold"

    def _switch(self, name: str, border: Border, below: str, above: str) -> None:
        """Define a quantity that jumps at a border, which falls to either side."""
        if border not in self.paper.borders:
            self.paper.borders.append(border)
        side = self.sides.setdefault(border, self.random.choice(border.sides))
        operator = self.random.choice(["<", "<=", ">", ">="])
        if len(border.sides) == 2 and "=" in border.sides:  # on an outer border, the others are always or never true
            operator = self.random.choice(["<", ">="] if "<" in border.sides else [">", "<="])
        first, second = (below, above) if "<" in operator else (above, below)
        condition = f"{border.left} {operator} {border.right}"
        self.paper.definitions[name] = f"piecewise(({first}, {condition}), ({second}, otherwise))"
        taken, other = (first, second) if side in operator else (second, first)
        jumps = "=" in border.sides and (side in operator) != ("=" in operator)
        self.branches[name] = Branch(border, taken, other, f"{border.left} {side}= {border.right}" if jumps else None)

    def _fee(self) -> None:
        """A fee for investing at all, for running short at all, or for a long cycle."""
        if "u" in self.paper.decisions:
            self.paper.features.add("outer border")
            self._switch("fee", Border("u", "0", (">", "=")), "0", "F")
        elif self.shape == "backlog":
            self.paper.features.add("outer border")
            self._switch("fee", Border("t1", "T", ("<", "=")), "F", "0")
        else:
            self._switch("fee", Border("T", "L"), "0", "F")
            if self.random.choice([False, True]):
                self.paper.features.add("shared border")
                self._switch("rent", Border("T", "L"), "G", "0")
                self.costs.append("rent")
        self.costs.append("fee")

    def _discount(self) -> None:
        """A price break on the lot, and perhaps a second truck from the same lot on."""
        border = Border("Q", "q") if self.shape == "lot" else Border("Q", "q", ("<", ">"))
        self.paper.features.add("price break on a decision" if self.shape == "lot" else "price break on a quantity")
        self._switch("price", border, "c1", "c2")
        self.costs.append("price*Q")
        if self.shape == "lot" and self.random.choice([True, True, False]):
            self.paper.features.add("shared border")
            self._switch("truck", border, "0", "G")
            self.costs.append("truck")

    def _credit(self) -> None:
        """Interest is earned on sales until the credit ends at M, and paid on the stock that is left then."""
        end, define = self.end, self.paper.definitions
        border = Border(end, "M")
        self.paper.borders.append(border)
        self.sides[border] = self.random.choice(border.sides)
        late = f"M {self.random.choice(['<', '<='])} {end}"
        define["paid"] = f"piecewise((c*Ip*integrate(I(t), t, M, {end}), {late}), (0, otherwise))"
        define["earned"] = f"c*Ie*integrate(R(t)*(M - t), t, 0, min(M, {end}))"
        self.costs += ["paid", "-earned"]

    def _mean(self) -> None:
        """Means over a declared symbol, which the integrand holds only through a definition or a stock."""
        self.paper.definitions["mean"] = "integrate(holding, h, 0, H)/H"
        self.costs[self.costs.index("holding")] = "mean"
        if self.has("constant demand", "plain cycle"):
            self.paper.definitions["usual"] = "integrate(Q, a, 0, a2)/a2"

    def _objective(self) -> None:
        paper = self.paper
        terms = " + ".join(self.costs).replace("+ -", "- ")
        paper.definitions["cost"] = f"({terms})/T" + " + u" * ("u" in paper.decisions)
        if "p" in paper.decisions:
            paper.definitions["profit"] = "(p - c)*sold/T - cost"
            paper.objective, paper.maximize = "profit", True

    def _declare(self) -> None:
        paper = self.paper
        texts = [*paper.definitions.values(), *(ode for *_, ode in paper.phases), *paper.decisions]
        used = set(NAME.findall(" ".join(texts))) - set(paper.definitions)
        ranges = {"u": (0, inf), "B": (0, 1), "r": (1, inf)}
        paper.symbols = {name: ranges.get(name) for name in TYPICAL if name in used}
        paper.small = [name for name in ("theta", "theta2", "alpha", "delta") if name in used]
        if self.has("plain cycle", "constant decay") and self.demand.powers and self.random.choice([0, 0, 0, 1]):
            paper.features.add("small decision")
            paper.small = ["T"]

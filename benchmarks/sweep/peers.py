"""The five models as an author would write them for SciPy, from their equations and with none of our code.

The loop is given every fair help: plain `math`, the break points, the integrals that are elementary in closed form
or single, and a start near the optimum. It looks for a local optimum only.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from math import exp

from scipy.integrate import quad
from scipy.optimize import minimize


@dataclass(frozen=True)
class Peer:
    paper: str
    model: str
    objective: str
    centre: dict[str, float]
    """The rows scatter about these parameters."""
    fixed: dict[str, float]
    problem: Callable[..., dict]
    """From a way to integrate and the parameters, to the arguments of `minimize`."""

    def solve(self, row: dict[str, float]) -> float:
        """With SciPy's own tolerances."""
        return minimize(**self.problem(_integral, **self.fixed, **row), method="SLSQP").fun

    def reference(self, row: dict[str, float]) -> float:
        """The same with tolerances near rounding."""
        problem = self.problem(partial(_integral, epsabs=0, epsrel=1e-12, limit=200), **self.fixed, **row)
        cost = problem.pop("fun")
        size = cost(problem["x0"]) / 100
        return size * minimize(lambda x: cost(x) / size, **problem, method="SLSQP", jac="3-point", tol=1e-11).fun


def _integral(function, low, high, breaks=(), **tolerances):
    ends = [low, *(point for point in breaks if low < point < high), high]
    return sum(quad(function, a, b, **tolerances)[0] for a, b in pairwise(ends))


_IN_ORDER = {"type": "ineq", "fun": lambda x: x[1] - x[0]}


def tripathi_kaur(integral, A_o, a, b, h, C_d, alpha, beta, s):
    def cost(x):
        t1, T = map(float, x)

        def stock(t):
            return integral(lambda u: (a - b * u) * exp(alpha * (u - t) + beta * (u * u - t * t) / 2), t, t1)

        spoiled = stock(0) - (a * t1 - b * t1 * t1 / 2)
        owed = integral(lambda t: (T - t) * (a - b * t), t1, T)
        return (A_o + C_d * spoiled + h * integral(stock, 0, t1) + s * owed) / T

    return {"fun": cost, "x0": [0.5, 2], "bounds": [(0, 10), (1e-3, a / b)], "constraints": [_IN_ORDER]}


def _fixed_cycle(integral, demand, decayed, breaks, T, order, spoil, hold, owe, start):
    def cost(x):
        t1 = float(x[0])

        def stock(t):
            before = decayed(t)
            return integral(lambda u: demand(u) * exp(decayed(u) - before), t, t1, breaks)

        spoiled = stock(0) - integral(demand, 0, t1, breaks)
        owed = integral(lambda t: (T - t) * demand(t), t1, T, breaks)
        return (order + spoil * spoiled + hold * integral(stock, 0, t1, breaks) + owe * owed) / T

    return {"fun": cost, "x0": [start], "bounds": [(0, T)]}


def singh_sahu(integral, T, mu1, mu2, a1, b1, a2, b2, theta, A0, c1, c2, c3):
    def demand(t):
        return a1 + b1 * t if t <= mu1 else a1 + b1 * mu1 if t <= mu2 else a2 - b2 * t

    return _fixed_cycle(integral, demand, lambda t: theta * t * t / 2, (mu1, mu2), T, A0, c1, c2, c3, 3.5)


def chaudhary_sharma(integral, T, gamma1, gamma2, b1, b2, alpha, beta, A0, C1, C2, C3):
    def demand(t):
        return b1 * t if t <= gamma1 else b1 * gamma1 if t <= gamma2 else b1 * gamma1 - b2 * (t - gamma2)

    return _fixed_cycle(integral, demand, lambda t: alpha * t**beta, (gamma1, gamma2), T, A0, C2, C1, C3, 4.5)


def mishra_singh_pattanayak(integral, A0, a, b, c, alpha, beta, gamma, C_h, C_p, C_b, C_l, chi_v, delta):
    def demand(t):
        return a + b * t + c * t * t

    def cost(x):
        t1, T = map(float, x)

        def stock(t):
            before = (t - gamma) ** beta
            return integral(lambda u: demand(u) * exp(alpha * ((u - gamma) ** beta - before)), t, t1)

        spoiled = stock(0) - (a * t1 + b * t1**2 / 2 + c * t1**3 / 3)
        owed = integral(lambda t: (T - t) * demand(t) / (1 + delta * (T - t)), t1, T)
        return (A0 + C_h * integral(stock, 0, t1) + (C_p - chi_v) * spoiled + (C_b + C_l * delta) * owed) / T

    return {"fun": cost, "x0": [0.14, 0.18], "bounds": [(0, 0.5), (0.01, 0.5)], "constraints": [_IN_ORDER]}


def tripathy_mishra(integral, c1, c3, D0, mu, alpha, beta, delta, alpha1, gamma):
    def added(start, end, t):
        """What demand between two times amounts to at time t."""
        then = t**beta
        return integral(lambda u: D0 * min(u, mu) * exp(alpha * (u**beta - then)), start, end, (mu,))

    def cost(x):
        t1, t2 = map(float, x)
        held = (delta - 1) * integral(lambda t: added(0, t, t), 0, t1, (mu,))
        held += integral(lambda t: added(t, t2, t), t1, t2)
        spoiled = D0 * mu * (delta * (t1 - mu / 2) - (t2 - mu / 2))
        made = delta * alpha1 * (D0 * mu) ** (1 - gamma) * (mu / (2 - gamma) + t1 - mu)
        return (c1 * held + c3 * spoiled + made) / t2

    def join(x):
        t1, t2 = map(float, x)
        return ((delta - 1) * added(0, t1, t1) - added(t1, t2, t1)) / (D0 * mu)

    start, bounds = [mu, mu * (delta + 1) / 2], [(mu, 500), (mu, 500)]
    return {"fun": cost, "x0": start, "bounds": bounds, "constraints": [_IN_ORDER, {"type": "eq", "fun": join}]}


def _values(text):
    return {name: float(value) for name, value in (pair.split("=") for pair in text.split())}


PEERS = (
    Peer(
        "tripathi-kaur",
        "repaired",
        "Z",
        _values("A_o=600 a=200 b=0.5 h=6 C_d=1 alpha=0.06 beta=0.4 s=2"),
        {},
        tripathi_kaur,
    ),
    Peer(
        "singh-sahu",
        "stated",
        "C",
        _values("mu1=2 mu2=5 a1=100 b1=4 a2=112 b2=1 theta=0.4 A0=200 c1=3 c2=2 c3=10"),
        {"T": 12},
        singh_sahu,
    ),
    Peer(
        "chaudhary-sharma",
        "repaired",
        "P",
        _values("gamma1=2 gamma2=9 b1=50 b2=2 alpha=0.01 beta=1.5 A0=200 C1=3 C2=5 C3=2"),
        {"T": 12},
        chaudhary_sharma,
    ),
    Peer(
        "mishra-singh-pattanayak",
        "stated",
        "TRC",
        _values("A0=240 a=1200 b=120 c=60 alpha=0.002 gamma=0.4 C_h=16 C_p=100 C_b=32 C_l=28 chi_v=0.1 delta=0.6"),
        {"beta": 2},  # the stated decay rate is real only for a whole shape
        mishra_singh_pattanayak,
    ),
    Peer(
        "tripathy-mishra",
        "Model 1",
        "C",
        _values("c1=4 c3=10 D0=100 mu=12 alpha=0.005 beta=0.4 delta=8 alpha1=18 gamma=1.2"),
        {},
        tripathy_mishra,
    ),
)

"""A whole number of cycles that share one set-up, with sums over them: polynomial, geometric, or both."""

from __future__ import annotations

from math import inf
from random import Random

from benchmarks.generated.paper import NAME, Equation, Generated, Order, Point

_SIZES = {"A": 25, "F": 400, "a": 1000, "h": 2, "H": 1, "c": 5, "g": 0.2, "theta": 0.3, "T": 0.2}
_WAITS = {
    "j": "n*(n - 1)/2",
    "j^2": "n*(n - 1)*(2*n - 1)/6",
    "exp(g*j*T)": "(exp(g*n*T) - 1)/(exp(g*T) - 1)",
    "(1 + g)^j": "((1 + g)^n - 1)/g",
    "j*(1 + g)^j": "(n*(1 + g)^n - (1 + g)*((1 + g)^n - 1)/g)/g",
}
"""How long the lot of cycle j is kept, in cycles, and the textbook's sum of that from 0 to n - 1."""


def draw(random: Random) -> Generated:
    wait, decay = random.choice(list(_WAITS)), random.choice(["0", "theta"])
    paper = Generated(
        decisions=["n", "T"],
        keys={"n": {"integer": True}},
        small=["theta"] * (decay != "0"),
        phases=[("0", "T", f"I'(t) = -{decay}*I(t) - a")],
        conditions=["I(T) = 0"],
        definitions={
            "Q": "I(0)",
            "held": "integrate(I(t), t, 0, T)",
            "waiting": f"sum(Q*T*{wait}, j, 0, n - 1)",
            "cost": "(F + n*(A + c*Q + h*held) + H*waiting)/(n*T)",
        },
        features={"whole number"},
        box={"T": (0.02, 2.0), "n": (1.0, 20.0)},
    )
    used = set(NAME.findall(f"A F a h H c T {wait} {decay}"))
    sizes = {name: size for name, size in _SIZES.items() if name in used}
    paper.symbols = {**dict.fromkeys(sizes), "n": (1, inf)}
    forms = {
        (f"Q*T*{_WAITS[wait]}", f"Q*T*{_WAITS[wait].replace('n', '(n + 1)')}"),
        (f"T*Q*sum({wait.replace('j', '(j - 1)')}, j, 1, n)", f"T*Q*sum({wait}, j, 1, n)"),
    }
    for right, slip in sorted(forms):
        planted = random.choice([False, True])
        paper.equations.append(Equation("waiting", slip if planted else right, "wrong" if planted else "right"))
    orders: list[Order] = ["exact", 1] if paper.small else ["exact"]
    for borders in range(3):
        values = {name: size * random.choice([0.5, 1, 1.25]) for name, size in sizes.items()}
        vanishing = [name for name in ("g", "theta") if name in values][:borders]
        values |= dict.fromkeys(vanishing, 0.0) | {
            "n": 1.0 if borders == 2 else random.choice([2.0, 3.0, 7.0]),
            "t": 0.0,
        }
        paper.points.append(Point(values, len(vanishing), {}, (("cost", random.choice(orders)), ("waiting", "exact"))))
    return paper

"""A charge on the stock above a capacity, whose break point the engine must find."""

from __future__ import annotations

from random import Random

from benchmarks.generated.paper import NAME, Equation, Generated, Order, Point

_SIZES = {"A": 100, "a": 1000, "h": 2, "H": 4, "q": 250, "theta": 0.3, "T": 0.3}
_LASTS = {
    "-theta*I(t) - a": "T - log(1 + theta*q/a)/theta",
    "-a*exp(theta*t)": "log(exp(theta*T) - theta*q/a)/theta",
    "-a*t": "sqrt(T^2 - 2*q/a)",
}
"""Each slope of the stock, and the time until which the stock is above q."""


def draw(random: Random) -> Generated:
    slope = random.choice(list(_LASTS))
    excess = random.choice(["max(I(t) - q, 0)", "I(t) - min(I(t), q)", "(I(t) - q + abs(I(t) - q))/2"])
    definitions = {"above": f"integrate({excess}, t, 0, T)", "cost": "(A + h*integrate(I(t), t, 0, T) + H*above)/T"}
    sizes = {name: size for name, size in _SIZES.items() if name in NAME.findall(f"A h H q T {slope}")}
    sizes["T"] *= 1 if "theta" in sizes else 3
    paper = Generated(
        symbols=dict.fromkeys(sizes),
        decisions=["T"],
        small=["theta"] * ("theta" in sizes),
        phases=[("0", "T", f"I'(t) = {slope}")],
        conditions=["I(T) = 0"],
        definitions=definitions,
        features={"stock above a level"},
        box={"T": (0.02, 3.0)},
    )
    planted = random.choice([False, False, True])
    printed = f"integrate(I(t){'' if planted else ' - q'}, t, 0, {_LASTS[slope]})"
    paper.equations = [
        Equation("above", printed, "wrong" if planted else "right", when=("I(0) >= q",)),
        Equation("above", "0", "right", when=("I(0) <= q",)),
    ]
    orders: list[Order] = ["exact", 1] if paper.small else ["exact"]
    for borders in range(3):
        values = {name: size * random.choice([0.5, 0.9, 1.3, 2]) for name, size in sizes.items()}
        vanishing = ["theta"] * (borders == 2 and "theta" in values)
        values |= dict.fromkeys(vanishing, 0.0) | {"t": 0.0}
        paper.points.append(Point(values, len(vanishing), {}, (("cost", random.choice(orders)), ("above", "exact"))))
    return paper

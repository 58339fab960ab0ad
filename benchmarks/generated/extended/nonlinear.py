"""Demand that is a power of the stock, with or without decay, growth in time and stock left at the end."""

from __future__ import annotations

from random import Random

from benchmarks.generated.paper import NAME, Equation, Generated, Order, Point, replaced

_SIZES = {"A": 100, "a": 50, "g": 0.5, "h": 2, "c": 5, "q": 10, "theta": 0.3, "T": 0.8}
_TOTALS = {"0": "0", "theta": "theta*t", "theta*t": "theta*t^2/2"}
"""Each rate of decay, and its integral from 0 to t."""


def draw(random: Random) -> Generated:
    power, left = random.choice(["b", "b", "0.5", "0.25"]), random.choice(["0", "q"])
    decay = random.choice(["0", "theta", "theta", "theta*t"])
    scale = random.choice(["a", "a", "a*(1 + g*t)"])
    demand = f"{scale}*I(t)^{power}"
    paper = Generated(
        decisions=["T"],
        small=["theta"] * (decay != "0"),
        phases=[("0", "T", f"I'(t) = -{decay}*I(t) - {demand}")],
        conditions=[f"I(T) = {left}"],
        definitions={"Q": "I(0)", "held": "integrate(I(t), t, 0, T)", "cost": f"(A + h*held + c*(Q - {left}))/T"},
        features={"power of the stock"},
        box={"T": (0.05, 3.0)},
    )
    used = set(NAME.findall(f"A h c T {left} {decay} {demand}"))
    sizes = {name: size for name, size in _SIZES.items() if name in used}
    paper.symbols = {**dict.fromkeys(sizes), **({"b": (0, 1)} if power == "b" else {})}

    def level(rest: str) -> str:
        """The textbook's formula, which is right if `rest` is 1 less the power."""
        growth = f"exp({rest}*({replaced(_TOTALS[decay], {'t': 'x'})} - {_TOTALS[decay]}))"
        kept = f"q^{rest}*{replaced(growth, {'x': 'T'})} + " if left == "q" else ""
        return f"({kept}{rest}*integrate({replaced(scale, {'t': 'x'})}*{growth}, x, t, T))^(1/{rest})"

    right, slip = level(f"(1 - {power})"), level(f"(1 + {power})")
    for of, time in (("I(t)", "t"), ("Q", "0")):
        planted = random.choice([False, False, True])
        paper.equations.append(
            Equation(of, replaced(slip if planted else right, {"t": time}), "wrong" if planted else "right")
        )
    orders: list[Order] = ["exact", 1] if paper.small else ["exact"]
    for borders in range(3):
        values = {name: size * random.choice([0.5, 1, 1.25]) for name, size in sizes.items()}
        values |= {"b": random.choice([0.1, 0.3, 0.5, 0.7])} if power == "b" else {}
        may_vanish = [name for name in ("theta", "q", "g", "b") if name in values]
        vanishing = random.sample(may_vanish, min(borders, len(may_vanish)))
        values |= dict.fromkeys(vanishing, 0.0) | {"t": values["T"] * random.choice([0, 0.375, 1])}
        asked = (("cost", random.choice(orders)), ("I(t)", "exact"))
        paper.points.append(Point(values, len(vanishing), {}, asked))
    return paper

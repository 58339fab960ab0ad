"""Demand that swings with the seasons, or that holds another of the rarer functions."""

from __future__ import annotations

from random import Random

from benchmarks.generated.paper import NAME, Equation, Generated, Order, Point

_SIZES = {"A": 100, "a": 500, "b": 0.4, "w": 4, "g": 0.5, "h": 2, "theta": 0.3, "T": 0.8}
_CLOSED = {
    "sin(w*t)": "exp(theta*{x})*(theta*sin(w*{x}) {sign} -w*cos(w*{x}))/(theta^2 + w^2)",
    "cos(w*t + g)": "exp(theta*{x})*(theta*cos(w*{x} + g) {sign} w*sin(w*{x} + g))/(theta^2 + w^2)",
    "sin(w*t)*cos(w*t)": "exp(theta*{x})*(theta*sin(2*w*{x})/2 {sign} -w*cos(2*w*{x}))/(theta^2 + 4*w^2)",
    "sinh(g*t)": "exp(theta*{x})*(theta*sinh(g*{x}) {sign} -g*cosh(g*{x}))/(theta^2 - g^2)",
}
"""Each swing, and the table's antiderivative of exp(theta*t) times it, which is right if `sign` is a plus."""
_OPEN = ("tanh(w*t)", "atan(w*t)", "tan(t/4)", "lambertw(w*t)", "gamma(1 + t)")


def draw(random: Random) -> Generated:
    swing = random.choice([*_CLOSED, *_CLOSED, *_OPEN])
    paper = Generated(
        decisions=["T"],
        small=["theta"],
        phases=[("0", "T", f"I'(t) = -theta*I(t) - a*(1 + b*{swing})")],
        conditions=["I(T) = 0"],
        definitions={"Q": "I(0)", "cost": "(A + h*integrate(I(t), t, 0, T))/T"},
        features={"seasonal demand" if swing in _CLOSED else "rare function"},
        box={"T": (0.05, 1.5)},
    )
    used = set(NAME.findall(f"A a b h theta T {swing}"))
    sizes = {name: size for name, size in _SIZES.items() if name in used}
    paper.symbols = {**dict.fromkeys(sizes), "b": (0, 1)}
    for of, time in (("I(t)", "t"), ("Q", "0")):
        planted = random.choice([False, False, True])
        sign = "-" if planted else "+"
        if swing in _CLOSED:
            swung = " - ".join(_CLOSED[swing].format(x=x, sign=sign) for x in ("T", time))
        else:
            swung = f"integrate(exp({sign}theta*t)*{swing}, t, {time}, T)"
        level = f"a*exp(-theta*{time})*((exp(theta*T) - exp(theta*{time}))/theta + b*({swung}))"
        paper.equations.append(Equation(of, level, "wrong" if planted else "right"))
    orders: list[Order] = ["exact", 1]
    for borders in range(3):
        values = {name: size * random.choice([0.5, 1, 1.25]) for name, size in sizes.items()}
        vanishing = random.sample([name for name in ("theta", "b", "w", "g") if name in values], borders)
        values |= dict.fromkeys(vanishing, 0.0) | {"t": values["T"] * random.choice([0, 0.375, 1])}
        paper.points.append(Point(values, borders, {}, (("cost", random.choice(orders)), ("I(t)", "exact"))))
    return paper

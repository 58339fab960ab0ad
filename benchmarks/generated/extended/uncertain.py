"""A demand rate or a decay rate that is random, or a triangular fuzzy number."""

from __future__ import annotations

from random import Random

from benchmarks.generated.paper import NAME, Equation, Generated, Order, Point

_SIZES = {"A": 100, "h": 2, "c": 5, "D": 50, "theta": 0.3, "a": 0.2, "m": 0.4, "b": 0.8, "T": 0.8}
_MOMENTS = {
    "uniform(a, b)": ("(a + b)/2", "(b - a)^2/12"),
    "triangular(a, m, b)": ("(a + m + b)/3", "(a^2 + m^2 + b^2 - a*m - a*b - m*b)/18"),
    "beta(1 + a, 1 + b)": ("(1 + a)/(2 + a + b)", "(1 + a)*(1 + b)/((2 + a + b)^2*(3 + a + b))"),
    "exponential(4 + b)": ("1/(4 + b)", "1/(4 + b)^2"),
    "normal(b, a)": ("b", "a^2"),
    "fuzzy": ("(a + 2*m + b)/4", "(a^2 + 2*m^2 + b^2)/4 - (a + 2*m + b)^2/16"),
}
"""The textbook's mean and variance. For the fuzzy number they are those of the weights of the signed distance."""


def draw(random: Random) -> Generated:
    law = random.choice([*_MOMENTS, "fuzzy"])
    decay, demand = random.choice([("theta", "D*(1 + x)"), ("theta", "D*(1 + x^2*t)"), ("x", "D")])

    def mean(text: str) -> str:
        fuzzy = f"(at({text}, x = a) + 2*at({text}, x = m) + at({text}, x = b))/4"
        return fuzzy if law == "fuzzy" else f"expect({text})"

    paper = Generated(
        decisions=["T"],
        small=["theta"] * (decay == "theta"),
        phases=[("0", "T", f"I'(t) = -{decay}*I(t) - {demand}")],
        conditions=["I(T) = 0"],
        definitions={"order": mean("I(0)"), "cost": "(A + (c + h*T/2)*order)/T"},
        keys={} if law == "fuzzy" else {"x": {"distribution": law}},
        features={"fuzzy parameter" if law == "fuzzy" else "random parameter"},
        box={"T": (0.05, 3.0)},
    )
    used = set(NAME.findall(f"A h c D T a {decay} {law} {mean('x')}"))
    sizes = {name: size for name, size in _SIZES.items() if name in used}
    paper.symbols = dict.fromkeys([*sizes, "x"])
    first, variance = _MOMENTS[law]
    for of, right, slip in (
        (mean("D*x^2"), f"D*({variance} + ({first})^2)", f"D*({first})^2"),
        (mean("h*(1 - x)"), f"h*(1 - ({first}))", f"h*(1 + {first})"),
    ):
        planted = random.choice([False, False, True])
        paper.equations.append(Equation(of, slip if planted else right, "wrong" if planted else "right"))
    orders: list[Order] = ["exact", 1] if paper.small else ["exact"]
    for border in (False, True):
        values = {name: size * random.choice([0.75, 1, 1.25]) for name, size in sizes.items()}
        vanishing = (
            ["theta"] if border and paper.small else ["a"] if border and law in ("fuzzy", "uniform(a, b)") else []
        )
        asked = (("cost", random.choice(orders)), ("order", "exact"))
        paper.points.append(Point(values | dict.fromkeys(vanishing, 0.0), len(vanishing), {}, asked))
    return paper

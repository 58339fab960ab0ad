"""Points of a generated model: inside it, on its borders and in its corners, in units of every size."""

from __future__ import annotations

from itertools import product
from math import log10
from random import Random

from benchmarks.generated.paper import Border, Generated, Order, Point, Side, Values

_TIME, _RATE, _UNITS, _FLOW = (1, 0, 0), (-1, 0, 0), (0, 1, 0), (-1, 1, 0)
_MONEY, _PRICE, _RENT, _PURE = (0, 0, 1), (0, -1, 1), (-1, -1, 1), (0, 0, 0)
TYPICAL = {
    **dict.fromkeys(("T", "t1", "mu", "td", "M", "L"), (0.3, _TIME)),
    "m": (3, _TIME),
    "theta": (0.3, _RATE),
    "theta2": (1, (-2, 0, 0)),
    "alpha": (0.3, _PURE),
    "beta": (1.2, _PURE),
    "delta": (0.8, _RATE),
    "g": (0.5, _RATE),
    "Ip": (0.15, _RATE),
    "Ie": (0.1, _RATE),
    "a": (1000, _FLOW),
    "a2": (1400, _FLOW),
    "b": (600, (-2, 1, 0)),
    "d": (5, (-1, 2, -1)),
    "n": (1.2, _PURE),
    "r": (3, _PURE),
    "B": (0.5, _PURE),
    "Q": (300, _UNITS),
    "q": (300, _UNITS),
    "A": (100, _MONEY),
    "F": (40, _MONEY),
    "G": (60, _MONEY),
    "u": (30, (-1, 0, 1)),
    "k": (0.03, (1, 0, -1)),
    "c": (5, _PRICE),
    "c1": (5, _PRICE),
    "c2": (4, _PRICE),
    "p": (20, _PRICE),
    "h": (2, _RENT),
    "H": (4, _RENT),
    "cs": (6, _RENT),
}
"""Each symbol's value in a textbook, and its dimension as powers of time, stock and money."""

_MAY_VANISH = ("theta", "theta2", "alpha", "delta", "g", "b", "mu", "td", "M", "u", "B", "t1")
_RATIOS = {"<": (0.5, 0.8, 0.999), "=": (1,), ">": (2, 1.25, 1.001)}
_LARGEST = 6


def add_points(paper: Generated, random: Random) -> None:
    """One point inside, one on a border and one in a corner, as far as the model has them."""
    sizes = _sizes(paper, random)
    paper.points = [_point(paper, sizes, random, borders) for borders in range(3)]
    paper.box = {name: (_rounded(sizes[name] / 20), _rounded(sizes[name] * 8)) for name in ("T", "p") if name in sizes}
    if "u" in sizes:
        paper.box["u"] = (0.0, _rounded(sizes["u"] * 20))


def _sizes(paper: Generated, random: Random) -> Values:
    """The textbook's values in other units, all within 1e-6 to 1e6. Decay may be slight besides."""

    def exponents(units: tuple[int, ...]) -> dict[str, float]:
        return {
            name: log10(TYPICAL[name][0]) + sum(map(int.__mul__, TYPICAL[name][1], units)) for name in paper.symbols
        }

    steps = (0, -2, 2, -4, 3, -7, 6)
    times = (0,) if "alpha" in paper.symbols else steps  # the dimension of a Weibull scale depends on its shape
    units = [one for one in product(times, steps, steps) if max(map(abs, exponents(one).values())) <= _LARGEST]
    sizes = {name: 10**exponent for name, exponent in exponents(random.choice(units)).items()}
    if "theta" in sizes and random.choice([False] * 7 + [True]):
        sizes["theta"] = max(sizes["theta"] * 1e-5, 10.0**-_LARGEST)
    return sizes


def _point(paper: Generated, sizes: Values, random: Random, borders: int) -> Point:
    values = {name: _rounded(size * random.choice([1, 0.5, 0.8, 1.25, 2])) for name, size in sizes.items()}
    # The two sides of a kink in a small decision have different series, and the kink belongs to both.
    kink = Border("T", "M") if "T" in paper.small else None
    places = [border for border in paper.borders if "=" in border.sides and border != kink] * 3
    places += [name for name in _MAY_VANISH if name in values]
    on = {random.choice(places) for _ in range(borders)} if places else set()
    values |= {name: 0.0 for name in on if isinstance(name, str)}
    beside = {}
    for border in paper.borders:
        side: Side = "=" if border in on else random.choice([side for side in border.sides if side != "="])
        ratio = random.choice(_RATIOS[side])
        if border.right == "0":
            values[border.left] *= side != "="
        elif border.left not in values:
            beside[border.right] = (border.left, 1 / ratio)
        elif border.right in paper.decisions:
            values[border.left] = 0.0 if border.left in on else _rounded(values[border.right] * ratio)
        elif border.right not in on:
            values[border.right] = _rounded(values[border.left] / ratio)
    times = [values[name] for name in ("t1", "mu", "td") if values.get(name, values["T"]) < values["T"]]
    values["t"] = random.choice([*times, values["T"], 0.0] if borders else [_rounded(values["T"] * 0.37)])
    orders: list[Order] = ["exact", 1, 1, 0, 2] if paper.small else ["exact"]
    expressions = [paper.objective, random.choice(["I(t)", "I(t)", *paper.quantities])]
    truncated = random.choice([0, 1])
    asked = tuple((text, random.choice(orders) if k == truncated else "exact") for k, text in enumerate(expressions))
    return Point(values, len(on), beside, asked)


def _rounded(value: float) -> float:
    return float(f"{value:.6g}")

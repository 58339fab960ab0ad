"""Properties of the five papers' models. The ODEs and costs here are written out anew, and solved by SciPy."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import Phase, assume, given, settings
from hypothesis import strategies as st
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq

from inventory_sym._numeric.careful import value_of
from inventory_sym._numeric.evaluate import bind, evaluate, evaluate_many, split, standing
from inventory_sym._numeric.pieces import Chooser
from inventory_sym._optimise.optimise import optimise
from inventory_sym._optimise.problem import Problem
from inventory_sym._paper.formulas import read_formula
from inventory_sym._paper.load import load_paper
from inventory_sym._symbolic.derivation import derivation_of
from inventory_sym._symbolic.series.truncation import closed_form

quick = settings(derandomize=True, max_examples=6, deadline=None, database=None, phases=[Phase.generate])


@dataclass(frozen=True)
class Physics:
    """`stock' = inflow - decay*stock` while stock is positive, and `inflow` after."""

    paper: str
    stock: str
    ranges: dict
    end: str
    empty: str
    breaks: tuple
    inflow: Callable
    decay: Callable
    fixed: dict

    @property
    def derivation(self):
        return _derivation(self.paper)

    def points(self):
        free = {name: st.floats(*ends).map(lambda x: round(x, 4)) for name, ends in self.ranges.items()}
        return st.fixed_dictionaries(free).map(lambda point: self.tied(self.fixed | point))

    def tied(self, p):
        """Where stock starts at zero, the cycle ends when it is back there."""
        if self.empty in p:
            return p

        def gained(start, end):
            return quad(lambda t: self.inflow(t, p) * math.exp(p["alpha"] * t ** p["beta"]), start, end, epsrel=1e-13)[
                0
            ]

        made = gained(0, p["mu"]) + gained(p["mu"], p["t1"])
        return p | {"t2": brentq(lambda end: made + gained(p["t1"], end), p["t1"], p["delta"] * p["t1"], xtol=1e-14)}

    def level(self, p, time):
        """By the ODE from the moment when stock runs out, one smooth stretch at a time."""
        start, level = p[self.empty], 0.0
        inner = sorted(p[name] for name in self.breaks if min(start, time) < p[name] < max(start, time))
        for first, last in pairwise([start, *(inner if time > start else inner[::-1]), time]):
            low, high = sorted((first, last))

            def slope(t, y, low=low, high=high):
                t = min(max(t, low + 1e-13), high - 1e-13)
                return self.inflow(t, p) - (self.decay(t, p) * y if time < start else 0)

            if high - low > 1e-12:
                level = solve_ivp(slope, (first, last), [level], method="DOP853", rtol=1e-12, atol=1e-11).y[0, -1]
        return level


@cache
def _derivation(name):
    return derivation_of(next(iter(load_paper(name).models.values())))


def _weibull(t, p):
    return p["alpha"] * p["beta"] * t ** (p["beta"] - 1)


def _three_pieces(t, first, second, values):
    return values[0] if t <= first else values[1] if t <= second else values[2]


MODELS = [
    Physics(
        "singh-sahu",
        "I",
        {"mu1": (1, 4), "mu2": (5, 9), "b1": (1, 8), "theta": (0.001, 0.1), "c2": (1, 10), "t1": (0.5, 11.5)},
        "T",
        "t1",
        ("mu1", "mu2"),
        lambda t, p: -_three_pieces(t, p["mu1"], p["mu2"], (100 + p["b1"] * t, 100 + p["b1"] * p["mu1"], 220 - 10 * t)),
        lambda t, p: p["theta"] * t,
        {"T": 12, "a1": 100, "a2": 220, "b2": 10, "A0": 200, "c1": 3, "c3": 5},
    ),
    Physics(
        "chaudhary-sharma",
        "I",
        {"gamma1": (1, 4), "gamma2": (5, 9), "alpha": (0.001, 0.05), "beta": (0.3, 2), "t1": (0.5, 11.5)},
        "T",
        "t1",
        ("gamma1", "gamma2"),
        lambda t, p: -_three_pieces(t, p["gamma1"], p["gamma2"], (50 * t, 100, -2 * t)),
        _weibull,
        {"T": 12, "b1": 50, "Z0": 100, "b2": 2, "A0": 200, "C1": 3, "C2": 5, "C3": 2},
    ),
    Physics(
        "mishra-singh-pattanayak",
        "I",
        {"alpha": (0.001, 0.2), "gamma": (0, 0.5), "delta": (0, 1), "Ch": (5, 30), "t1": (0.05, 1), "T": (1, 2)},
        "T",
        "t1",
        (),
        lambda t, p: -(1200 + 120 * t + 60 * t**2) / (1 + p["delta"] * (p["T"] - t) * (t > p["t1"])),
        lambda t, p: 2 * p["alpha"] * (t - p["gamma"]),
        {"A0": 240, "a": 1200, "b": 120, "c": 60, "beta": 2, "Cp": 100, "Cl": 28, "chiv": 0.1, "Cb": 32},
    ),
    Physics(
        "tripathi-kaur",
        "I",
        {"b": (0.1, 1), "alpha": (0.001, 0.2), "beta": (0.001, 0.5), "t1": (0.1, 2), "T": (2, 4)},
        "T",
        "t1",
        (),
        lambda t, p: p["b"] * t - 200,
        lambda t, p: p["alpha"] + p["beta"] * t,
        {"Ao": 600, "a": 200, "h": 6, "Cd": 1, "s": 2},
    ),
    Physics(
        "tripathy-mishra",
        "Q",
        {"mu": (2, 12), "alpha": (0.001, 0.02), "beta": (0.2, 1), "delta": (2, 8), "t1": (12, 20)},
        "t2",
        "t2",
        ("mu", "t1"),
        lambda t, p: 100 * min(t, p["mu"]) * (p["delta"] * (t < p["t1"]) - 1),
        _weibull,
        {"c1": 4, "c3": 10, "D0": 100, "alpha1": 18, "gamma": 1.2},
    ),
]
each_model = pytest.mark.parametrize("physics", MODELS, ids=lambda physics: physics.paper)


@cache
def _node(paper, text):
    return read_formula(_derivation(paper).model, text, "test")


@each_model
@quick
@given(st.data(), st.floats(0.02, 0.98))
def test_the_stock_matches_an_ode_integrator(physics, data, share):
    point = data.draw(physics.points())
    point["t"] = share * point[physics.end]
    derivation, node = physics.derivation, _node(physics.paper, f"{physics.stock}(t)")
    expected = pytest.approx(physics.level(point, point["t"]), rel=1e-8, abs=1e-6)
    assert evaluate(derivation, node, point) == expected

    pieces, bound = split(derivation, (node,)), bind(derivation, point)
    piece = pieces[Chooser(pieces, "exact", frozenset(bound)).fit(bound).distance.argmin()]
    assert value_of(closed_form(piece.values[0], "exact"), bound) == expected


@each_model
@quick
@given(st.data())
def test_units_are_conserved(physics, data):
    """The first stock, and all that flows in or out until stock runs out, add up to what decays."""
    point = data.draw(physics.points())
    derivation, end = physics.derivation, point[physics.empty]
    rate = {"singh-sahu": "theta*t", "mishra-singh-pattanayak": "Z(t)"}.get(physics.paper, "theta(t)")
    decayed = _node(physics.paper, f"integrate({rate}*{physics.stock}(t), t, 0, {physics.empty})")
    first = evaluate(derivation, _node(physics.paper, f"{physics.stock}(t)"), point | {"t": 0})
    breaks = [point[name] for name in physics.breaks if point[name] < end]
    flow = quad(physics.inflow, 0, end, args=(point,), points=breaks or None)[0]
    assert evaluate(derivation, decayed, point) == pytest.approx(first + flow, rel=1e-8, abs=1e-7)


@each_model
@quick
@given(st.data(), st.sampled_from([1, 2, "exact"]))
def test_the_cost_is_continuous_across_cases(physics, data, order):
    """Three of the models have one case; there the border is the edge of the region, and the cost is taken up to it."""
    point = data.draw(physics.points())
    derivation = physics.derivation
    borders = [point[name] for name in physics.breaks if name != "t1"] or [point["T"]]
    for border in borders:
        times = border * (1 + np.array([-1e-9, 0, 1e-9]))
        costs = evaluate_many(derivation, derivation.model.objective, point | {"t1": times}, order=order)
        assert np.isfinite(costs).sum() == (3 if len(derivation.cases) > 1 else 2)
        # Where the cost crosses zero, its slope alone moves it by more than any share of itself.
        wider = point | {"t1": border * np.array([0.999, 1.001])}
        change = np.nanmin(abs(evaluate_many(derivation, derivation.model.objective, wider, order=order) - costs[1]))
        assert costs[np.isfinite(costs)] == pytest.approx(costs[1], rel=1e-6, abs=1e-5 * change)
        if len(derivation.cases) > 1:
            assert len({standing(derivation, point | {"t1": t1}).case for t1 in times}) == 2


@each_model
@pytest.mark.parametrize("order", [0, 1, 2])
@settings(quick, max_examples=3)
@given(st.data())
def test_the_error_of_order_n_shrinks_as_the_power_n_plus_1(physics, order, data):
    point = data.draw(physics.points())
    derivation = physics.derivation
    total_decay = quad(lambda t: abs(physics.decay(t, point)), 0, point[physics.empty], epsrel=1e-3)[0]

    def error_at(decay):
        scaled = point | {symbol.name: point[symbol.name] * decay / total_decay for symbol in derivation.small}
        exact, truncated = (
            evaluate(derivation, derivation.model.objective, scaled, order=n, outside=True) for n in ("exact", order)
        )
        return exact - truncated

    assert math.log2(error_at(0.01) / error_at(0.005)) == pytest.approx(order + 1, abs=0.05)


@each_model
@settings(quick, max_examples=3)
@given(st.data())
def test_no_sampled_feasible_point_beats_the_optimum(physics, data):
    """Within a box, since one of the costs is unbounded."""
    point = data.draw(physics.points())
    derivation = physics.derivation
    best = optimise(Problem(derivation, point, within={"T": (0, 5)} if "T" in derivation.model.decisions else {}))
    assert best.status in ("optimal", "boundary")
    assert evaluate(derivation, derivation.model.objective, point | best.values) == pytest.approx(
        best.objective, rel=1e-10
    )
    random = np.random.default_rng(0)
    parameters = {name: value for name, value in point.items() if name not in derivation.model.decisions}
    if physics.end == "t2":
        rivals = [physics.tied(parameters | {"t1": t1}) for t1 in point["mu"] * (1 + random.random(20) ** 4 * 9)]
        rivals = {name: np.array([rival[name] for rival in rivals]) for name in ("t1", "t2")}
    else:
        ends = np.full(100, 12.0) if "T" in parameters else 5 * random.random(100)
        wide = {"t1": ends * random.random(100), "T": ends}
        close = {name: best.values[name] * (1 + 1e-3 * random.normal(size=100)) for name in derivation.model.decisions}
        rivals = {
            name: np.minimum([*wide[name], *values], 12 if "T" in parameters else 5) for name, values in close.items()
        }
    costs = evaluate_many(derivation, derivation.model.objective, parameters | rivals)
    assert np.isfinite(costs).sum() >= 20
    assert np.nanmin(costs) >= best.objective - 1e-10 * abs(best.objective)


def test_when_decay_outgrows_production_it_pays_never_to_stop():
    """Stock then dwindles, and the cost per unit time falls to that of letting all the surplus spoil."""
    physics = MODELS[-1]
    point = physics.fixed | {"c3": 1, "mu": 12, "alpha": 0.005, "beta": 2, "delta": 8}
    solution = optimise(Problem(physics.derivation, point))
    assert solution.status == "unbounded"
    assert float(solution.message.split("reaches ")[1].split()[0]) == pytest.approx(7 * 100 * 12, rel=0.05)


costs = st.floats(-2, 4).map(lambda exponent: 10**exponent)


@pytest.fixture(scope="module")
def textbook(small_model):
    held = "(A + h*integrate(I(t), t, 0, {}))/T"
    selling, filling = "I'(t) = -D - theta*I(t)", "I'(t) = P - D - theta*I(t)"

    def model(decisions, odes, ends, conditions, cost):
        phases = [{"from": a, "to": b, "ode": ode} for ode, (a, b) in zip(odes, pairwise(ends), strict=True)]
        return small_model(decisions, "A D h s P theta", phases=phases, conditions=conditions, minimize=cost)

    owed = " - s*integrate(I(t), t, t1, T)/T"
    return (
        model("T", [selling], ["0", "T"], ["I(T) = 0"], held.format("T")),
        model("t1 T", [selling, "I'(t) = -D"], ["0", "t1", "T"], ["I(t1) = 0"], held.format("t1") + owed),
        model("t1 T", [filling, selling], ["0", "t1", "T"], ["I(0) = 0", "I(T) = 0"], held.format("T")),
    )


@quick
@given(costs, costs, costs, costs, st.floats(1.1, 20))
def test_no_decay_gives_the_textbook_lot_sizes(textbook, setup, demand, holding, backlog, speed):
    assume(1e-4 < holding / backlog < 1e4)
    point = {"A": setup, "D": demand, "h": holding, "s": backlog, "P": speed * demand, "theta": 0}
    for derivation, share in zip(textbook, (1, backlog / (holding + backlog), 1 - 1 / speed), strict=True):
        solution = optimise(Problem(derivation, point))
        assert solution.status == "optimal"
        assert solution.values["T"] == pytest.approx(math.sqrt(2 * setup / (demand * holding * share)), rel=1e-10)
        assert solution.objective == pytest.approx(math.sqrt(2 * setup * demand * holding * share), rel=1e-10)

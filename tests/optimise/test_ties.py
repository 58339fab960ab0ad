"""Models with ties that floats lose far out, against SciPy's solution of the same ODEs."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, minimize_scalar

from inventory_sym._optimise.optimise import _subproblems, optimise
from inventory_sym._optimise.problem import Problem
from inventory_sym._optimise.search.feasibility import is_astray, meets

RATES = {
    "0.05": lambda t: 0.05,
    "0.05*t": lambda t: 0.05 * t,
    "0.075*t^0.5": lambda t: 0.075 * math.sqrt(t),
}
DEMANDS = {"(100 + 20*t)": lambda t: 100 + 20 * t, "100*exp(-t/10)": lambda t: 100 * math.exp(-t / 10)}


def flow(rate, inflow, start, end, stock):
    """The stock at `end`, and its cost from `start`: 2 for holding a unit, and 5 for one that decays."""

    def slopes(t, y):
        return [inflow(t) - RATES[rate](t) * y[0], (2 + 5 * RATES[rate](t)) * y[0]]

    return solve_ivp(slopes, (start, end), [stock, 0], method="DOP853", rtol=1e-10, atol=1e-10).y[:, -1]


def order_cost(rate, demand, T):
    return (200 - flow(rate, lambda t: -DEMANDS[demand](t), T, 0, 0)[1]) / T


def production_cost(rate, demand, T):
    def halves(t1):
        rising = flow(rate, lambda t: 300 - DEMANDS[demand](t), 0, t1, 0)
        return rising - flow(rate, lambda t: -DEMANDS[demand](t), T, t1, 0)

    return (200 + halves(brentq(lambda t1: halves(t1)[0], 0.01, T - 0.01, xtol=1e-11))[1]) / T


@pytest.fixture
def tied(small_model):
    def build(cost, rate, demand):
        def phase(start, end, inflow):
            return {"from": start, "to": end, "ode": f"I'(t) = {inflow} - {demand} - {rate}*I(t)"}

        if cost is order_cost:
            decisions, phases, first, bought = "Q T", [phase("0", "T", 0)], "Q", "Q"
        else:
            decisions, phases, first, bought = "t1 T", [phase("0", "t1", 300), phase("t1", "T", 0)], "0", "300*t1"
        objective = f"(200 + 2*integrate(I(t), t, 0, T) + 5*({bought} - integrate({demand}, t, 0, T)))/T"
        return small_model(decisions, phases=phases, conditions=[f"I(0) = {first}", "I(T) = 0"], minimize=objective)

    return build


@pytest.mark.parametrize(
    ("cost", "rate", "demand", "status"),
    [
        (order_cost, "0.05*t", "(100 + 20*t)", "optimal"),
        (order_cost, "0.075*t^0.5", "100*exp(-t/10)", "optimal"),
        (production_cost, "0.05*t", "(100 + 20*t)", "optimal"),
        # Demand fades faster than stock decays, so one finite lot lasts for ever and the cost per time falls to zero.
        (order_cost, "0.05", "100*exp(-t/10)", "unbounded"),
        (production_cost, "0.05", "100*exp(-t/10)", "unbounded"),
    ],
)
def test_only_points_on_the_tie_decide_the_status(tied, cost, rate, demand, status):
    solution = optimise(Problem(tied(cost, rate, demand), {}))
    local = minimize_scalar(lambda T: cost(rate, demand, T), bounds=(0.5, 3), options={"xatol": 1e-5})
    assert solution.status == status
    assert solution.objective == pytest.approx(local.fun, rel=1e-8)
    assert solution.values["T"] == pytest.approx(local.x, rel=1e-4)


@pytest.mark.parametrize(
    ("assume", "x", "verdict"),
    [
        (["x*y = 4"], [1, 4], True),
        (["x*y = 4"], [1, 4.1], False),
        (["x*y >= 4"], [1, 4.1], True),
        (["x*y >= 4"], [1, 3.9], False),
        (["x*exp(-y) = 3*exp(-y)"], [3, 1e5], True),
        (["x*exp(-y) = 3*exp(-y)"], [1, 1e5], False),
        (["y^2 - x^2 + 1 = 0", "x <= y"], [1e9, 1e9], False),  # its root lies just outside the region
        (["(x*y - 4)^2 = 0"], [1, 4 + 1e-12], None),
    ],
)
def test_a_point_is_judged_by_certain_signs(small_model, assume, x, verdict):
    [surface] = _subproblems(Problem(small_model("x y", minimize="x + y", assume=assume), {}, "exact", {}))
    with np.errstate(all="ignore"):
        assert meets(surface, np.array(x, float)) is verdict
        assert is_astray(surface, np.array(x, float)) == (verdict is False)


@pytest.mark.parametrize("rate", ["0.05", "0.2"])
def test_a_valley_that_a_tie_keeps_narrow_has_no_local_optimum(small_model, rate):
    """T - t1 tends to log(2)/rate, which is below 50, so the cost falls towards 2 for ever."""
    phases = [
        {"from": "0", "to": "t1", "ode": f"I'(t) = 100 - {rate}*I(t)"},
        {"from": "t1", "to": "T", "ode": f"I'(t) = -100 - {rate}*I(t)"},
    ]
    model = small_model("t1 T", minimize="(100 + 2*t1)/T", phases=phases, conditions=["I(0) = 0", "I(T) = 0"])
    found = optimise(Problem(model, {}))
    assert (found.status, found.values) == ("unbounded", {})
    assert "reaches 2" in found.message

import math

import pytest
from scipy.optimize import minimize_scalar

from tests.audit.small_papers import GIVEN, PRODUCTION, audited, check, digits, example, kinds, one_phase, written

MORE = GIVEN | {"b": 300, "m": 0.1, "P": 2500}
STEPPED = '"R(t)" = "piecewise((D, t <= m), (b, otherwise))"'


def at_optimum(text, **changes):
    return audited(text + example(given=MORE | changes))


@pytest.mark.parametrize(
    "text",
    [
        one_phase("-theta*I(t) - R(t)", 'demand = "R(t)"', define=STEPPED),
        one_phase(
            "-r(t)*I(t) - D",
            'decay = "r(t)"\nspoilage = "Q - D*T"',
            define='"r(t)" = "piecewise((0, t <= m), (theta, otherwise))"',
        ),
        one_phase("theta*I(t) - D", 'assume = ["T <= 2"]'),  # goods that grow
        one_phase("-theta*I(t) - D - m*I(t)", 'decay = "theta"\nspoilage = "theta*integrate(I(t), t, 0, T)"'),
        one_phase("-theta*I(t) - D", 'decay = "theta"\nspoilage = "(Q - D*T)/T"'),
        one_phase("-theta*I(t) - D", 'decay = "theta"\nspoilage = "theta*D*T^2/2"'),
        one_phase("-r(t)*I(t) - D", 'decay = "r(t)"\nspoilage = "Q - D*T"', define='"r(t)" = "theta*m*t^(m - 1)"'),
        PRODUCTION,
    ],
)
def test_sound_models_are_not_accused(text):
    audit = at_optimum(text)
    assert (audit.findings, audit.undecided) == ((), ())


def test_what_cannot_be_inferred_is_said_to_be_unchecked():
    audit = at_optimum(PRODUCTION)
    assert [check(audit, name).outcome for name in ("Demand is not", "Units")] == ["not checked", "passed"]


@pytest.mark.parametrize("keys", ["", 'demand = "D - b*t"'])
def test_demand_that_turns_negative(keys):
    audit = audited(one_phase("-(D - b*t)", keys + '\nassume = ["T <= 4"]') + example({"T": "4.00"}, MORE))
    assert "-200 at t = 4" in written(audit)["negative-demand"]["message"]


def test_demand_that_ends_at_zero_may_cross_it_by_rounding():
    text = one_phase("-(D - b*t)", 'demand = "D - b*t"\nassume = ["b*T <= D"]')
    assert audited(text + example({"T": "3.34"}, MORE | {"A": 1e5})).findings == ()


def test_a_jump_is_a_fault_where_the_formulas_rule_it_out():
    posed = """
[[model]]
name = "continuous"
extends = "main"
define = { b = "D" }
[[equation]]
label = "1"
model = "continuous"
of = "Q"
printed = "D*T"
"""
    text = one_phase("-R(t)", 'demand = "R(t)"', define=STEPPED) + posed
    assert kinds(at_optimum(text)) == ["demand-jump"]
    assert kinds(at_optimum(text, b=1000)) == []


def test_a_decay_rate_that_is_negative_or_complex():
    text = one_phase(
        "-r(t)*I(t) - D", 'decay = "r(t)"\nassume = ["T <= 2"]', define='"r(t)" = "theta*b*(t - m)^(b - 1)"'
    )
    assert kinds(at_optimum(text, b=2)) == ["negative-decay"]
    assert kinds(at_optimum(text, b=3)) == []
    assert "complex-decay" in kinds(audited(text + example({"T": "0.31"}, MORE | {"b": 1.5})))
    assert "complex-decay" in kinds(at_optimum(text, b=1.5))


def test_spoilage_that_is_miscounted():
    assert kinds(at_optimum(one_phase("-theta*I(t) - D", 'decay = "theta"\nspoilage = "Q - D*T/2"'))) == [
        "not-conserved"
    ]
    assert "negative-spoilage" in kinds(at_optimum(one_phase("-theta*I(t) - D", 'spoilage = "D*T - Q"')))


def test_a_cost_without_a_minimum():
    assert kinds(at_optimum(one_phase("-D", cost="A/T - h*Q"))) == ["unbounded"]


def production_time(T):
    return math.log1p(0.4 * math.expm1(0.05 * T)) / 0.05


def production_cost(T):
    return (100 + (2 / 0.05 + 5) * (2500 * production_time(T) - 1000 * T)) / T


BEST = minimize_scalar(production_cost, bounds=(0.1, 1), method="bounded", options={"xatol": 1e-10})


@pytest.mark.parametrize("count", [2, 3, 5])
def test_tied_decisions_may_miss_the_tie_by_their_rounding(count):
    printed = digits({"t1": production_time(BEST.x), "T": BEST.x, "cost": BEST.fun}, count)
    assert audited(PRODUCTION + example(printed, MORE)).findings == ()


def test_a_broken_tie_is_mended_in_the_kindest_way():
    audit = audited(PRODUCTION + example({"t1": "0.3000", "T": "0.4000"}, MORE))
    impact = audit.examples[0].impact
    assert "broken-tie" in kinds(audit)
    assert impact.policy == pytest.approx({"t1": production_time(0.4), "T": 0.4})
    assert (impact.objective, impact.best) == pytest.approx((production_cost(0.4), BEST.fun))


def test_parameters_that_break_an_assumption():
    audit = audited(PRODUCTION + example(given=MORE | {"P": 900}))
    assert kinds(audit) == ["broken-assumption"]
    assert "D <= P" in written(audit)["broken-assumption"]["message"]


@pytest.mark.parametrize("keys", ["", 'demand = "D - b*t"'])
def test_a_cost_that_is_unbounded_only_where_demand_is_negative(keys):
    text = one_phase("-(D - b*t)", keys)
    audit = at_optimum(text, b=10)
    assert (audit.examples[0].optima[-1].status, kinds(audit)) == ("unbounded", [])
    assert "unbounded" in kinds(at_optimum(one_phase("-(D + b*t)", keys.replace("-", "+"), cost="A/T - h*Q"), b=10))

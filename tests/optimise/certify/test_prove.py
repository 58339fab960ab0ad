import math
from dataclasses import replace

import mpmath
import pytest
from flint import ctx
from scipy.integrate import quad
from scipy.optimize import minimize_scalar

from inventory_sym._core.errors import InputError
from inventory_sym._optimise.certify.prove import certify, certify_widely
from inventory_sym._optimise.optimise import local_optimum, optimise
from inventory_sym._optimise.problem import Problem
from inventory_sym._optimise.status import OptimiseResult

NO_HINT = OptimiseResult("infeasible")


def assert_certified(found, objective=None, **decisions):
    """A figure given as text stands for every number that rounds to it."""
    assert (found.certified, found.reason) == (True, "")
    low, high = found.bounds
    assert high - low <= 1e-6 * abs(high)
    assert low <= found.solution.objective <= high
    for figure, (low, high) in ((objective, found.bounds), *((x, found.box[name]) for name, x in decisions.items())):
        if figure is not None:
            rounding = 0.5 * 10.0 ** -len(figure.partition(".")[2]) if isinstance(figure, str) else 0
            assert low - rounding <= float(figure) <= high + rounding
            assert high - low <= 1e-4 * max(abs(high), 1)


@pytest.mark.parametrize(
    ("paper", "label", "order", "within", "figures"),
    [
        ("singh-sahu", "Example 3", 1, {}, {"t1": "5.2962137"}),
        ("singh-sahu", "Example 3", "exact", {}, {"t1": "3.565807"}),
        ("mishra-singh-pattanayak", "Example 1", 1, {"T": (0, 20)}, {"objective": "2634.488855"}),
        ("mishra-singh-pattanayak", "Example 1", "exact", {"T": (0, 20)}, {"objective": "2634.489404"}),
        (
            "tripathy-mishra",
            "Example 1",
            "exact",
            {"t2": (0, 1000)},
            {"objective": "92952.169", "t1": 12, "t2": "53.640739"},
        ),
        ("tripathi-kaur", "Example 1", "exact", {"T": (0.01, 100)}, {"objective": "444.946603"}),
    ],
)
def test_independently_computed_optima_are_found_with_no_hint(example, paper, label, order, within, figures):
    found = certify(Problem(*example(paper, label), order=order, within=within), hint=NO_HINT)
    assert_certified(found, **figures)


@pytest.mark.parametrize("order", [1, "exact"])
@pytest.mark.parametrize(
    ("name", "model"),
    [
        ("chaudhary-sharma", None),
        ("tripathy-mishra", None),
        ("tripathi-kaur", "repaired"),
        ("quantity-discount", None),
        ("chosen-decay-rate", None),
        ("reciprocal-backlog", None),
        ("price", None),
    ],
)
def test_the_proof_confirms_the_optimiser(example, name, model, order):
    found = certify_widely(Problem(*example(name, model=model), order=order))
    assert_certified(found)
    assert not found.improved


def test_the_textbook_backorder_optimum_is_proved_over_all_cycles(example):
    found = certify(Problem(*example("closed-form-optimum")), hint=NO_HINT)
    cycle = math.sqrt(2 * 100 * (2 + 8) / (1000 * 2 * 8))
    assert_certified(found, math.sqrt(2 * 100 * 1000 * 2 * 8 / (2 + 8)), T=cycle, t1=cycle * 8 / (2 + 8))
    assert (found.region, found.within) == ("the whole feasible region", {})


def test_with_no_decay_the_tie_gives_the_textbook_production_lot(example):
    derivation, parameters = example("production")
    found = certify(Problem(derivation, {**parameters, "theta": 0}, within={"T": (0, 100)}), hint=NO_HINT)
    assert_certified(found, math.sqrt(2 * 100 * 1000 * 2 * 0.6), T=math.sqrt(2 * 100 / (1000 * 2 * 0.6)))


def test_a_narrow_second_minimum_that_local_search_misses(small_model):
    derivation = small_model("T", "k", minimize="100/T + 1000*T - 900*exp(-k*(T - 0.7123)^2)")
    missed = local_optimum(Problem(derivation, {"k": 1e12}), {"T": 1})
    assert missed.objective == pytest.approx(2 * math.sqrt(1e5))
    found = certify(Problem(derivation, {"k": 1e12}), hint=missed)
    assert_certified(found, 100 / 0.7123 + 712.3 - 900 - (1000 - 100 / 0.7123**2) ** 2 / 3.6e15, T="0.7123000")
    assert found.improved
    assert (found.solution.status, found.solution.values["T"]) == ("optimal", pytest.approx(0.7123))


def test_a_narrow_dip_in_a_holding_cost_under_an_integral(small_model):
    stock = {"phases": [{"from": "0", "to": "T", "ode": "I'(t) = -I(t)/10 - 1000"}], "conditions": ["I(T) = 0"]}
    cost = "(100 + 2*integrate(I(t), t, 0, T) - 900*exp(-k*(T - 0.9)^2))/T"
    found = certify(Problem(small_model("T", "k", minimize=cost, **stock), {"k": 1e10}), hint=NO_HINT)
    assert_certified(found, f"{(100 + 2e5 * (math.expm1(0.09) - 0.09) - 900) / 0.9:.5f}", T="0.900000")


@pytest.mark.parametrize("slip", [{"objective": 1.9}, {"objective": 2.1}, {"values": {"T": 1.01}}])
def test_a_wrong_hint_is_not_certified_as_the_optimum(small_model, slip):
    derivation = small_model("T", minimize="T + 1/T")
    found = certify(Problem(derivation, {}), hint=replace(optimise(Problem(derivation, {})), **slip))
    assert_certified(found, 2, T=1)
    assert found.improved
    assert found.solution.values["T"] == pytest.approx(1)


def test_a_maximum_on_a_curved_constraint(small_model):
    found = certify(Problem(small_model("x y", maximize="x + 2*y", assume=["x^2 + y^2 <= 1"]), {}), hint=NO_HINT)
    assert_certified(found, math.sqrt(5), x=1 / math.sqrt(5), y=2 / math.sqrt(5))
    assert found.solution.status == "boundary"


def test_the_box_holds_both_of_two_equal_optima(small_model):
    found = certify(Problem(small_model("x", minimize="1 + (x - 1)^2*(x - 3)^2"), {}))
    assert found.certified
    assert found.box["x"] == pytest.approx((1, 3), abs=1e-3)


def test_an_optimum_on_a_jump(small_model):
    assert_certified(
        certify(Problem(small_model("x", minimize="piecewise((2 + x, x <= 1), (x, otherwise))"), {})), 1, x=1
    )


def test_a_case_that_the_parameters_rule_out_plays_no_part(small_model):
    derivation = small_model("x", "a", minimize="x + 1/x + piecewise((0, a < 0.1), (5, otherwise))")
    assert_certified(certify(Problem(derivation, {"a": 0.1})), 7)
    assert_certified(certify(Problem(derivation, {"a": 0.09})), 2)


@pytest.mark.parametrize("within", [(0.1, 0.3), (0.3, 0.3)])
def test_within_binds(small_model, within):
    found = certify(Problem(small_model("T", minimize="T + 1/T"), {}, within={"T": within}))
    assert_certified(found, 0.3 + 1 / 0.3, T=0.3)
    assert found.region.endswith("T <= 0.3" if within[0] < 0.3 else "T = 0.3")


def test_an_infimum_where_the_objective_reads_zero_over_zero(small_model):
    found = certify(
        Problem(small_model("T", minimize="integrate(exp(u), u, 0, T)/T"), {}, within={"T": (0, 5)}), hint=NO_HINT
    )
    assert found.certified
    assert found.bounds[0] <= 1 <= found.bounds[1]


def test_special_functions(small_model):
    found = certify(Problem(small_model("T", minimize="(1 + integrate(erfi(u), u, 0, T))/T"), {}, within={"T": (0, 3)}))
    best = mpmath.findroot(lambda x: x * mpmath.erfi(x) - 1 - mpmath.quad(mpmath.erfi, [0, x]), 1)
    assert_certified(found, mpmath.erfi(best), T=best)


def test_an_unbounded_cost_names_the_decision_to_bound(example):
    found = certify(Problem(*example("tripathi-kaur")), most_boxes=1000)
    assert not found.certified
    assert "T with --within" in found.reason
    assert (found.bounds[0], found.solution.status) == (-math.inf, "unbounded")


def test_a_wide_box_about_the_local_optimum_of_an_unbounded_cost_is_stated(example):
    found = certify_widely(Problem(*example("tripathi-kaur")))
    assert_certified(found, "444.946603")
    assert f"0 <= T <= {found.within['T'][1]:g}" in found.region


def test_a_local_optimum_is_not_certified_when_the_cost_falls_far_away(small_model):
    derivation = small_model("T", minimize="1/T + T - T^2/1000000")
    found = certify(Problem(derivation, {}), hint=local_optimum(Problem(derivation, {}), {"T": 1}))
    assert not found.certified
    assert found.bounds[1] < 0
    assert found.solution.status == "unbounded"


@pytest.mark.parametrize(
    ("objective", "words"), [("x - 1/x", "pole"), ("x + sqrt(x - 1)", "not a real number"), ("1/(x - 1)", "pole")]
)
def test_a_singular_objective_is_not_certified(small_model, objective, words):
    found = certify(
        Problem(small_model("x", minimize=objective), {}, within={"x": (0, 5)}), hint=NO_HINT, most_boxes=2000
    )
    assert not found.certified
    assert words in found.reason
    assert found.bounds[0] == -math.inf


def test_an_empty_region_is_proved_empty(small_model):
    found = certify(Problem(small_model("x y", minimize="x", assume=["x^2 + y^2 <= 1", "x*y >= 1"]), {}), hint=NO_HINT)
    assert (found.certified, found.box, found.solution.status) == (False, {}, "infeasible")
    assert "no feasible point" in found.reason


def test_too_little_work_gives_the_bounds_so_far(small_model):
    derivation = small_model("x y", minimize="1 + 100*(y - x^2)^2 + (1 - x)^2")
    found = certify(Problem(derivation, {}, within={"x": (0, 5), "y": (0, 5)}), most_boxes=50)
    assert not found.certified
    assert "too wide" in found.reason
    assert -math.inf < found.bounds[0] < 1 <= found.bounds[1]


def test_a_hopeless_proof_gives_up_early_and_alike_each_time(small_model):
    """No box on the line x = 1.3*y has a lower bound."""
    derivation = small_model("x y", minimize="x + y + 1/(x - 1.3*y)")
    within = {"x": (0, 5), "y": (0, 5)}
    first, again = (certify(Problem(derivation, {}, within=within), hint=NO_HINT, most_steps=20_000) for _ in range(2))
    assert (first.certified, first.bounds[0]) == (False, -math.inf)
    assert "too wide" in first.reason
    assert first.boxes == again.boxes < 1000


def test_a_price_whose_demand_has_a_pole_at_zero(small_model):
    """For each price p the best T gives a profit of (p - 8)*d - sqrt(2*250*0.6*d)."""
    derivation = small_model("p T", "b", maximize="160000*p^(-b)*(p - 8 - 0.3*T) - 250/T")

    def profit(p):
        demand = 160000 * p**-2.5
        return (p - 8) * demand - mpmath.sqrt(300 * demand)

    with mpmath.workdps(30):
        best = mpmath.findroot(lambda p: mpmath.diff(profit, p), 14)
        assert_certified(certify(Problem(derivation, {"b": 2.5}), most_boxes=10_000), profit(best), p=best)


def test_bounds_on_a_limit_do_not_make_it_an_optimum(small_model):
    found = certify(Problem(small_model("T", minimize="100/(1 - exp(-T))"), {}))
    assert found.bounds[0] <= 100 <= found.bounds[1]
    assert (found.solution.status, found.solution.values) == ("unbounded", {})


def test_a_case_that_shrinks_to_a_pole(small_model):
    derivation = small_model("x", "m", minimize="4/x + x + piecewise((0, x <= m), (x - m, otherwise))")
    assert_certified(certify(Problem(derivation, {"m": 0})), 4 * math.sqrt(2), x=math.sqrt(2))


def test_the_time_limit_is_a_reason_and_leaves_arb_as_it_was(small_model):
    before = ctx.prec, ctx.cap
    found = certify(Problem(small_model("T", minimize="T + 1/T"), {}), seconds=0)
    assert (found.certified, found.reason, found.bounds[0]) == (False, "the time limit was reached", -math.inf)
    assert (ctx.prec, ctx.cap) == before


def test_a_missing_parameter_is_named(small_model):
    with pytest.raises(InputError, match="no value is given for a"):
        certify(Problem(small_model("T", "a", minimize="T + a/T"), {}), hint=NO_HINT)


def test_a_tie_carries_a_bound_from_one_time_to_the_other(example):
    assert_certified(
        certify(Problem(*example("tripathy-mishra"), within={"t1": (12, 100)})), "92952.169", t2="53.640739"
    )


@pytest.mark.parametrize("rate", ["k/(1 + m - t)", "-k/(t - m - 1)", "k/(1 + m*t)"])
def test_a_stock_that_survives_by_a_power_of_a_ratio_is_certified(small_model, rate):
    model = small_model(
        "T",
        "A D h c m k",
        assume=["T <= m"],
        phases=[{"from": "0", "to": "T", "ode": f"I'(t) = -({rate})*I(t) - D"}],
        conditions=["I(T) = 0"],
        minimize="(A + h*integrate(I(t), t, 0, T) + c*(I(0) - D*T))/T",
    )
    a, b, n = (1, 2, 0.25) if "m*t" in rate else (3, -1, -0.5)  # the integrating factor is (a + b*t)^n

    def cost(end):
        def level(t):
            return 1000 * ((a + b * end) ** (n + 1) / (a + b * t) ** n - (a + b * t)) / (b * (n + 1))

        return (100 + 2 * quad(level, 0, end)[0] + 5 * (level(0) - 1000 * end)) / end

    found = certify(Problem(model, {"A": 100, "D": 1000, "h": 2, "c": 5, "m": 2, "k": 0.5}))
    assert_certified(found, minimize_scalar(cost, bounds=(0.1, 1)).fun)


def test_zero_over_zero_is_not_taken_for_zero(small_model):
    """At a = 0 the objective is 1/x + 4*x, whose least value is 4. Without its last term that would be 2."""
    found = certify(Problem(small_model("x", "a", minimize="1/x + x + 3*log(1 + a*x)/a"), {"a": 0}))
    assert found.bounds[0] <= 4 <= found.bounds[1]
    assert found.solution.objective == pytest.approx(4)

"""The direct evaluator's opinions on results that are known to be right or wrong."""

import math
from pathlib import Path

import pytest
from scipy.optimize import minimize_scalar

import inventory_sym
from inventory_sym._direct.claims import DirectClaim
from inventory_sym._direct.optima import check_optimum
from inventory_sym._direct.values import Opinion
from inventory_sym._direct.veto import second_opinion, veto_off

MODEL = """
format = 1
[symbols]
A = ""
D = ""
h = ""
F = ""
q = ""
theta = ""
Q = ""
T = ""
[[model]]
decisions = {decisions}
small = ["theta"]
phases = [{{ from = "0", to = "T", ode = "I'(t) = -theta*I(t) - D" }}]
conditions = ["I(T) = 0"{tie}]
minimize = "cost"
[model.define]
truck = "piecewise((F, I(0) < q), (0, I(0) <= q), (F, otherwise))"
smooth = "(A + h*integrate(I(t), t, 0, T))/T"
cost = "{cost}"
"""


@pytest.fixture
def paper(tmp_path):
    def paper(equation="", *, tied=False, cost="smooth"):
        text = MODEL.format(decisions='["Q", "T"]' if tied else '["T"]', tie=', "I(0) = Q"' * tied, cost=cost)
        (tmp_path / "p.toml").write_text(text + f'[[equation]]\nlabel = "1"\n{equation}' * bool(equation))
        return inventory_sym.load(tmp_path / "p.toml")._stated

    return paper


def claim(stated, **reading):
    return DirectClaim(stated.models["main"], stated.equations[0], **reading)


@pytest.mark.parametrize(
    ("of", "right", "wrong", "keys"),
    [
        ("I(t)", "D*(T - t + theta*(T - t)^2/2)", "D*(T - t + theta*(T - t)^2/2.01)", ""),
        ("I(0)", "D*(exp(theta*T) - 1)/theta", "D*(T + theta*T^2/2)", 'order = "exact"'),
        ("I(0)", "D*T + 9*theta", "D*T + 9", "order = 0"),
        ("truck", "piecewise((F, I(0) < q), (F, I(0) > q), (0, otherwise))", "F", ""),
        ("truck", "0", "F", 'when = "I(0) = q"'),
        ("diff(cost, T)", "h*D*T^2*(3 + 2*theta*T) - 6*A", "h*D*T^2*(3 + theta*T) - 6*A", "up_to_factor = true"),
        ("T", "sqrt(2*A/(h*D))", "sqrt(A/(h*D))", "optimum = true\norder = 0"),
    ],
)
def test_an_agreement_is_confirmed_or_contradicted(paper, of, right, wrong, keys):
    stated = [paper(f'of = "{of}"\nprinted = "{printed}"\n{keys}') for printed in (right, wrong)]
    assert [claim(one).agreement().outcome for one in stated] == ["confirms", "contradicts"]


def test_a_derivative_along_a_tie(paper):
    stated = paper('of = "diff(Q, T)"\nprinted = "D*(1 + theta*T)"', tied=True)
    assert claim(stated, following=["Q"]).agreement().outcome == "confirms"
    assert claim(stated).agreement().outcome == "contradicts"


def test_a_witness_must_be_admissible_and_give_its_numbers(paper):
    asked = claim(paper('of = "I(0)"\nprinted = "D*T"\nwhen = "I(0) <= q"'))
    point = {"D": 1.0, "T": 2.0, "theta": 0.5, "q": 4.0}
    assert asked.witness(point, (), -1).outcome == "confirms"
    assert asked.witness(point, (), -2).outcome == "contradicts"
    assert "breaks I(0) <= q" in asked.witness(point | {"q": 3.2}, (), -1).reason  # it is 3 at first order, but 3.44


def test_a_witness_at_which_the_true_condition_is_only_rounding(paper):
    asked = claim(paper('of = "diff(smooth, T)"\nprinted = "A"\nup_to_factor = true\norder = "exact"'))
    assert asked.witness({"A": 8.75, "D": 5.0, "h": 3.5, "T": 1.0, "theta": 0.0}, ("A",), 8.75).outcome == "confirms"


GIVEN = {"A": 100.0, "D": 1000.0, "h": 2.0, "theta": 0.1, "F": 200.0, "q": 500.0}


def smooth(T):
    return (100 + 2000 * (math.expm1(0.1 * T) - 0.1 * T) / 0.01) / T


@pytest.mark.parametrize("tied", [False, True])
def test_an_optimum(paper, tied):
    def opinion(T, objective, cost="smooth", excess=1, **keywords):
        model = paper(tied=tied, cost=cost).models["main"]
        values = {"T": T} | ({"Q": excess * 1e4 * math.expm1(0.1 * T)} if tied else {})
        return check_optimum(model, GIVEN, values, objective, **keywords)

    best = minimize_scalar(smooth, bounds=(0.1, 1), options={"xatol": 1e-9}).x
    assert opinion(best, smooth(best)).outcome == "confirms"
    assert "the objective is 635" in opinion(best, 600).reason
    assert "is better than" in opinion(1.1 * best, smooth(1.1 * best)).reason
    assert opinion(1.1 * best, smooth(1.1 * best), within={"T": (1.1 * best, 9)}).outcome == "confirms"
    assert "breaks T >=" in opinion(best, smooth(best), within={"T": (1.1 * best, 9)}).reason
    assert ("does not hold" in opinion(best, smooth(best), excess=1.01).reason) == tied

    full_load = math.log1p(0.05) / 0.1  # only exactly q travels free
    assert "is better than" in opinion(best, smooth(best) + 200, "smooth + truck").reason
    assert opinion(full_load, smooth(full_load), "smooth + truck").outcome == "confirms"


def test_a_fault_of_its_own_never_costs_a_result(caplog):
    assert second_opinion(lambda: 1 / 0).outcome == "cannot tell"
    assert "ZeroDivisionError" in caplog.text


def test_the_veto_can_be_switched_off():
    with veto_off():
        assert second_opinion(lambda: Opinion("contradicts")).outcome == "cannot tell"
    assert second_opinion(lambda: Opinion("contradicts")).outcome == "contradicts"


@pytest.mark.parametrize(("assumed", "lot", "outcome"), [("<= 100", 100, "cannot tell"), (">= 900", 900, "confirms")])
def test_a_truncated_optimum_is_held_to_the_truncated_assumptions(tmp_path, assumed, lot, outcome):
    text = MODEL.format(decisions=f'["T"]\nassume = ["I(0) {assumed}"]', tie="", cost="smooth")
    (tmp_path / "p.toml").write_text(text)
    model = inventory_sym.load(tmp_path / "p.toml")._stated.models["main"]

    def opinion(lot):
        T = (math.sqrt(1 + 0.2 * lot / 1000) - 1) / 0.1  # D*(T + theta*T^2/2) is the lot
        return check_optimum(model, GIVEN, {"T": T}, 100 / T + 2000 * (T / 2 + 0.1 * T**2 / 6), 1).outcome

    assert [opinion(lot * ratio) for ratio in (0.9, 1, 1.1)] == ["contradicts", outcome, "contradicts"]


@pytest.mark.parametrize(("printed", "verdict"), [("0", "agrees"), ("B/1000", "disagrees")])
def test_the_solvers_error_at_a_root_of_the_stock_contradicts_nothing(tmp_path, printed, verdict):
    text = Path(__file__).with_name("outside-phases.toml").read_text()
    (tmp_path / "paper.toml").write_text(text.replace('printed = "0"', f'printed = "{printed}"'))
    assert inventory_sym.load(tmp_path / "paper.toml").check().verdicts == {"1": verdict}

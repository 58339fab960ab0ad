"""Where a truncated model's best point is an artefact, `solve` leads with the optimum that continues the exact one."""

import math
from html.parser import HTMLParser
from pathlib import Path

import pytest
from scipy.optimize import brentq, minimize_scalar

from inventory_sym import ComputationError, Solution, load
from inventory_sym._optimise import solve

GALLERY = Path(__file__).parents[2] / "docs" / "gallery"
UNTIED = """
format = 1
[symbols]
A = ""
D = ""
h = ""
theta = ""
T = ""
[[model]]
decisions = ["T"]
small = ["theta"]
phases = [{ from = "0", to = "T", ode = "I'(t) = -D*exp(-theta*t)" }]
conditions = ["I(T) = 0"]
minimize = "(A + h*integrate(I(t), t, 0, T))/T + T"
"""
GIVEN = {"A": 100, "D": 1000, "h": 2, "theta": 0.1}


def least(cost):
    return minimize_scalar(cost, bounds=(0.05, 1), options={"xatol": 1e-10}).fun


def production_to_first_order(t1, A=100, D=1000, h=2, c=5, theta=0.1, P=2500):
    """Production that stops is production that goes on, less a second one that starts at t1."""

    def made(s):
        return s - theta * s**2 / 2

    def kept(s):
        return s**2 / 2 - theta * s**3 / 6

    idle = brentq(lambda s: (P - D) * made(t1 + s) - P * made(s), 0, 5, xtol=1e-14)
    held = (P - D) * kept(t1 + idle) - P * kept(idle)
    return (A + h * held + c * (P * t1 - D * (t1 + idle))) / (t1 + idle)


@pytest.fixture
def untied(tmp_path):
    (tmp_path / "untied.toml").write_text(UNTIED)
    return load(tmp_path / "untied.toml").model()


@pytest.mark.parametrize("certify", [False, True])
def test_production_leads_with_the_continuing_optimum(certify):
    found = load(GALLERY / "production.toml").example("Example 1").solve(order=1, certify=certify)
    plain, text = found.to_dict(), str(found)
    assert plain["status"] == "unbounded"
    assert plain["objective"] < 0
    assert plain["continuing"]["objective"] == pytest.approx(least(production_to_first_order), rel=1e-9)
    assert (plain["continuing"]["status"], plain["continuing"].get("certified", False)) == ("optimal", certify)
    for shown in (text, found._repr_html_(), found._repr_latex_()):
        assert shown.index("549.50") < shown.index("artefact")


def test_an_artefact_that_no_other_optimum_of_the_search_stands_beside():
    model = load(GALLERY / "two-warehouses.toml").example("Example 1")
    assert model.solve(order=3).continuing.objective == pytest.approx(model.solve().objective, rel=1e-5)


def test_negative_stock_without_a_tie(untied):
    found = untied.solve(GIVEN, order=1, within={"T": (0, 40)})
    assert found.values["T"] == 40
    assert "stock is negative" in found.message
    assert found.continuing.objective == pytest.approx(least(lambda T: 100 / T + 2000 * (T / 2 - T**2 / 30) + T))


def test_an_artefact_is_named_where_nothing_continues_the_exact_optimum(untied):
    found = untied.solve(GIVEN | {"theta": 2}, order=1, within={"T": (0, 40)})
    assert found.continuing is None
    assert "No optimum was found that continues" in found.message


def test_a_far_off_objective_is_named_if_the_exact_model_cannot_be_solved(untied, monkeypatch):
    def fail_if_exact(problem, search=solve.optimise):
        if problem.order == "exact":
            raise ComputationError("no optimum")
        return search(problem)

    monkeypatch.setattr(solve, "optimise", fail_if_exact)
    found = untied.solve(GIVEN | {"theta": 2}, order=1, within={"T": (0.5, 0.6)})
    exact = (100 + 500 * (1 - 2.2 * math.exp(-1.2))) / 0.6 + 0.6
    assert f"the exact objective is {exact:.6g} there. No optimum was found" in found.message


def test_a_sound_truncation_has_no_second_optimum(untied):
    found = untied.solve(GIVEN, order=1, within={"T": (0, 2)})
    assert (found.to_dict()["continuing"], found.message) == (None, "")


@pytest.mark.parametrize("certified", [True, False, None])
def test_a_notebook_shows_the_message_as_text_and_the_certificate(certified):
    message = r"held by <script>x</script> & \input{y} 5%"
    solution = Solution(status="boundary", values={"T": math.pi}, message=message, certified=certified)
    words, reader = [], HTMLParser()
    reader.handle_data = words.append
    reader.feed(solution._repr_html_())
    assert message in words
    assert r"\input" not in solution._repr_latex_()
    assert r"5\%" in solution._repr_latex_()
    for shown in ("".join(words), solution._repr_latex_()):
        assert f"certified: {'yes' if certified else 'no'}" in shown

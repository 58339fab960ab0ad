"""Papers whose decisions are tied, with the formulas and the numbers that authors get from the ties."""

import json
import math
from pathlib import Path

import pytest
from scipy.optimize import minimize_scalar

from inventory_sym._audit.run import audit_paper
from inventory_sym._optimise.optimise import optimise
from inventory_sym._optimise.problem import Problem
from inventory_sym._paper.load import load_paper, read_paper
from inventory_sym._symbolic.derivation import derivation_of
from inventory_sym._syntax.plain.printer import to_plain
from tests.audit.small_papers import HEAD, PRODUCTION, audited, digits, example

GALLERY = Path(__file__).parents[2] / "docs" / "gallery"
GIVEN = {"A": 200, "P": 500, "D": 300, "h": 2, "c": 5, "theta": 0.1}
SHORTAGE_FIRST = (
    HEAD
    + """t2 = ""
t3 = ""
[[model]]
decisions = ["t1", "t2", "t3", "T"]
small = ["theta"]
phases = [
  { from = "0", to = "t1", ode = "I'(t) = -D" },
  { from = "t1", to = "t2", ode = "I'(t) = P - D" },
  { from = "t2", to = "t3", ode = "I'(t) = P - D - theta*I(t)" },
  { from = "t3", to = "T", ode = "I'(t) = -D - theta*I(t)" },
]
conditions = ["I(0) = 0", "I(t2) = 0", "I(T) = 0"]
minimize = "cost"
define = { cost = "(A + h*integrate(I(t), t, t2, T) - s*integrate(I(t), t, 0, t2))/T" }
"""
)


def equation(label, of, printed, **keys):
    entry = {"label": label, "of": of, "printed": printed, **keys}
    return "[[equation]]\n" + "".join(f"{key} = {json.dumps(value)}\n" for key, value in entry.items())


@pytest.mark.parametrize("order", [1, 2, "exact"])
def test_the_derived_form_of_a_tied_decision_solves_the_tie(order):
    (verdict,) = audited(PRODUCTION + equation("1", "t1", "D*T/P*(1 + theta*T)", order=order)).verdicts
    derived = to_plain(verdict.derived)
    assert (verdict.outcome, verdict.cause, "t1" in derived) == ("disagrees", "own", False)
    again = equation("1", derived, "log(1 + D/P*(exp(theta*T) - 1))/theta", order=order)
    assert audited(PRODUCTION + again).verdicts[0].outcome == "agrees"


def test_a_wrong_formula_for_a_tied_decision_is_passed_on():
    wrong = equation("1", "t1", "D*T/P*(1 + theta*T)")
    paper = PRODUCTION + 'Q = "P*t1"\n' + wrong + equation("2", "Q", "D*T*(1 + theta*T)") + equation("3", "Q", "D*T")
    assert [verdict.cause for verdict in audited(paper).verdicts] == ["own", "inherited", "own"]


@pytest.mark.parametrize("order", [1, "exact"])
@pytest.mark.parametrize(("sign", "outcome"), [("-", "agrees"), ("+", "disagrees")])
def test_claims_under_two_ties_are_decided(order, sign, outcome):
    claim = equation("1", "I(t3)", f"D/theta*(exp(theta*(T {sign} t3)) - 1)", order=order)
    assert audited(SHORTAGE_FIRST + claim).verdicts[0].outcome == outcome


def test_a_claim_that_needs_one_of_two_curved_ties_is_proved():
    paper = SHORTAGE_FIRST.replace("I'(t) = -D\"", "I'(t) = -D*exp(-b*t)\"").replace('P - D"', 'P - D*exp(-m*t)"')
    claim = equation("1", "I(t)", "D/theta*(exp(theta*(T - t)) - 1)", when="t >= t3", order="exact")
    assert audited(paper + claim).verdicts[0].outcome == "agrees"


@pytest.mark.parametrize(("sign", "outcome"), [("+", "agrees"), ("-", "disagrees")])
def test_a_derivative_may_be_taken_along_the_ties(sign, outcome):
    slope = f"-A/T^2 + h*D*(P - D)/(2*P) + theta*D*(P - D)*(2*h*T*(P - 2*D) {sign} 3*c*P)/(6*P^2)"
    (verdict,) = audited(PRODUCTION + equation("1", "diff(cost, T)", slope)).verdicts
    assert (verdict.outcome, "t1" in to_plain(verdict.derived)) == (outcome, False)


def test_numbers_from_the_join_of_two_truncated_levels_are_not_accused():
    A, P, D, h, c, theta = GIVEN.values()

    def cycle(t1):
        return t1 + (math.sqrt(1 + 2 * theta * (P - D) * (t1 - theta * t1**2 / 2) / D) - 1) / theta

    def cost(t1):
        T = cycle(t1)
        held = (P - D) * (t1**2 / 2 - theta * t1**3 / 6) + D * ((T - t1) ** 2 / 2 + theta * (T - t1) ** 3 / 6)
        return (A + h * held + c * (P * t1 - D * T)) / T

    t1 = minimize_scalar(cost, (0.3, 0.7), tol=1e-10).x
    levels = equation("1", "I(t)", "(P - D)*(t - theta*t^2/2)", when="t <= t1")
    levels += equation("2", "I(t)", "D*(T - t + theta*(T - t)^2/2)", when="t >= t1")
    audit = audited(PRODUCTION + levels + example(digits({"t1": t1, "T": cycle(t1), "cost": cost(t1)}), GIVEN))
    assert (audit.examples[0].route, audit.findings) == ("printed", ())


def test_a_certificate_beside_a_local_optimum_is_not_that_of_the_artefact():
    first = audit_paper(load_paper(GALLERY / "two-warehouses.toml"), certify=True).examples[0].optima[0]
    assert first.certificate.bounds == pytest.approx((first.objective, first.objective), rel=1e-6)


def test_a_root_that_only_the_truncated_tie_has_is_named_and_not_reported_as_the_optimum():
    derivation = derivation_of(next(iter(read_paper(PRODUCTION).models.values())))
    found, exact = optimise(Problem(derivation, GIVEN, order=1)), optimise(Problem(derivation, GIVEN))
    assert "artefact" in found.message
    assert found.continuing.objective == pytest.approx(exact.objective, rel=0.01)
    audit = audited(PRODUCTION + example(given=GIVEN)).examples[0]
    assert audit.optima[0].objective == pytest.approx(found.continuing.objective)
    assert audit.truncation.error_percent < 1

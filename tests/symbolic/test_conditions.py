"""The many ways of writing the conditions of a model."""

import json

import pytest

from inventory_sym._core.errors import InputError
from inventory_sym._paper.formulas import read_formula
from inventory_sym._paper.load import read_paper
from inventory_sym._symbolic.algebra.normal import is_zero
from inventory_sym._symbolic.derivation import Derivation
from inventory_sym._symbolic.series.truncation import closed_form

START = "D*t1 + D/theta*(exp(theta*(T - t1)) - 1)"
"""What must be in stock at 0 to last until T, if decay starts at t1."""


def derive(conditions, later="I", ode="-theta*{}(t) - D", **define):
    definitions = ", ".join(f'{name} = "{body}"' for name, body in ({"cost": "I(0)/T"} | define).items())
    paper = read_paper(f"""
        format = 1
        title = "test"
        symbols = {{ D = "", M = "", T = "", t1 = "", theta = "" }}
        [[model]]
        name = "main"
        decisions = ["T"]
        phases = [
          {{ from = "0", to = "t1", ode = "I'(t) = -D" }},
          {{ from = "t1", to = "T", ode = "{later}'(t) = {ode.format(later)}" }},
        ]
        conditions = {json.dumps(conditions)}
        minimize = "cost"
        define = {{ {definitions} }}
    """)
    return Derivation(paper.models["main"])


def vanishes(derivation, text):
    pieces = derivation.split([read_formula(derivation.model, text, "test")])
    return all(is_zero(closed_form(piece.values[0], "exact")) for piece in pieces)


@pytest.mark.parametrize(
    ("conditions", "options"),
    [
        (["0 = I(T)"], {}),
        (["S - I(0) = 0"], {"S": START}),
        (["-(2*I(0) - S)/3 = -S/3"], {"S": START}),
        (["left = 0"], {"left": "I(T)"}),
        (["I(0) = S", "I(T) = 0"], {"S": "I(0)"}),
        (["I(0) = S", "I(T) = 0"], {"S": START}),
        (["I(0) - I(T) = S", "I(T) = 0"], {"S": START}),
        (["J(t1) = I(t1)", "J(T) = 0"], {"later": "J"}),
        (["J(T) = 0", "I(t1) - J(t1) = 0"], {"later": "J"}),
    ],
)
def test_they_fix_the_same_stock_and_leave_no_tie(conditions, options):
    derivation = derive(conditions, **options)
    assert vanishes(derivation, f"I(0) - ({START})")
    assert [case.ties for case in derivation.cases] == [()]


def test_a_condition_that_is_not_linear_fixes_nothing():
    with pytest.raises(InputError, match="gives I at one time"):
        assert derive(["I(T)^2 = 4"]).cases


def test_an_integral_may_shrink_to_nothing_at_the_end_of_the_cycle():
    derivation = derive(["I(T) = 0"], ode="-D", owing="integrate(I(t), t, min(M, T), T)")
    assert vanishes(derivation, "owing - D*max(T - M, 0)^2/2")


def test_a_solution_whose_integral_stays_open_is_proved():
    derivation = derive(["I(T) = 0"], ode="-theta/(1 + M*t)*{}(t) - D*sqrt(t)")
    derivation.prove("exact")
    assert vanishes(derivation, "I(T)")

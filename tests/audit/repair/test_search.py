"""Each slip here is planted by hand in a formula that agrees, or is a paper's own."""

from functools import cache

import pytest

from inventory_sym._audit.equations.compare import compare
from inventory_sym._audit.equations.sides import Reference
from inventory_sym._audit.repair.edits import node_at
from inventory_sym._audit.repair.find import find_repair
from inventory_sym._core.deadline import TimeLimitError, time_limit
from inventory_sym._paper.load import load_paper
from inventory_sym._symbolic.derivation import derivation_of
from inventory_sym._syntax.plain.printer import to_plain
from tests.audit.repair.planting import named, planted, repair_of

bundled = cache(load_paper)


def printed_in(name, label):
    return bundled(name), next(equation for equation in bundled(name).equations if equation.label == label)


HELD = "D*(t1^2/2 + theta*t1^3/6)"
WEIBULL = 'model = "weibull"'
EXACT = 'order = "exact"'


@pytest.mark.parametrize(
    ("printed", "edits"),
    [
        ("D*(t1^2/2 + theta*t1^3/3)", ["6 for 3"]),
        ("D*(t1^2/2 - theta*t1^3/6)", ["plus for minus before theta*t1^3/6"]),
        ("D*(t1/2 + theta*t1^3/6)", ["t1^2 for t1"]),
        ("D*(t1^2/2 + theta*t1^4/6)", ["t1^3 for t1^4"]),
        ("D^2*(t1^2/2 + theta*t1^3/6)", ["D for D^2"]),
        ("D*(T^2/2 + theta*t1^3/6)", ["t1 for T"]),
        ("D*(t1^2/2 + h*theta*t1^3/6)", ["surplus factor h"]),
        ("D*(t1^2/2 + t1^3/6)", ["missing factor theta"]),
        ("D*(t1^2 + theta*t1^3/6)", ["missing divisor 2"]),
        ("D*(t1^2/2 + theta*t1^3/6 - c*T)", ["surplus term c*T"]),
        ("D*(t1^2/2)", ["missing term theta*t1^3/6"]),
        ("D*(T^2/2 + theta*T^3/6)", ["t1 for T throughout"]),
        ("D*(t1^2/5 + theta*t1^3/7)", ["2 for 5", "6 for 7"]),
        ("D*(t1^3/2 + theta*t1^3/3)", ["t1^2 for t1^3", "6 for 3"]),
        ("D*(T^2/2 - theta*t1^3/6)", ["t1 for T", "plus for minus before theta*t1^3/6"]),
        ("D*(t1^2/2 + theta*t1^2/2)", ["t1^3 for t1^2", "6 for 2"]),
        ("h*(t1^2/2 + theta*t1^2/6)", ["D for h", "t1^3 for t1^2"]),
        ("h*(t1^2/2 + theta*t1^3/11)", ["D for h", "6 for 11"]),
    ],
)
def test_the_planted_slip_is_named_and_undone(printed, edits):
    repair = repair_of(*planted("held", printed))
    assert (named(repair), to_plain(repair.formula)) == (edits, HELD)


@pytest.mark.parametrize(
    ("of", "keys", "right", "old", "new"),
    [
        ("S", WEIBULL, "D*(t1 + theta*t1^(beta + 1)/(beta + 1))", "^(beta + 1)", "^beta"),
        ("S", WEIBULL, "D*(t1 + theta*t1^(beta + 1)/(beta + 1))", "/(beta + 1)", "/beta"),
        ("S", WEIBULL, "D*(t1 + theta*t1^(beta + 1)/(beta + 1))", "+ 1", "+ 2"),
        ("S", EXACT, "D/theta*(exp(theta*t1) - 1)", "t1", "T"),
        ("held", "", "D/theta^2*(exp(theta*t1) - theta*t1 - 1)", " - 1", " + 1"),
        ("S", "order = 4", "D*t1*(1 + theta*t1/2 + (theta*t1)^2/6 + (theta*t1)^3/24 + (theta*t1)^4/120)", "120", "720"),
        ("S", EXACT, "D*integrate(exp(theta*u), u, 0, t1)", "theta*u", "-theta*u"),
        ("S", EXACT, "D*integrate(exp(theta*u), u, 0, t1)", "t1", "T"),
        ("cost", "", "(A + h*held + s*owed + c*(S - D*t1))/T", "s*owed", "s*held"),
        ("cost", "", "(A + h*held + s*owed + c*(I(0) - D*t1))/T", " + s*owed", " - s*owed"),
        ("diff(cost, t1)", "up_to_factor = true", "h*(t1 + theta*t1^2/2) + c*theta*t1 - s*(T - t1)", "/2", "/3"),
        ("I(t1)", 'model = "tied"', "D*(T - t1 + theta*(T - t1)^2/2)", "/2", "/4"),
        ("held", "", "(I(0) - D*t1)/theta", "D*t1", "D*T"),
        ("owed", "", "-(T - t1)*I(T)/2", "I(T)", "I(t1)"),
        ("owed", "", "D*(T - t1)^2/2", "T", "t1"),
    ],
)
def test_every_kind_of_claim(of, keys, right, old, new):
    assert to_plain(repair_of(*planted(of, right.replace(old, new), keys)).formula) == right


def test_two_slips_in_brackets_that_multiply_each_other():
    right = "D*(1 - theta*t)*(t1 - t + theta*(t1^2 - t^2)/2)"
    wrong = right.replace("1 - theta", "1 + theta").replace("t1^2", "T^2")
    assert to_plain(repair_of(*planted("I(t)", wrong, 'when = "t <= t1"')).formula) == right


def test_the_edit_is_highlighted_on_both_sides():
    paper, equation = planted("held", "D*(t1^2/2 + theta*t1^3/3)")
    repair = repair_of(paper, equation)
    assert [to_plain(node_at(equation.printed, path)) for path in repair.removed] == ["3"]
    assert [to_plain(node_at(repair.formula, path)) for path in repair.added] == ["6"]
    assert repair.removed == repair.added != ((),)


@pytest.mark.parametrize(
    ("of", "printed", "keys"),
    [
        ("held", "h*(T^2/2 - theta*t1^5/6 + A)", ""),
        ("diff(cost, t1)", "h*(t1 - theta*t1^3/5) - c*theta*T^3 - s*(T - t1)", "up_to_factor = true"),
    ],
)
def test_many_slips_have_no_repair(of, printed, keys):
    assert repair_of(*planted(of, printed, keys)) is None


def test_a_formula_that_agrees_has_no_repair():
    paper, equation = planted("held", HELD)
    derivation = derivation_of(paper.models["main"])
    assert find_repair(Reference(derivation), compare(derivation, equation)) is None


def test_the_search_stops_at_the_time_limit():
    paper, equation = planted("held", "D*t1")
    derivation = derivation_of(paper.models["main"])
    verdict = compare(derivation, equation)
    with pytest.raises(TimeLimitError), time_limit(0):
        find_repair(Reference(derivation), verdict)


@pytest.mark.parametrize(
    ("name", "label", "words"),
    [
        ("singh-sahu", "42", "mu1 for mu2"),
        ("chaudhary-sharma", "43", "missing factor b2/2"),
        ("tripathi-kaur", "5", "-beta for beta throughout"),
        ("tripathi-kaur", "10", "-beta for beta throughout"),
        ("tripathi-kaur", "19", "-beta for beta throughout"),
    ],
)
def test_the_papers_own_slips(name, label, words):
    repair = repair_of(*printed_in(name, label))
    assert (named(repair), repair.throughout) == ([words], "throughout" in words)


@pytest.mark.parametrize(("name", "label"), [("tripathi-kaur", "A"), ("tripathi-kaur", "20"), ("singh-sahu", "38")])
def test_the_whole_difference_is_no_missing_term(name, label):
    assert repair_of(*printed_in(name, label)) is None

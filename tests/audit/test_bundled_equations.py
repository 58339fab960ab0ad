"""The five papers' equations, against findings that were worked out independently of the engine."""

from functools import cache

import pytest

from inventory_sym._audit.verdicts import check_equations
from inventory_sym._paper.load import bundled, load_paper


@cache
def verdicts(name):
    return {verdict.equation.label: verdict for verdict in check_equations(load_paper(name))}


@pytest.mark.parametrize("name", bundled())
def test_every_equation_is_decided_and_every_error_has_a_cause(name):
    assert [label for label, v in verdicts(name).items() if v.outcome == "undecided"] == []
    assert all(v.cause and v.witness and v.derived for v in verdicts(name).values() if v.outcome == "disagrees")


@pytest.mark.parametrize(
    ("name", "labels", "outcome", "cause"),
    [
        ("chaudhary-sharma", "9 10 13 43", "disagrees", "own"),
        ("chaudhary-sharma", "14 26 27", "disagrees", "inherited"),
        ("mishra-singh-pattanayak", "10", "disagrees", "own"),
        ("mishra-singh-pattanayak", "13", "disagrees", "inherited"),  # Eq. 10 again, with another price
        ("singh-sahu", "10 13 43", "agrees", None),
        ("singh-sahu", "42", "disagrees", "own"),
        ("tripathi-kaur", "13 14 18 19", "disagrees", "inherited"),
    ],
)
def test_known_findings(name, labels, outcome, cause):
    assert {(verdicts(name)[label].outcome, verdicts(name)[label].cause) for label in labels.split()} == {
        (outcome, cause)
    }


def test_a_level_that_solves_its_ode_from_the_wrong_start_fails_only_its_join():
    assert verdicts("chaudhary-sharma")["9"].fails == ("join",)


@pytest.mark.parametrize(
    ("name", "labels", "parent"), [("tripathy-mishra", "12 22", "9"), ("chaudhary-sharma", "44", "dP3/dt1")]
)
def test_what_follows_from_a_parent_read_otherwise_is_no_mistake_of_its_own(name, labels, parent):
    found = [verdicts(name)[label] for label in labels.split()]
    assert {(v.blame, v.inherited_from) for v in found} == {("doubtful", (parent,))}
    assert verdicts(name)[parent].blame == "authors"


@pytest.mark.parametrize("label", ["A", "20"])
def test_a_formula_that_is_one_exponent_from_its_parents(label):
    verdict = verdicts("tripathi-kaur")[label]
    assert "10" in verdict.parents.labels and len(verdict.repair.edits) == 1


def test_the_sums_of_costs_only_restate_definitions():
    assert [label for label, v in verdicts("chaudhary-sharma").items() if v.definition] == [
        "15",
        "28",
        "30",
        "42",
        "P3(t1)",
    ]


@pytest.mark.parametrize(
    ("name", "labels", "step", "with_slip"),
    [
        ("chaudhary-sharma", "9 10 25 37", "condition-on-every-piece", False),
        ("chaudhary-sharma", "22 36", "condition-on-every-piece", True),
        ("mishra-singh-pattanayak", "12", "power-of-difference", False),
        ("tripathi-kaur", "5 10", "factor-sign", False),
    ],
)
def test_known_wrong_steps(name, labels, step, with_slip):
    found = [verdicts(name)[label].diagnosis for label in labels.split()]
    assert {(one.kind, bool(one.slip)) for one in found} == {(step, with_slip)}

"""Tables that set several parameters in a row, or hold a decision fixed. The model is the EOQ with backlog."""

import json
from math import sqrt

import pytest

import inventory_sym

PAPER = """
format = 1
symbols = { A = "", D = "", h = "", s = "", t1 = "", T = "" }
[[model]]
decisions = ["t1", "T"]
phases = [{ from = "0", to = "t1", ode = "I'(t) = -D" }, { from = "t1", to = "T", ode = "I'(t) = -D" }]
conditions = ["I(t1) = 0"]
minimize = "cost"
define = { cost = "(A + h*integrate(I(t), t, 0, t1) - s*integrate(I(t), t, t1, T))/T" }
[[equation]]
label = "1"
of = "cost"
printed = "(A + h*D*t1^2/2 + s*D*(T - t1)^2/2)/T"
[[example]]
label = "Example 1"
given = { A = 100, D = 1000, h = 2, s = 8 }
printed = { t1 = "0.28284", T = "0.35355", cost = "565.685" }
[[table]]
label = "Table 1"
"""


def results(h=2, s=8, cycle=None):
    """t1, T and the cost."""
    rate = 1000 * h * s / (h + s)
    cycle = cycle or sqrt(200 / rate)
    return [f"{x:.5f}" for x in (cycle * s / (h + s), cycle, 100 / cycle + rate * cycle / 2)]


@pytest.fixture
def check(tmp_path):
    def checked(columns, rows):
        (tmp_path / "paper.toml").write_text(f"{PAPER}columns = {json.dumps(columns)}\nrows = {json.dumps(rows)}")
        return inventory_sym.load(tmp_path / "paper.toml").check()

    return checked


def matches(errata):
    return [[cell["match"] for cell in row["cells"]] for row in errata.to_dict()["tables"][0]["rows"]]


def test_each_column_sets_its_parameter(check):
    rows = [
        ["1", "4", *results(1, 4)],
        ["", "6", *results(1, 6)],
        ["3", "4", *results(3, 6)],
        ["3", "6", *results(3, 6)],
    ]
    errata = check(["h", "s", "t1", "T", "cost"], rows)
    assert matches(errata) == [["matches"] * 3, ["matches"] * 3, ["mismatch"] * 3, ["matches"] * 3]
    third = errata.to_dict()["tables"][0]["rows"][2]
    assert (third["parameter"], third["setting"], third["also"]) == ("h", "3", {"s": "4"})
    assert third["note"].split() == ["fits", "h", "=", "3,", "s", "=", "6"]


@pytest.mark.parametrize(
    ("columns", "first", "h"), [([], [], 2), (["h"], ["3"], 3), (["parameter", "percent"], ["h", "50"], 3)]
)
def test_a_decision_is_held_and_the_other_optimised(check, columns, first, h):
    rows = [[*first, str(cycle), *results(h, cycle=cycle)[::2]] for cycle in (0.2, 0.9)]
    errata = check([*columns, "=T", "t1", "cost"], rows)
    assert matches(errata) == [["matches"] * 2] * 2
    assert errata.to_dict()["findings"] == []
    free = check([*columns, "=T", "t1", "cost"], [[*first, "0.9", *results(h)[::2]]])
    assert matches(free) == [["mismatch"] * 2]


def test_all_decisions_may_be_held(check):
    assert matches(check(["=t1", "=T", "cost"], [["0.1", "0.5", "1500.0"], ["0.2", "", "1500.0"]])) == [
        ["matches"],
        ["mismatch"],
    ]


def test_beside_a_parameter_column_a_name_is_still_a_result(check):
    assert matches(check(["parameter", "percent", "h"], [["h", "50", "3"], ["h", "100", "7"]])) == [
        ["matches"],
        ["mismatch"],
    ]


@pytest.mark.parametrize(
    ("columns", "cause"),
    [(["=h", "T"], "decision"), (["h", "h"], "stands twice"), (["T", "cost"], "expected"), (["cost", "h"], "number")],
)
def test_bad_settings_are_refused(check, columns, cause):
    with pytest.raises(inventory_sym.InputError, match=cause):
        check(columns, [["1", ""]])

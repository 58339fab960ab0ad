"""Likely explanations: planted ones are found, and chance gets none. Python's own arithmetic makes the numbers."""

from random import Random

import pytest

from inventory_sym._audit.numbers.columns import search
from inventory_sym._report.data import audit_data
from tests.audit.small_papers import BACKLOG, GIVEN, audited, backlog_optimum, digits, example, table, written

COST = "(A + h*D*(t1^2/2 + theta*t1^3/6) + s*D*(T - t1)^2/2 + c*theta*D*t1^2/2)/T"
PAPER = BACKLOG + f'[[equation]]\nlabel = "6"\nof = "cost"\nprinted = "{COST}"\n'
SETTINGS = [(name, percent) for name in GIVEN for percent in (50, -20)]
PLANTED = [
    ("theta*t1^3/6", "theta*t1^3/3"),
    ("theta*t1^3/6", "theta*t1^2/6"),
    ("+ c*theta", "- c*theta"),
    ("c*theta*D*t1^2", "c*theta*D*T^2"),
    ("s*D*(T - t1)^2", "s*D*(T^2 - t1^2)"),
    ("s*D*", "s*h*D*"),
    (" + c*theta*D*t1^2/2", ""),
    ("h*D*(t1^2/2", "h*D*(t1^2"),
]


def value(formula, point):
    return eval(formula.replace("^", "**"), {}, point)


def points(**changes):
    """The optimum of the example, and then of each row."""
    base = GIVEN | changes
    rows = [base, *(base | {name: base[name] * (1 + percent / 100)} for name, percent in SETTINGS)]
    return [row | backlog_optimum(**row) for row in rows]


def paper(costs, at=None, text=PAPER, count=6):
    """With one cost it has no table."""
    at = at or points()
    cells = [digits({"t1": p["t1"], "T": p["T"], "cost": x}, count) for p, x in zip(at, costs, strict=False)]
    rows = [[name, f"{percent:+}", *one.values()] for (name, percent), one in zip(SETTINGS, cells[1:], strict=False)]
    return text + example(cells[0]) + (table(rows) if rows else "")


def explanations(text, of="tables"):
    (found,) = audit_data(audited(text))[of]
    assert not found["explanations_unfinished"]
    return found["explanations"]


def same(first, second):
    point = {name: Random(name).uniform(1, 2) for name in (*GIVEN, "t1", "T")}
    return value(first, point) == pytest.approx(value(second, point), rel=1e-12)


@pytest.mark.parametrize(("old", "new"), PLANTED[::2])
def test_a_planted_edit_is_found(old, new):
    used = COST.replace(old, new)
    (found,) = explanations(paper([value(used, point) for point in points()]))
    assert (found["column"], found["equation"], found["given"], found["to_rounding"]) == ("cost", "6", 12, True)
    assert same(found["formula"], used)


def test_two_edits_and_a_misprint():
    used = COST.replace("+ c*theta", "- c*theta").replace("s*D*", "s*h*D*")
    costs = [value(used, point) for point in points()]
    costs[3] *= 10
    audit = audited(paper(costs))
    (found,) = audit_data(audit)["tables"][0]["explanations"]
    assert same(found["formula"], used)
    assert found["rows_left"] == [3]
    finding = written(audit)["not-reproduced"]
    assert finding["message"].startswith("A likely explanation")
    assert "Example 1 and 11 of 12 rows of Table 1" in finding["message"]
    assert "decimal point is misplaced" in finding["details"][0]


def test_the_edit_may_lie_in_a_formula_that_the_column_uses():
    used = COST.replace("theta*t1^3/6", "theta*t1^2/6")
    (found,) = explanations(paper([value(used, point) for point in points()], text=BACKLOG))
    assert found["equation"] == "5"
    assert same(found["formula"], "D*(t1^2/2 + theta*t1^2/6)")


def test_another_reading_is_tried():
    used = COST.replace("theta", "theta^2*h").replace("A +", "A*T +")
    text = PAPER + f'doubt = "Smudged."\nreadings = ["{used}"]\n'
    finding = written(audited(paper([value(used, point) for point in points()], text=text)))["not-reproduced"]
    assert "another reading" in finding["message"]
    assert finding["blame"] == "doubtful"


@pytest.mark.parametrize("rows", [1, 13])
def test_another_value_of_a_parameter_gives_the_decisions_too(rows):
    at = points(h=2.5)[:rows]
    found = explanations(paper([point["cost"] for point in at], at), "examples")
    assert {one["column"]: one["values"] for one in found}["cost"] == {"h": 2.5}
    assert "t1" in {one["column"] for one in found}


def unexplainable(kind, seed):
    random, right = Random(seed), [point["cost"] for point in points()]
    size = 10 ** random.uniform(-3.5, -0.5)
    if kind == "scrambled":
        costs = [value(COST.replace(*random.choice(PLANTED)), point) for point in points()]
        return random.sample(costs, len(costs))
    if kind == "shifted":  # alike in all rows, as a slip that no edit imitates would be
        return [cost + size * right[0] for cost in right]
    return [cost * (1 + random.uniform(-size, size)) for cost in right][: 1 if kind == "alone" else None]


@pytest.mark.parametrize("kind", ["random", "scrambled", "shifted", "alone"])
def test_chance_is_no_explanation(kind):
    assert explanations(paper(unexplainable(kind, 1)), "examples") == []


def test_edits_that_the_numbers_cannot_tell_apart_are_owned_up_to():
    used = COST.replace("A +", "c +")  # here c equals A*theta, until a row changes one of them
    costs = [value(used, point) for point in points()]
    (alone,) = explanations(paper(costs[:1], count=9), "examples")
    (with_table,) = explanations(paper(costs, count=9), "examples")
    assert (alone["has_rivals"], with_table["has_rivals"]) == (True, False)


def test_few_digits_are_no_evidence():
    used = COST.replace("s*D*", "s*h*D*")
    assert explanations(paper([value(used, points()[0])], count=4), "examples") == []


def test_a_search_that_fails_says_so(monkeypatch):
    monkeypatch.setattr(search, "by_formula", lambda *_: 1 / 0)
    audit = audited(paper([123.456]))
    assert audit_data(audit)["examples"][0]["explanations_unfinished"]
    assert "did not finish" in written(audit)["not-reproduced"]["message"]

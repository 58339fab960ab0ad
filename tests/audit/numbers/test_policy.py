"""Each way to follow a printed policy, against costs that owe nothing to the engine."""

import math
from dataclasses import replace

import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, minimize_scalar

from inventory_sym._audit.examples_and_claims import with_numbers
from inventory_sym._audit.result import Audit
from inventory_sym._paper.load import load_paper
from inventory_sym._report.data import audit_data
from tests.audit.small_papers import BACKLOG, audited, exact_backlog_cost, exact_backlog_optimum, example


def readings(audit):
    return {tuple(one["keeps"]): one for one in audit_data(audit)["examples"][0]["impact"]["readings"]}


def singh_sahu(t1):
    """The cost and the order quantity of Example 3, by integrating away from t1 in both directions."""

    def slopes(t, y, decay):
        demand = 100 + 4 * t if t <= 2 else 108 if t <= 5 else 112 - t
        return [-decay * t * y[0] - demand, y[0], decay * t * y[0]]

    (stock, held, spoiled), (backlog, owed, _) = (
        solve_ivp(slopes, (t1, end), [0, 0, 0], args=(decay,), rtol=1e-9, atol=1e-9).y[:, -1]
        for end, decay in ((0, 0.4), (12, 0))
    )
    return (200 - 3 * spoiled - 2 * held - 10 * owed) / 12, stock - backlog


def test_the_two_ways_to_follow_singh_sahu():
    paper = load_paper("singh-sahu")
    paper = replace(paper, examples={"Example 3": paper.examples["Example 3"]}, tables=(), claims=())
    found = readings(with_numbers(Audit(paper)))
    best = minimize_scalar(lambda t1: singh_sahu(t1)[0], bounds=(2, 5), method="bounded").fun
    ordering = brentq(lambda t1: singh_sahu(t1)[1] - 2309.909, 2, 5)
    losses = [100 * (singh_sahu(t1)[0] / best - 1) for t1 in (ordering, 5.2962137)]
    assert list(found) == [("Q",), ("t1",)]
    assert [one["loss_percent"] for one in found.values()] == pytest.approx(losses, rel=1e-3)
    assert found["t1",]["others"]["Q"] == pytest.approx(singh_sahu(5.2962137)[1])
    assert (round(losses[0], 2), round(losses[1]), round(found["t1",]["others"]["Q"])) == (0.38, 194, 16409)


def test_what_is_kept_must_fix_the_policy_and_be_something_to_act_on():
    """S and t1 fix each other and leave T open. Nobody can order `held` or `cost`."""
    found = readings(audited(BACKLOG + example({"t1": "0.3", "T": "0.4", "S": "250", "held": "40", "cost": "500"})))
    t1, best = math.log1p(0.05 * 250 / 1000) / 0.05, exact_backlog_optimum()["cost"]
    due = {("t1", "T"): exact_backlog_cost(0.3, 0.4), ("T", "S"): exact_backlog_cost(t1, 0.4)}
    losses = {keeps: 100 * (cost / best - 1) for keeps, cost in due.items()}
    assert {keeps: one["loss_percent"] for keeps, one in found.items()} == pytest.approx(losses, rel=1e-3)

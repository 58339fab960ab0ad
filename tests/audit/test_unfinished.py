"""A search that is cut short, and a verdict that is not cross-checked, are told as such."""

from dataclasses import replace

import pytest

from inventory_sym._core.deadline import TimeLimitError
from inventory_sym._core.errors import ComputationError
from inventory_sym._direct.values import Opinion
from inventory_sym._report.data import audit_data
from inventory_sym._report.errata.whole import errata_document
from inventory_sym._report.render.formats import render
from inventory_sym._report.terminal import terminal_summary
from tests.audit.small_papers import BACKLOG, WRONG_BACKLOG, audited, backlog_optimum, digits, example

PLACES = {
    "approximation": "verdicts.usual_approximation",
    "cause": "verdicts.with_cause",
    "repair": "repair.find.screens_of",
    "diagnosis": "verdicts.with_diagnosis",
}


def texts(audit):
    return [" ".join(text.split()) for text in (terminal_summary(audit), render(errata_document(audit), "markdown"))]


@pytest.mark.parametrize("step", PLACES)
@pytest.mark.parametrize(
    ("error", "why", "words"),
    [
        (ZeroDivisionError(), "fault", "ZeroDivisionError"),
        (ComputationError("an integrand is too large"), "fault", "failed: an integrand is too large."),
        (TimeLimitError(), "time-limit", "was stopped at the time limit of 20 s."),
    ],
)
def test_a_search_that_is_cut_short_is_reported(monkeypatch, step, error, why, words):
    def fail(*_):
        raise error

    monkeypatch.setattr(f"inventory_sym._audit.{PLACES[step]}", fail)
    audit = audited(WRONG_BACKLOG)
    right, wrong = audit_data(audit)["equations"]
    assert (right["unfinished"], wrong["verdict"]) == ([], "disagrees")
    assert [(search["step"], search["why"]) for search in wrong["unfinished"]] == [(step, why)]
    assert wrong["repair"]  # by a small edit, or else by matching terms
    for text in texts(audit):
        assert words in text


def test_searches_that_all_fail_are_not_taken_for_no_repair(monkeypatch):
    for step in ("repair", "diagnosis"):
        monkeypatch.setattr(f"inventory_sym._audit.{PLACES[step]}", lambda *_: 1 / 0)
    audit = audited(WRONG_BACKLOG)
    wrong = audit_data(audit)["equations"][1]
    assert (wrong["repair"], [search["step"] for search in wrong["unfinished"]]) == (None, ["repair", "diagnosis"])
    for text in texts(audit):
        assert "No small edit was found" not in text


def test_the_verdicts_that_were_not_cross_checked_are_listed():
    audit = audited(WRONG_BACKLOG)
    audit = replace(audit, verdicts=tuple(replace(v, cross_checked=v.equation.label == "4") for v in audit.verdicts))
    assert [equation["cross_checked"] for equation in audit_data(audit)["equations"]] == [True, False]
    for text in texts(audit):
        assert "confirmed 1 of 2 verdicts. Not cross-checked: Eq." in text


def test_an_optimum_is_cross_checked_and_nothing_rests_on_one_that_is_contradicted(monkeypatch):
    text = BACKLOG + example(digits(backlog_optimum()))
    assert [o["cross_checked"] for o in audit_data(audited(text))["examples"][0]["optima"]] == [True, True]
    monkeypatch.setattr("inventory_sym._optimise.solve.check_optimum", lambda *_, **__: Opinion("contradicts", "no"))
    audit = audited(text)
    assert [(o.status, o.values) for o in audit.examples[0].optima] == [("undecided", {})] * 2
    assert (audit.examples[0].impact, audit.findings, audit.exit_status) == (None, (), 3)

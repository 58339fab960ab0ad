from fractions import Fraction

import pytest

from inventory_sym._audit.numbers.recover import recovered_values
from inventory_sym._core.errors import ComputationError
from inventory_sym._paper.load import read_paper
from tests.audit.small_papers import BACKLOG, GIVEN, audited, backlog_optimum, digits, example, kinds, row, table


def without(names, printed):
    given = {name: value for name, value in GIVEN.items() if name not in names}
    return BACKLOG + example(printed, given, f"missing = {names}")


def recovered(text):
    paper = read_paper(text)
    return recovered_values(paper, paper.examples["Example 1"])


@pytest.mark.parametrize("values", [{"s": "8"}, {"theta": "0.035"}, {"A": "1250", "h": "0.4"}])
def test_missing_parameters_come_out_as_the_simplest_numbers(values):
    printed = digits(backlog_optimum(**{name: float(value) for name, value in values.items()}))
    assert recovered(without(list(values), printed)) == {name: Fraction(value) for name, value in values.items()}


def test_the_interval_ends_where_a_printed_digit_would_change():
    printed = digits(backlog_optimum(), 4)
    (found,) = audited(without(["s"], printed)).examples[0].recovered
    margin = (found.high - found.low) / 10
    assert all(digits(backlog_optimum(s=s), 4) == printed for s in (found.low + margin, found.high - margin))
    assert all(digits(backlog_optimum(s=s), 4) != printed for s in (found.low - margin, found.high + margin))


def test_a_table_is_not_blamed_for_the_digits_that_recovery_lacks():
    text = without(["s"], digits(backlog_optimum(s=8.037), 3))
    audit = audited(text + table([row("A", 50, s=8.037), row("s", -20, s=8.037)]))
    assert audit.examples[0].recovered[0].value != 8.037
    assert (audit.findings, audit.undecided) == ((), ())


def test_a_misprint_does_not_stop_recovery():
    audit = audited(without(["s"], digits(backlog_optimum()) | {"cost": "539.536"}))
    assert (audit.examples[0].recovered[0].value, kinds(audit)) == (8, ["misprint"])


def test_results_that_fix_no_value_leave_the_example_undecided():
    text = without(["s"], {"t1": "0.500", "T": "0.200"})
    audit = audited(text)
    assert (audit.findings, audit.exit_status) == ((), 3)
    with pytest.raises(ComputationError, match="fix no value for s"):
        recovered(text)

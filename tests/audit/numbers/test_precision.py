from fractions import Fraction

import pytest

from inventory_sym._audit.numbers.precision import agreement, digit_slip, simplest_between
from inventory_sym._paper.numbers import read_printed


@pytest.mark.parametrize(
    ("text", "match"),
    [("3.142", "matches"), ("3.141", "rounding"), ("3.140", "mismatch"), ("3.1415900", "rounding"), ("3", "matches")],
)
def test_agreement_with_pi(text, match):
    assert agreement(read_printed(text, ""), 3.14159265) == match


@pytest.mark.parametrize(
    ("text", "slip"),
    [
        ("-3.14159", "sign"),
        ("31.4159", "decimal point"),
        ("3.17159", "one digit"),
        ("3.41159", "transposed"),
        ("3.11593", "dropped"),
        ("3.144159", "added"),
    ],
)
def test_slips_of_the_pen(text, slip):
    assert slip in digit_slip(read_printed(text, ""), 3.14159265)


@pytest.mark.parametrize("text", ["3.27381", "3.24"])
def test_other_numbers_and_short_ones_are_no_slip(text):
    assert digit_slip(read_printed(text, ""), 3.14159265) == ""


@pytest.mark.parametrize(
    ("low", "high", "simplest"),
    [(31.9994, 32.0001, "32"), (0.0241, 0.0263, "0.025"), (-1, 2, "0"), (-130, -70, "-100")],
)
def test_the_simplest_number(low, high, simplest):
    assert simplest_between(low, high) == Fraction(simplest)


@pytest.mark.parametrize(
    ("text", "match"),
    [("5935000", "rounding"), ("5940000", "rounding"), ("5934000", "mismatch"), ("6000000", "mismatch")],
)
def test_the_zeros_that_end_a_whole_number_may_be_no_digits(text, match):
    assert agreement(read_printed(text, "test"), 5935358.0) == match

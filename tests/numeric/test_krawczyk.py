"""Krawczyk's test, on the circle x^2 + y^2 = 2 r and the line x = y, which meet at x = y = sqrt(r)."""

import pytest
from flint import arb

from inventory_sym._numeric.intervals.interval import ONE, UNDEFINED, Interval
from inventory_sym._numeric.intervals.krawczyk import zero_in


def enclosure(r, centre, radius, slope=None):
    side, at = Interval.between(centre - radius, centre + radius), Interval.of(centre)
    slope = slope or side + side
    residuals = [at * at + at * at - Interval.of(2 * r), at - at]
    return zero_in([side, side], [arb(centre)] * 2, residuals, [[slope, slope], [ONE, -ONE]])


def test_a_zero_is_enclosed_more_tightly_than_by_the_box():
    for side in enclosure(2, 1.4142, 1e-3):
        low, high = side.floats()
        assert low < 2**0.5 < high < low + 1e-5


@pytest.mark.parametrize(("r", "centre", "radius"), [(2, 1.41, 1e-3), (-1e-9, 0, 1), (-1e-9, 0.1, 0.5), (0, 0, 1e-3)])
def test_no_zero_or_a_singular_one_is_not_proved(r, centre, radius):
    assert enclosure(r, centre, radius) is None


def test_an_undefined_derivative_proves_nothing():
    assert enclosure(2, 1.4142, 1e-3, UNDEFINED) is None

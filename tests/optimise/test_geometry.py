"""The elimination and the polyhedron, against SciPy's linear programming."""

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.stats import qmc
from sympy import S, symbols

from inventory_sym._optimise.geometry import fourier_motzkin, polyhedron_of
from inventory_sym._optimise.sampling import low_discrepancy


@pytest.mark.parametrize("seed", range(30))
def test_the_first_decision_has_the_range_that_linear_programming_gives(seed):
    random = np.random.default_rng(seed)
    slopes = np.vstack([np.eye(3), -np.eye(3), random.normal(size=(5, 3))])
    offsets = np.concatenate([np.full(6, 5.0), random.normal(size=5)])
    ends = [linprog([sign, 0, 0], -slopes, offsets, bounds=(None, None)) for sign in (1, -1)]
    polyhedron = polyhedron_of(slopes, offsets, [False] * len(offsets))
    assert (polyhedron is not None) == ends[0].success
    if polyhedron:
        assert polyhedron.ends(0, np.zeros(3)) == pytest.approx([end.x[0] for end in ends])
        assert (polyhedron.place(random.logistic(size=(50, 3)), 1e8) @ slopes.T + offsets > -1e-9).all()


@pytest.mark.parametrize("strict", [False, True])
def test_a_single_point_is_lost_to_a_strict_constraint(strict):
    slopes, offsets = np.array([[1.0, 0], [-1, 1], [0, -1]]), np.array([-1.0, 0, 1])  # 1 <= x <= y <= 1
    assert (polyhedron_of(slopes, offsets, [False, strict, False]) is None) == strict


def test_slopes_may_be_parameters():
    a, b, c = symbols("a b c", nonnegative=True)
    stated = [((-S.One, a + 1, S.Zero), True), ((S.Zero, -b - 1, c), False)]  # x < (a + 1)*y and (b + 1)*y <= c
    assert fourier_motzkin(stated, 2) == [*stated, ((-b - 1, 0, c * (a + 1)), False)]


@pytest.mark.parametrize("dimensions", [1, 2, 4])
def test_the_sample_is_more_even_than_random_points(dimensions):
    points = low_discrepancy(500, dimensions)
    assert ((points > 0) & (points < 1)).all()
    expected_of_random = ((5 / 4) ** dimensions - (13 / 12) ** dimensions) / 500
    assert qmc.discrepancy(points) < expected_of_random / 3

"""What the proof says of random boxes, against the evaluator, which integrates the formulas as they were derived."""

import random

import pytest

from inventory_sym._numeric.careful import value_of
from inventory_sym._numeric.evaluate import bind
from inventory_sym._optimise.certify.bounding import bound
from inventory_sym._optimise.certify.chart import box_at, charts_of
from inventory_sym._optimise.certify.feasible import feasible_near
from inventory_sym._optimise.problem import Problem
from inventory_sym._symbolic.expressions import differentiate
from inventory_sym._symbolic.series.truncation import float_form

pytestmark = pytest.mark.usefixtures("precision")

MODELS = [
    ("singh-sahu", 4),
    ("chaudhary-sharma", 4),
    ("mishra-singh-pattanayak", 1),
    ("tripathi-kaur", 2),
    ("tripathy-mishra", 30),
    ("preservation", 1),
    ("power-demand", 1),
    ("price", 3),
    ("production", 1),
]


def random_boxes(chart, size, count):
    """Each with a point of it. Half of their sides start on the edge of the region."""
    rng = random.Random(7)
    for _ in range(count):
        starts = [rng.choice([0, rng.uniform(0, size)]) for _ in chart.box]
        box = tuple((start, start + size * 10 ** rng.uniform(-3, 0)) for start in starts)
        yield box, [rng.uniform(*ends) for ends in box]


def holds(interval, value):
    low, high = interval.floats()
    return low - 1e-9 * abs(value) <= value <= high + 1e-9 * abs(value)


@pytest.mark.parametrize("order", [1, "exact"])
@pytest.mark.parametrize(("name", "size"), MODELS)
def test_enclosures_hold_the_objective_and_its_slope(example, name, size, order):
    derivation, parameters = example(name)
    given = bind(derivation, parameters)
    for chart in charts_of(Problem(derivation, parameters, order)):
        objective = float_form(derivation.cases[chart.case].objective, order) * (-1) ** derivation.model.maximize
        for box, place in random_boxes(chart, size, 4):
            decisions = [x.middle() for x in chart.decisions_in(box_at(place))]
            point = given | dict(zip(derivation.decisions, decisions, strict=True))
            value = value_of(objective, point)
            assert holds(chart.objective(box), value)
            assert chart.objective(box_at(place)).floats() == pytest.approx((value, value), rel=1e-9)

            moved = [x.middle() for x in chart.decisions_in(box_at([place[0] + 1, *place[1:]]))]
            steps = zip(derivation.decisions, decisions, moved, strict=True)
            slope = sum(round(b - a) * value_of(differentiate(objective, x), point) for x, a, b in steps)
            below, below_slope = (chart.denominator.enclose(n, box_at(place))[0].middle() for n in (0, 1))
            assert holds(chart.numerator.enclose(1, box)[0], slope * below + value * below_slope)


@pytest.mark.parametrize(("name", "size"), MODELS)
def test_no_feasible_point_as_good_as_the_best_is_cut_off(example, name, size):
    derivation, parameters = example(name)
    checked = 0
    for chart in charts_of(Problem(derivation, parameters)):
        rng = random.Random(3)
        for _, place in random_boxes(chart, size, 12):
            if (found := feasible_near(chart, tuple(place), [size] * len(place))) is None:
                continue
            reach = size * 10 ** rng.uniform(-4, 0)
            box = tuple((max(0, low - reach * rng.random()), high + reach * rng.random()) for low, high in found.box)
            kept = bound(chart, box, found.value, found.value - 1e-6)
            assert kept.least <= found.value
            assert all(a[0] <= b[1] and b[0] <= a[1] for a, b in zip(kept.box, found.box, strict=True))
            checked += 1
    assert checked >= 4

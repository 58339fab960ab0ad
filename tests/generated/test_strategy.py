"""The generated papers are valid, varied, and true or false as they were built to be."""

from collections import Counter
from random import Random

import pytest
from hypothesis import HealthCheck, given, settings

from benchmarks.generated.checks.values import values
from benchmarks.generated.checks.verdicts import verdicts
from benchmarks.generated.direct import veto_off
from benchmarks.generated.models import BACKLOGS, DECAYS, DEMANDS
from benchmarks.generated.rewrites import inline, negate, rename, rewrites_of, split
from benchmarks.generated.strategy import paper_of, papers
from benchmarks.generated.trial import Trial


@pytest.fixture(scope="module")
def many():
    return [paper_of(seed) for seed in range(200)]


@settings(max_examples=6, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck))
@given(paper=papers())
def test_a_paper_from_hypothesis_gets_right_values_and_verdicts(paper, tmp_path):
    trial = Trial(paper, tmp_path)
    assert all(map(trial.direct.admits, trial.points))
    with veto_off():
        wrong = [result for result in (*values(trial), *verdicts(trial)) if result.outcome == "wrong"]
    assert not wrong, f"{paper}\n{wrong[0].call}\n{wrong[0].seen}"


def test_a_seed_gives_one_paper():
    assert paper_of(7) == paper_of(7) != paper_of(8)


def test_every_part_of_a_model_is_drawn(many):
    parts = {"demand": DEMANDS, "decay": DECAYS, "backlog": BACKLOGS, "cycle": ("plain", "lot", "production")}
    wanted = {f"{name} {part}" for part, names in parts.items() for name in names}
    wanted |= {"credit", "discount", "fee", "mean", "outer border", "shared border", "small decision"}
    assert wanted <= set().union(*(paper.features for paper in many))


def test_every_kind_of_equation_is_drawn_right_and_wrong(many):
    drawn = Counter((equation.kind, equation.truth) for paper in many for equation in paper.equations)
    for kind in ("plain", "when", "up_to_factor", "optimum"):
        assert drawn[kind, "right"] and drawn[kind, "wrong"], kind


def test_points_lie_on_borders_and_come_in_every_size(many):
    points = [point for paper in many for point in paper.points]
    assert {point.borders for point in points} == {0, 1, 2}
    assert any(point.values.get("Q", 0) == point.values.get("q") for point in points)
    sizes = [value for point in points for value in point.values.values() if value]
    assert min(sizes) < 2e-6 and max(sizes) > 5e5


def test_a_rewrite_changes_the_text(many):
    made = Counter()
    for seed, paper in enumerate(many[:40]):
        for rewrite in rewrites_of(paper):
            assert str(rewrite(paper, Random(seed))[0]) != str(paper)
            made[rewrite] += 1
    assert made.keys() == {rename, inline, split, negate}

"""Whole papers, from Hypothesis or from a seed."""

from __future__ import annotations

from random import Random

from hypothesis import strategies as st

from benchmarks.generated.equations import add_equations
from benchmarks.generated.models import Builder
from benchmarks.generated.paper import Generated
from benchmarks.generated.points import add_points

EQUATIONS = 2


def papers() -> st.SearchStrategy[Generated]:
    """Hypothesis makes each choice, so it can shrink a paper that fails."""
    return st.randoms(use_true_random=False).map(_drawn)


def paper_of(seed: int) -> Generated:
    """The same choices made from a seed. Hypothesis's own seeds give other papers whenever the source changes."""
    return _drawn(Random(seed))


def _drawn(random: Random) -> Generated:
    model = Builder(random)
    add_equations(model, EQUATIONS)
    add_points(model.paper, random)
    return model.paper

"""A small seeded slice of the checker's benchmark, and checks of its oracle."""

import subprocess
import sys
from pathlib import Path
from random import Random

import pytest

from inventory_sym._paper.formulas import read_formula
from inventory_sym._paper.load import load_paper
from inventory_sym._symbolic.derivation import derivation_of

ROOT = Path(__file__).parents[2]


def test_a_slice_has_no_miss_and_no_false_accusation():
    papers = ["tripathi-kaur", "docs/gallery/production.toml", "docs/gallery/late-decay.toml"]
    command = [sys.executable, "-m", "benchmarks.checker", *papers, "--count", "25", "--peers", "0"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    rows = [line.strip("| ").split(" | ") for line in done.stdout.splitlines() if line.startswith("|")][2:]
    counts = {name: list(map(int, figures)) for name, *figures in rows}
    slips, disagree, _, _, repaired, _, excused = counts["all slips that matter"]
    assert (slips, disagree, excused) == (25, 25, 0)
    assert repaired >= 23
    assert sum(figures[2] for name, figures in counts.items() if name.startswith("rewrite")) == 25


@pytest.mark.parametrize(
    ("formula", "differs"),
    [
        ("a1*t1 + b1*t1^2/2 + theta*t1^3*(4*a1 + 3*b1*t1)/24", False),
        ("a1*(t1 + (exp(theta*t1^3) - 1)/6) + b1*(t1^2/2 + theta/8*t1^4)", False),
        ("a1*(t1 + theta/6.001*t1^3) + b1*(t1^2/2 + theta/8*t1^4)", True),
        ("sqrt(-a1)", None),
    ],
)
def test_the_oracle_sees_only_what_lies_within_the_order(formula, differs, monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    from benchmarks.checker.truth import Oracle

    paper = load_paper("singh-sahu")
    equation = next(equation for equation in paper.equations if equation.label == "11")
    model = paper.models[equation.model]
    assert Oracle(derivation_of(model), equation, Random(0)).differs(read_formula(model, formula, "test")) is differs

"""The LaTeX of real papers reads as the bundled files transcribe it. The two were made independently."""

import tomllib
from functools import cache
from pathlib import Path

import pytest

from benchmarks.syntax.fingerprint import fingerprint
from inventory_sym._paper.formulas import read_formula
from inventory_sym._paper.load import load_paper

PRINTED = tomllib.loads(Path(__file__).with_name("printed_formulas.toml").read_text(encoding="utf-8"))
paper_named = cache(load_paper)


@pytest.mark.parametrize(("name", "label"), [(name, label) for name in PRINTED for label in PRINTED[name]])
def test_printed_latex_equals_the_transcription(name, label):
    paper = paper_named(name)
    (equation,) = (equation for equation in paper.equations if equation.label == label)
    read = read_formula(paper.models[equation.model], PRINTED[name][label], label)
    assert fingerprint(read) == fingerprint(equation.printed)

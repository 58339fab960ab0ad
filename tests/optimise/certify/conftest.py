from pathlib import Path

import pytest

from inventory_sym._numeric.intervals.extension import working_precision
from inventory_sym._paper.load import load_paper
from inventory_sym._symbolic.derivation import derivation_of

GALLERY = Path(__file__).parents[3] / "docs" / "gallery"


@pytest.fixture
def precision():
    with working_precision():
        yield


@pytest.fixture(scope="session")
def example():
    """The derivation and parameters of an example of a bundled paper or of the gallery."""
    papers = {}

    def find(name, label="Example 1", model=None):
        if name not in papers:
            path = GALLERY / f"{name}.toml"
            papers[name] = load_paper(path if path.exists() else name)
        found = papers[name].examples[label]
        chosen = papers[name].models[model or found.model]
        return derivation_of(chosen), {**found.given, **({"Cb": 32} if found.missing else {})}

    return find

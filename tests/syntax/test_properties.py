import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.syntax.fingerprint import fingerprint
from benchmarks.syntax.fuzz import fuzz
from benchmarks.syntax.random_trees import KNOWN, SPELLINGS, random_tree
from inventory_sym._syntax.latex.typeset import to_latex
from inventory_sym._syntax.limits import check_size
from inventory_sym._syntax.parse import NotationError, parse_formula
from inventory_sym._syntax.plain.printer import to_plain


def within_limits(tree):
    try:
        return bool(check_size(tree))
    except NotationError:
        return False


TREES = st.builds(random_tree, st.randoms(use_true_random=True), st.integers(1, 4)).filter(within_limits)
seeded = settings(derandomize=True, deadline=None, max_examples=300, database=None)


@seeded
@given(TREES)
def test_plain_maths_reads_back(tree):
    read = parse_formula(to_plain(tree, SPELLINGS), KNOWN)
    assert fingerprint(read) == fingerprint(tree)
    assert parse_formula(to_plain(read), KNOWN) == read


@seeded
@given(TREES)
def test_latex_reads_back(tree):
    assert fingerprint(parse_formula(f"${to_latex(tree, SPELLINGS)}$", KNOWN)) == fingerprint(tree)


def test_the_fingerprint_tells_formulas_apart():
    texts = ["a - b*t", "a + b*t", "(a - b)*t", "a - b/t", "a - b^t", "a - t^b", "I(t)", "I'(t)", "a - b*t^2"]
    assert len({fingerprint(parse_formula(text, KNOWN)) for text in texts}) == len(texts)


@pytest.mark.parametrize("grammar", ["plain", "latex"])
def test_damaged_formulas_crash_nothing(grammar):
    outcome = fuzz(grammar, runs=800, seed=1)
    assert outcome.crashes == []
    assert min(outcome.accepted, outcome.refused) > 20

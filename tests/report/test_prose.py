import pytest

from inventory_sym._core.words import counted, number
from inventory_sym._report.document import Maths
from inventory_sym._report.prose import Prose
from inventory_sym._report.render.text import as_string, plain
from inventory_sym._report.wording import listed, sentence
from inventory_sym._syntax.tree import Name


@pytest.mark.parametrize(
    ("text", "formulas"),
    [
        ("It breaks t1 <= T, at theta = 0.05.", ["t1 <= T", "theta = 0.05"]),
        ("missing factor D*h/2", ["D*h/2"]),
        ("-theta for theta throughout", ["-theta", "theta"]),
        ("Row 3 (h = -2) has diff(cost, t1) > 0", ["h = -2", "diff(cost, t1) > 0"]),
        ("T, t1 and S fall", ["T", "t1", "S"]),
        ("A cost is held, and I think it's 3 or 4.5.", []),
        ("The cost rises with A.", ["A"]),
        ("T -5 is no difference", ["T"]),
        (r"\input{T} <b>h</b> T's x + y", []),
    ],
)
def test_maths_is_found_in_a_sentence_and_nothing_is_lost(slips, text, formulas):
    runs = Prose(slips.paper)(text)
    assert [plain((run,)) for run in runs if isinstance(run, Maths)] == formulas
    assert plain(runs) == text


def test_a_name_that_opens_a_sentence_keeps_its_case(slips):
    sentence = Prose(slips.paper).sentence
    assert plain(sentence("t1 is late")) == "t1 is late."
    assert plain(sentence("fits h = 2.")) == "Fits h = 2."


def test_our_own_sentences_are_built_from_values_and_never_scanned(slips):
    runs = sentence(Prose(slips.paper).say("in {}, {} is {:3} at {}", "T {} h", Name("cost"), 1 / 3, {"t1": -0.25}))
    assert as_string(runs) == "In T {} h, cost is 0.333 at t1 = -0.25."
    assert [plain((run,)) for run in runs if isinstance(run, Maths)] == ["cost", "t1"]


def test_counts_and_lists():
    assert [counted(1, "row"), counted(0, "row"), counted(2, "agrees", "agree")] == ["1 row", "0 rows", "2 agree"]
    assert [plain(listed("abc"[:n])) for n in range(4)] == ["", "a", "a and b", "a, b and c"]


@pytest.mark.parametrize(
    ("value", "text"),
    [(-0.0, "0"), (92952169.4, "92952170"), (0.000123456789, "0.0001234568"), (3e-9, "3e-9"), (2e30, "2e30")],
)
def test_numbers(value, text):
    assert number(value, 7) == text

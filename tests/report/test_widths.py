"""Widths decide where lines break, so they must not depend on how this version of Python adds floats."""

from random import Random

import pytest

from inventory_sym._report.render.latex_text import width
from inventory_sym._syntax.latex.boxes import letters, row


@pytest.mark.parametrize(
    "measure", [width, lambda text: letters(text).width, lambda text: row(*map(letters, text)).width]
)
def test_a_width_does_not_depend_on_the_order_of_adding(measure):
    word, random = "ModelTranscribed2024", Random(0)
    assert len({measure("".join(random.sample(word, len(word)))) for _ in range(50)}) == 1

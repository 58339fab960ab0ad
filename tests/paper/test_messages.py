import pytest

from inventory_sym._core.errors import InputError
from inventory_sym._paper.load import read_paper

PAPER = """
format = 1
symbols = {{ A = "", T = "" }}
model = [{{ decisions = ["T"], minimize = "{cost}" }}]
example = [{{ label = "1", given = {{ A = {value} }} }}]
"""


@pytest.mark.parametrize(
    ("cost", "value", "message"),
    [
        ("A/T + cot(T)", "1", '"cot"; this trigonometric function is not supported$'),
        ("A/T + coth(T)", "1", "write it with exp$"),
        ("A/T + mni(T, 1)", "1", 'did you mean "min"'),
        ("A/T + T", "true", "given: A: should be a number"),
    ],
)
def test_a_message_names_the_real_cause(cost, value, message):
    with pytest.raises(InputError, match=message):
        read_paper(PAPER.format(cost=cost, value=value))

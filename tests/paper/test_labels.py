import pytest

from inventory_sym._paper.labels import cited


@pytest.mark.parametrize(
    ("labels", "words"),
    [
        ([], ""),
        (["7a", "2.1", "A3"], "Eq. 7a, 2.1 and A3"),
        (["df/dt1"], "Formula “df/dt1”"),
        (["A", "3", "P1"], "Eq. 3, Formulas “A” and “P1”"),
    ],
)
def test_only_numbered_equations_are_called_eq(labels, words):
    assert cited(labels) == words

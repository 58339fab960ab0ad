"""The Python API, and its page of the manual."""

import doctest
import math
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import inventory_sym

TEMPLATE = Path(inventory_sym.__file__).parent / "_paper" / "template.toml"


@pytest.fixture(scope="module")
def paper():
    return inventory_sym.load(TEMPLATE)


def test_the_manual_runs():
    page = Path(__file__).parents[1] / "docs" / "reference" / "api.md"
    result = doctest.testfile(str(page), module_relative=False, optionflags=doctest.ELLIPSIS, encoding="utf-8")
    assert (result.failed, result.attempted > 10) == (0, True)


def test_every_public_name_exists():
    assert [getattr(inventory_sym, name).__name__ for name in inventory_sym.__all__] == inventory_sym.__all__


@pytest.mark.parametrize("value", [0.25, "1/4", Fraction(1, 4), np.float64(0.25), np.float32(0.25)])
def test_any_kind_of_number(paper, value):
    assert paper.example().evaluate("S", {"t_1": value, "theta": np.int64(0)}) == pytest.approx(250)


def test_a_function_broadcasts(paper):
    stock = paper.example().function("S")
    theta, t1 = np.array([[1e-9], [0.5]]), np.array([0.1, 0.2, 0.3])
    assert stock(theta=theta, t1=t1) == pytest.approx(1000 * np.expm1(theta * t1) / theta, rel=1e-10)
    assert isinstance(stock(t1=0.2), float)
    assert math.isnan(stock(t1=0.2, theta=2))


def test_formulas_are_standard_sympy(paper):
    point = {"D": 1000, "theta": 0.05, "t1": 0.2, "T": 0.5, "t": 0.1}
    values = {symbol: point[symbol.name] for f in paper.model().derive("I(t)") for symbol in f.condition.free_symbols}
    (formula,) = (f for f in paper.model().derive("I(t)") if f.condition.subs(values))
    value = formula.expression.subs({symbol: point[symbol.name] for symbol in formula.expression.free_symbols})
    assert float(value) == pytest.approx(20000 * math.expm1(0.005))


def test_results_display_as_maths(paper):
    model = paper.example()
    assert "<math" in model._repr_html_()
    assert "<math" in paper.check(only="equations")._repr_html_()
    assert model.derive("S", order=0)._repr_markdown_() == "$$\nS = D t_{1}\n$$\n"
    assert "t_{1} &= 0.2621195" in model.solve()._repr_latex_()


def test_a_forgotten_parameter_is_recovered_unless_it_is_set(tmp_path, caplog):
    text = TEMPLATE.read_text(encoding="utf-8").replace("s = 8, ", "").replace("given =", 'missing = "s"\ngiven =')
    (tmp_path / "p.toml").write_text(text, encoding="utf-8")
    model = inventory_sym.load(tmp_path / "p.toml").example()
    assert (model.evaluate("s", {"s": 3}), caplog.text) == (3, "")
    assert model.evaluate("s") == 8
    assert "s = 8, recovered" in caplog.text


@pytest.mark.parametrize(
    "misuse",
    [
        lambda model: model.derive(order=1.5),
        lambda model: model.derive().format("pdf"),
        lambda model: model.evaluate("S", {"t1": [1, 2]}),
        lambda model: model.evaluate("S", {"t1": math.inf}),
        lambda model: model.function("S")(t1=[1, 2], D=[1, 2, 3]),
        lambda model: model.function("S")(tl=1),
        lambda model: model.solve(within={"T": 1}),
        lambda model: model.solve({"T": 1}, within={"T": (0, 2)}),
    ],
)
def test_misuse_is_an_input_error(paper, misuse):
    with pytest.raises(inventory_sym.InputError):
        misuse(paper.example())


def test_a_bound_may_be_left_open():
    solution = inventory_sym.load("tripathi-kaur").example().solve(within={"T": (None, 1)})
    assert (solution.status, solution.values["T"]) == ("boundary", 1)


def test_a_decision_that_is_given_a_value_is_no_boundary(paper):
    assert paper.example().solve({"T": 0.5}).status == "optimal"

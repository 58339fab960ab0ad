"""`Model.lambdify`, and `sympy.lambdify` on derived formulas, against `Model.evaluate`, which shares no closed form."""

import inspect
import math
import pickle
from fractions import Fraction
from pathlib import Path

import mpmath
import numpy as np
import pytest
import sympy

import inventory_sym
from inventory_sym._paper.free_names import inner_symbols
from inventory_sym._syntax.functions import ANALYTIC

GALLERY = sorted((Path(__file__).parents[1] / "docs" / "gallery").glob("*.toml"))
LARGE = {"Q": 1500, "u": 100}
"""The decisions that are not times or prices, and how far they are sampled."""


def at(expr, point, modules="scipy"):
    symbols = list(expr.free_symbols)
    return sympy.lambdify(symbols, expr, modules)(*(point[symbol.name] for symbol in symbols))


def points_of(model, formulas):
    """For each formula, an admissible point that meets its condition: of the seeded ones, the nearest to 1."""
    rng = np.random.default_rng(0)
    free = {name: np.exp(rng.uniform(-3, math.log(LARGE.get(name, 30)), 4000)) for name in (*model.decisions, "t")}
    for name, times in zip(model.decisions, np.sort(rng.uniform(0, 30, (len(model.decisions), 2000)), 0), strict=True):
        free[name][:2000] = times  # in rising order, as a model of many phases needs
    free["t"][:2000] = rng.uniform(0, 30, 2000)
    free |= {name: np.ceil(free[name]) for name in model._stated.whole}
    values = {name: np.full(4000, value) for name, value in model.values.items()} | free
    values |= {name: np.full(4000, 0.05) for name in inner_symbols(model._stated)}
    canonical = {name.replace("_", "").replace("'", "prime"): column for name, column in values.items()}
    distance = sum(abs(np.log(column)) for column in free.values()) + 0 * model.function("t")(**free)
    for formula in formulas:
        best = np.nanargmin(np.where(at(formula.condition, canonical), distance, np.nan))
        yield {name: float(column[best]) for name, column in canonical.items()}


@pytest.mark.parametrize("source", [*inventory_sym.bundled(), *GALLERY], ids=lambda source: Path(source).stem)
def test_every_exact_formula(source):
    paper = inventory_sym.load(source)
    for name in paper.models:
        model = paper.example(example_for(paper, name), model=name)
        formulas = model.derive()
        named = {formula.of for formula in formulas} - {"0"}
        functions = {of: (model.lambdify(of), model.lambdify(of, modules="mpmath")) for of in named}
        for formula, point in zip(formulas, points_of(model, formulas), strict=True):
            if formula.of == "0":  # a tie, which `evaluate` has no name for
                assert at(formula.expression, point) == pytest.approx(float(at(formula.expression, point, "mpmath")))
                continue
            expected = pytest.approx(model.evaluate(formula.of, point), rel=1e-8, abs=1e-9)
            assert at(formula.expression, point) == expected, formula.of
            assert [float(function(**point)) for function in functions[formula.of]] == [expected] * 2, formula.of


def example_for(paper, name):
    needed = set(paper.model(name).parameters)
    return next(label for label in paper.examples if needed <= paper.example(label, model=name).values.keys())


@pytest.fixture
def model(tmp_path):
    """Its names are a keyword, a Greek letter, and three that the generated code uses for other things."""
    path = tmp_path / "paper.toml"
    path.write_text(
        """
        format = 1
        title = "test"
        symbols = {lambda = "", "θ" = "", select = "", x0 = "", integral = "", T = ""}
        [[model]]
        name = "main"
        decisions = ["T"]
        small = ["θ"]
        phases = [{from = "0", to = "T", ode = "I'(t) = -θ*I(t) - lambda"}]
        conditions = ["I(T) = 0"]
        minimize = "cost"
        define = {fee = "piecewise((select, T < x0), (integral, otherwise))", cost = "(fee + I(0))/T"}
        [[example]]
        label = "1"
        given = {lambda = 100, "θ" = 0.1, select = 7, x0 = 2, integral = 3}
        """,
        encoding="utf-8",
    )
    return inventory_sym.load(path).example()


@pytest.mark.parametrize("modules", ["numpy", "scipy", "mpmath"])
def test_values_come_by_keyword_in_any_spelling(model, modules):
    cost = model.lambdify("cost", modules=modules)
    assert cost(T=1) == pytest.approx(7 + 1000 * math.expm1(0.1))
    for values in ({"lambda": 1, "θ": Fraction(1, 2)}, {"lambda_": 1, "theta": 0.5, "t": 0}):
        assert cost(T=1, **values) == pytest.approx(7 + 2 * math.expm1(0.5))
    assert model.lambdify("cost", order=1, modules=modules)(T=2) == pytest.approx((3 + 200 + 20) / 2)


def test_it_is_sympys_function_and_holds_no_name_of_the_users(model):
    cost = model.lambdify("cost")
    assert inspect.getsource(cost).startswith("def _lambdifygenerated(x0, x1,")
    assert "theta" not in inspect.getsource(cost)
    assert inspect.signature(cost).parameters["lambda_"].default == 100


def test_arrays_broadcast_and_a_border_goes_to_its_own_case(model):
    assert model.lambdify("fee")(T=[1, 2, 3], x0=[[2], [3]]).tolist() == [[7, 3, 3], [7, 7, 3]]
    assert model.lambdify("select")(T=[1, 2]).tolist() == [7, 7]
    assert isinstance(model.lambdify("fee")(T=1), float)


@pytest.mark.parametrize(
    "expression",
    [
        "integrate(exp(-u^2)*erfi(u)*I(u), u, 0, T)",
        "integrate(integrate(exp(θ*v^3 + u*v), v, 0, u), u, 0, min(T, x0))",
        "integrate(exp(θ*u)/(1 + u), u, 0, T)",
        *(f"{row.name}({('', '1, ', 'θ, 2, ')[row.variable]}T)" for row in ANALYTIC.values()),
    ],
)
def test_open_integrals_and_every_function(model, expression):
    expected = [model.evaluate(expression, {"T": T}) for T in (0.5, 2.5)]
    assert model.lambdify(expression)(T=[0.5, 2.5]) == pytest.approx(expected, rel=1e-10)
    assert model.lambdify(expression, modules="mpmath")(T=0.5) == pytest.approx(expected[0], rel=1e-10)


def test_mpmath_works_at_the_callers_precision(model):
    with mpmath.workdps(40):
        assert abs(model.lambdify("I(0)", modules="mpmath")(T=0.3) - 1000 * mpmath.expm1("0.03")) < 1e-34


@pytest.mark.parametrize(
    ("modules", "values", "cause"),
    [
        ("numpy", {}, "no value is given for T"),
        ("numpy", {"T": 1, "thta": 1}, "thta"),
        ("numpy", {"T": [1, 2], "x0": [1, 2, 3]}, "arrays that broadcast"),
        ("mpmath", {"T": [1, 2]}, "one number"),
        ("mpmath", {"T": "one"}, "one number"),
        ("jax", {"T": 1}, "jax"),
    ],
)
def test_bad_input(model, modules, values, cause):
    with pytest.raises(inventory_sym.InputError, match=cause):
        model.lambdify("cost", modules=modules)(**values)


def test_a_derived_1f1_is_still_sympys(model):
    ours = model.derive("hyp1f1(θ, x0, T)")[0].expression
    (a,), (b,), z = ours.args
    theirs = sympy.hyper([a], [b], z)
    assert ours == theirs == pickle.loads(pickle.dumps(ours))
    assert (theirs - ours, str(ours), sympy.latex(ours)) == (0, str(theirs), sympy.latex(theirs))
    point = {"theta": 0.5, "x0": 2, "T": 1}
    assert at(ours.diff(z), point) == pytest.approx(float(at(theirs.diff(z), point, "mpmath")))
    assert ours.subs(a, b).simplify() == sympy.exp(z)

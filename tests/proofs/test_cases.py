"""Every point lies in one case; an integral sees through definitions; no integral crosses a pole."""

import itertools
import math
import operator
from pathlib import Path
from random import Random

import numpy as np
import pytest
import sympy
from scipy.integrate import quad
from scipy.optimize import minimize_scalar

import inventory_sym
from inventory_sym import ComputationError, InputError
from inventory_sym._direct.veto import veto_off
from inventory_sym._symbolic.derivation import Derivation
from inventory_sym._syntax.tree import Call, Name

HERE = Path(__file__).parent
EDGE = {"A": 100, "D": 1000, "h": 2, "c": 5, "theta": 0.3, "k": 0.02, "F": 150}
SHARED = {"A": 100, "D": 1000, "h": 2, "c1": 5, "c2": 4.7, "q": 500, "F": 200, "theta": 0.1}
DECAYING = """phases = [{ from = "0", to = "T", ode = "I'(t) = -theta*I(t) - D" }]\nconditions = ["I(T) = 0"]"""


def bundled(name):
    return inventory_sym.load(HERE / f"{name}.toml")


@pytest.fixture(autouse=True)
def unaided():
    with veto_off():
        yield


@pytest.fixture
def paper(tmp_path):
    """A small paper. Each claim is what it is of, what is printed, and any conditions."""

    def build(symbols, cost, *, decisions="T", more="", define=None, claims=(), ranges=None):
        lines = ["format = 1", "[symbols]", *(f'{name} = ""' for name in symbols.split())]
        lines += [f"{name} = {{ range = {ends} }}" for name, ends in (ranges or {}).items()]
        lines += ["[[model]]", f"decisions = {decisions.split()}", 'minimize = "cost"', more, "[model.define]"]
        lines += [f'"{name}" = "{body}"' for name, body in {"cost": cost, **(define or {})}.items()]
        for label, (of, printed, *when) in enumerate(claims):
            lines += ["[[equation]]", f'label = "{label}"', f'of = "{of}"', f'printed = "{printed}"']
            lines += [f"when = {when}"] if when else []
        path = tmp_path / f"paper{len(list(tmp_path.iterdir()))}.toml"
        path.write_text("\n".join(lines))
        return inventory_sym.load(path)

    return build


def verdicts(paper):
    return [equation["verdict"] for equation in paper.check(only="equations").to_dict()["equations"]]


def case_count(model):
    return max(formula.case for formula in model.derive())


def test_a_fee_that_is_not_due_on_the_edge_of_a_range():
    model = bundled("edge-border").model()
    assert model.evaluate("fee", {"F": 150, "u": 0}) == 0
    assert model.function("fee")(F=150, u=[0, 1e-300, 1]).tolist() == [0, 150, 150]
    assert verdicts(bundled("edge-border")) == ["agrees", "disagrees"]
    for found in (model.solve(EDGE), proved := model.solve(EDGE, certify=True)):
        assert (found.status, found.values["u"]) == ("boundary", 0)
        assert found.objective == pytest.approx(846.601379, abs=1e-6)
        assert "not attained" not in found.message
    assert proved.certified
    assert proved.bounds == pytest.approx((846.601379, 846.601379), rel=1e-6)


def test_a_border_that_neither_neighbour_holds():
    model = bundled("shared-border").model()
    assert model.function("price + truck")(Q=[499, 500, 501], **SHARED).tolist() == [5, 4.7, 204.7]
    for found in (model.solve(SHARED), proved := model.solve(SHARED, certify=True)):
        assert (found.status, found.values["Q"]) == ("boundary", 500)
        assert found.objective == pytest.approx(5517.438221, abs=1e-6)
    assert proved.certified
    [border] = [formula for formula in model.derive() if formula.of == "price" and formula.case == 3]
    assert isinstance(border.condition, sympy.Eq)
    assert str(border.expression) == "c2"


def test_a_sweep_finds_optima_on_borders():
    swept = bundled("edge-border").model().sweep(EDGE | {"F": np.array([0, 150, 300] * 4)})
    assert swept.objective == pytest.approx([910.54 - 150, 846.601379, 846.601379] * 4, rel=1e-5)
    assert swept.status.tolist() == ["optimal", "boundary", "boundary"] * 4
    swept = bundled("shared-border").model().sweep(SHARED | {"F": np.linspace(200, 400, 12)})
    assert swept.objective == pytest.approx(5517.438221, abs=1e-6)


def test_exported_code_knows_the_borders():
    for name, function, point, right in (
        ("edge-border", "fee", EDGE | {"u": 0, "T": 1}, 0),
        ("shared-border", "price", SHARED | {"Q": 500, "T": 1}, 4.7),
        ("shared-border", "truck", SHARED | {"Q": 500, "T": 1}, 0),
    ):
        exec(bundled(name).model().export("python"), module := {"__name__": "exported"})
        assert module[function](**point) == right


def test_a_curved_border(paper):
    """The same model, with the order size a quantity."""
    define = {"Q": "I(0)", "price": "piecewise((c1, Q < q), (c2, otherwise))"}
    cost = "(A + piecewise((0, Q <= q), (F, otherwise)) + price*Q + h*integrate(I(t), t, 0, T))/T"
    model = paper("A D h c1 c2 q F theta T", cost, more=DECAYING, define=define).model()
    for found in (model.solve(SHARED), proved := model.solve(SHARED, certify=True)):
        assert found.status == "boundary"
        assert found.objective == pytest.approx(5517.438221, abs=1e-6)
    assert proved.certified
    assert model.sweep(SHARED | {"F": np.linspace(200, 400, 12)}).objective == pytest.approx(5517.438221, abs=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_each_point_of_a_grid_gets_its_own_branch_from_one_case(paper, seed):
    random = Random(seed)
    signs = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
    pairs = [("x", "0"), ("y", "0"), ("x", "y"), ("x", "q"), ("y", "q"), ("x + y", "0"), ("x*y", "0"), ("y", "2")]
    links = [(*random.choice(pairs), random.choice(list(signs))) for _ in range(4)]
    cost = " + ".join(f"piecewise(({2**i}, {a} {sign} {b}), (0, otherwise))" for i, (a, b, sign) in enumerate(links))
    model = paper("x q", cost, decisions="x y", more='assume = ["x <= q"]', ranges={"y": [0, 2]}).model()
    conditions = [formula.condition for formula in model.derive()]
    for x, y, q in itertools.product(range(3), repeat=3):
        if x <= q:
            value = {"x": x, "y": y, "q": q, "0": 0, "2": 2, "x + y": x + y, "x*y": x * y}
            right = sum(2**i * signs[sign](value[a], value[b]) for i, (a, b, sign) in enumerate(links))
            assert model.evaluate("cost", {"x": x, "y": y, "q": q}) == right
            assert sum(bool(c.xreplace({s: sympy.S(value[s.name]) for s in c.free_symbols})) for c in conditions) == 1


def test_a_corner_is_the_optimum(paper):
    cost = "(x - 1)^2 + (y - 1)^2 + piecewise((5, x + y > 0), (0, otherwise))"
    found = paper("x y", cost, decisions="x y").model().solve(certify=True)
    assert (found.objective, found.values["x"], found.values["y"], found.certified) == (2, 0, 0, True)


@pytest.mark.parametrize(
    ("more", "within", "best"),
    [
        ("", {"T": (2, 5)}, 13),
        ("", {"T": (2, 2)}, 13),
        ('assume = ["T = q"]', None, 13),
        ('assume = ["T = 2"]', None, 13),
        ('assume = ["T >= q"]', None, 13),
        ('assume = ["T <= q", "T >= q"]', None, 13),
    ],
)
def test_a_pinned_point_does_not_get_the_value_of_the_case_next_to_it(paper, more, within, best):
    model = paper("T q", "T + 2/T + piecewise((0, T < q), (10, otherwise))", more=more).model()
    for found in (model.solve({"q": 2}, within=within), proved := model.solve({"q": 2}, within=within, certify=True)):
        assert found.objective == pytest.approx(best)
    assert proved.certified
    assert model.sweep({"q": np.full(12, 2)}, within=within).objective == pytest.approx(best)


@pytest.mark.parametrize(
    ("cost", "within"),
    [
        ("T + piecewise((1, T > 0), (9, otherwise))", None),
        ("1 + T^2 + piecewise((0, T > 0), (9, otherwise))", None),
        ("3 - T + piecewise((0, T < q), (9 + 2*T, otherwise))", {"T": (0, 2)}),
        ("1 + (T - q)^2 + piecewise((0, T < q), (9, otherwise))", None),
    ],
)
def test_an_infimum_on_a_strict_border_is_not_attained(paper, cost, within):
    model = paper("T q", f"{cost} + 0*q").model()
    for found in (model.solve({"q": 2}, within=within), model.solve({"q": 2}, within=within, certify=True)):
        assert (found.status, found.objective) == ("boundary", pytest.approx(1))
        assert "not attained" in found.message
    assert all("not attained" in reason for reason in model.sweep({"q": np.full(12, 2)}, within=within).reason)


def test_a_claim_holds_on_the_borders_that_it_includes(paper):
    define = {"fee": "piecewise((F, u > 0), (0, otherwise))", "price": "piecewise((a, T < q), (b, otherwise))"}
    claims = {
        ("fee", "F"): "disagrees",
        ("fee", "F", "u > 0"): "agrees",
        ("fee", "0", "u <= 0"): "agrees",
        ("u*fee", "u*F"): "agrees",
        ("price", "a", "T < q"): "agrees",
        ("price", "a", "T <= q"): "disagrees",
        ("price", "b", "T = q"): "agrees",
        ("price", "b", "T <= q", "T >= q"): "agrees",
        ("price", "a", "T = q"): "disagrees",
        ("diff(price*T, T)", "a", "T <= q"): "agrees",
    }
    assert verdicts(paper("F u a b q T", "fee + price*T", define=define, claims=claims)) == list(claims.values())
    assumed = paper("F u a b q T", "fee", define=define, more='assume = ["u > 0"]', claims=[("fee", "F")])
    assert verdicts(assumed) == ["agrees"]


def test_borders_of_the_phases_and_of_a_derived_quantity(paper):
    phases = """phases = [
      { from = "0", to = "t1", ode = "I'(t) = -theta*I(t) - D" }, { from = "t1", to = "T", ode = "I'(t) = -D" }]
    conditions = ["I(t1) = 0"]"""
    define = {"fee": "piecewise((F, t1 < T), (0, otherwise))", "price": "piecewise((a, I(0) < q), (b, otherwise))"}
    size = "D*(exp(theta*t1) - 1)/theta"
    claims = {
        ("fee", "0", "t1 = T"): "agrees",
        ("fee", "F", "t1 < T"): "agrees",
        ("fee", "F"): "disagrees",
        ("price", "a", f"{size} < q"): "agrees",
        ("price", "b", f"{size} > q"): "agrees",
        ("price", "b", f"{size} >= q"): "agrees",
        ("price", "b", f"{size} = q"): "agrees",
        ("price", "a", f"{size} <= q"): "disagrees",
    }
    stated = paper("D F a b q theta t1 T", "fee + price", decisions="t1 T", more=phases, define=define, claims=claims)
    assert stated.model().function("fee")(F=9, t1=[1, 2], T=2, D=1, theta=1, q=1).tolist() == [9, 0]
    assert verdicts(stated) == list(claims.values())


@pytest.mark.parametrize(
    ("cost", "count"),
    [
        ("piecewise((u*T, u > 0), (0, otherwise))", 1),
        ("integrate(piecewise((u, t > 0), (q, otherwise)), t, 0, T)", 1),
        ("min(T, q) + piecewise((T, T < q), (q, otherwise)) + piecewise((T^2, T <= q), (q*T, otherwise))", 2),
        ("min(T, q) + piecewise((1, T < q), (2, otherwise))", 2),
    ],
)
def test_only_a_jump_that_no_neighbour_holds_adds_a_case(paper, cost, count):
    assert case_count(paper("u q T", cost).model()) == count


def test_a_border_without_a_branch_has_no_value(paper):
    model = paper("T q", "piecewise((1, T < q), (2, T > q))").model()
    assert np.array_equal(model.function("cost")(T=[1, 2, 3], q=2), [1, np.nan, 2], equal_nan=True)
    with pytest.raises(InputError, match="fails at T = 2, q = 2"):
        model.evaluate("cost", {"T": 2, "q": 2})


def test_a_condition_that_reads_zero_over_zero_on_a_border(paper):
    cost = "piecewise((10, theta > 0), (20, otherwise)) + piecewise((1, I(0) < q), (2, otherwise))"
    model = paper("D theta q T", cost, more=DECAYING).model()
    assert model.function("cost")(theta=0, D=1, q=2, T=[1, 2, 3]).tolist() == [21, 22, 22]


def test_a_border_is_not_taken_over_by_a_neighbour_that_the_claim_leaves_empty(paper):
    define = {"price": "piecewise((a, I(0) < q), (b, otherwise))", "truck": "piecewise((0, I(0) <= q), (b, otherwise))"}
    claims = [("price", "a", "T <= log(1 + theta*q/D)/theta")]
    stated = paper("D theta q a b T", "price + truck", more=DECAYING, define=define, claims=claims)
    assert verdicts(stated) == ["disagrees"]


def test_a_rate_that_jumps_with_a_decision(paper):
    ode = DECAYING.replace("-theta*", "-piecewise((theta/2, u*t > 0), (theta, otherwise))*")
    model = paper("u D theta T", "I(0)", more=ode).model()
    levels = model.function("cost")(u=[0, 1], D=1, theta=1, T=1)
    assert levels == pytest.approx([math.e - 1, 2 * (math.exp(0.5) - 1)])


def test_a_price_break_goes_by_the_exact_lot_at_every_order():
    model = bundled("false-witness").model()
    given = {"A": 100, "D": 1000, "h": 2, "c1": 5, "c2": 4, "q": 500, "theta": 0.3}
    cycle = math.log1p(0.3 * 500 / 1000) / 0.3
    for order in (0, 1, 2):
        prices = [model.evaluate("price", given | {"T": cycle * ratio}, order=order) for ratio in (0.99999, 1.00001)]
        assert prices == [5, 4]
    found = model.solve(given, order=1, within={"T": (0.1, 2)}, certify=True)
    assert (found.values["T"], found.certified, found.cross_checked) == (pytest.approx(cycle), True, True)


def test_an_integral_over_a_symbol_sees_through_definitions():
    assert verdicts(bundled("bound-name")) == ["agrees", "disagrees", "agrees"]


@pytest.mark.parametrize(
    ("integral", "integrand"),
    [
        ("integrate(I(0), theta, 1, 2)", lambda x: 3 * math.expm1(2 * x) / x),
        ("integrate(I(0), T, 1, 2)", lambda x: 6 * math.expm1(x / 2)),
        ("integrate(kink, D, 1, 2)", lambda x: min(x, 1.5) * x),
        ("integrate(diff(kink, D), D, 1, 2)", lambda x: 2 * x if x < 1.5 else 1.5),
        ("integrate(f(T), D, 1, 2)", lambda x: 2 * x),
        ("g(D)", lambda x: 3 * min(x, 1.5) * x),
        ("integrate(f(D), D, 1, 2)", lambda x: 3 * x),
        ("integrate(I(D), D, 1, 2)", lambda x: 6 * math.expm1((2 - x) / 2)),
        ("integrate(integrate(kink, D, 0, 1), m, 1, 2)", lambda x: 1 / 3),
    ],
)
def test_what_the_variable_of_an_integral_varies(paper, integral, integrand):
    define = {"kink": "min(D, m)*D", "f(x)": "D*x", "g(y)": "integrate(y*kink, D, 1, 2)"}
    model = paper("D theta m T", "I(0)", more=DECAYING, define=define).model()
    value = model.evaluate(integral, {"D": 3, "theta": 0.5, "m": 1.5, "T": 2})
    assert value == pytest.approx(quad(integrand, 1, 2, points=[1.5])[0], rel=1e-9)


def test_a_pole_with_a_symbolic_exponent_ends_the_region():
    found = bundled("pole-unbounded").model().solve({"A": 100, "a": 100, "c": 5, "m": 1, "n": 2})
    assert (found.status, found.objective) == ("optimal", pytest.approx(1047.213595, abs=1e-6))


@pytest.mark.parametrize(
    ("rate", "n", "function"),
    [
        ("(m - t)^n", -2, lambda t: (1 - t) ** -2),
        ("(m - t)^(1 - n)", 3, lambda t: (1 - t) ** -2),
        ("n/(m^2 - 2*m*t + t^2)", 1, lambda t: (1 - t) ** -2),
        ("n*integrate(2/(m - s)^3, s, 0, t)", 1, lambda t: (1 - t) ** -2 - 1),
        ("n*t/(m^2 - t^2)^2", 1, lambda t: t / (1 - t * t) ** 2),
        ("n*exp(t)/(exp(m) - exp(t))^2", 1, lambda t: math.exp(t) / (math.e - math.exp(t)) ** 2),
    ],
)
def test_other_poles_end_it_too(paper, rate, n, function):
    model = paper("m T", f"(1 + integrate({rate}, t, 0, T))/T", ranges={"n": [-5, 5]}).model()
    best = minimize_scalar(lambda end: (1 + quad(function, 0, end)[0]) / end, bounds=(0.01, 0.99))
    assert model.solve({"m": 1, "n": n}).objective == pytest.approx(best.fun)
    with pytest.raises(InputError, match="the model needs"):
        model.evaluate("cost", {"m": 1, "n": n, "T": 2})


def test_a_zero_that_is_no_pole_may_be_crossed(paper):
    model = paper("m T", "integrate((m - t)^n, t, 0, T)", ranges={"n": [-5, 5]}).model()
    assert model.evaluate("cost", {"m": 1, "n": 2, "T": 2}) == pytest.approx(2 / 3)


def test_an_integral_that_must_cross_a_pole_has_no_value(paper):
    model = paper("m T", "integrate(1/(m - t)^2, t, 0, T)", more='assume = ["2*m <= T"]').model()
    with pytest.raises(ComputationError, match="across a pole"):
        model.evaluate("cost", {"m": 1, "T": 3})


def test_an_unknown_function_is_not_taken_for_another():
    """The parser refuses it, but a tree may be built by other code."""
    derivation = Derivation(bundled("bound-name").model()._stated)
    with pytest.raises(InputError, match="the function zeta is unknown"):
        derivation.split([Call("zeta", (Name("T"),))])

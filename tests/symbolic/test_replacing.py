"""`at`, `expect` and primed names, against SciPy, in the derivation and in the direct evaluator."""

import pytest
from numpy import exp, log, sqrt
from scipy import stats
from scipy.integrate import fixed_quad
from scipy.optimize import minimize_scalar

import inventory_sym
from benchmarks.generated.run import results
from inventory_sym import ComputationError, InputError
from inventory_sym._direct.values import estimate
from inventory_sym._paper.formulas import read_formula
from inventory_sym._paper.load import load_paper
from inventory_sym._syntax.latex.typeset import to_latex
from inventory_sym._syntax.plain.printer import to_plain

FILE = """
format = 1
[symbols]
A = ""
D = ""
h = ""
a = ""
b = ""
m = ""
M = ""
T = ""
"c'" = ""
theta = {theta}
x = {x}
[[model]]
decisions = ["T"]
phases = [{{ from = "0", to = "T", ode = "{ode}" }}]
conditions = ["I(T) = 0"]
minimize = "{objective}"
{more}
[model.define]
Q = "I(0)"
C = "(A + c'*Q + h*integrate(I(t), t, 0, T))/T"
late = "piecewise((integrate(I(t), t, M, T), M < T), (0, otherwise))"
closed = "D*(exp(theta*T) - 1)/theta"
"""
GIVEN = {"A": 100, "D": 50, "h": 2, "a": 0.2, "m": 0.3, "b": 0.7, "M": 0.4, "cprime": 3}
POINT = {**GIVEN, "T": 0.8}
UNIFORM = '{ distribution = "uniform(a, b)" }'


@pytest.fixture
def paper(tmp_path):
    def write(theta='""', x='""', ode="I'(t) = -theta*I(t) - D", objective="C", more=""):
        path = tmp_path / "paper.toml"
        path.write_text(FILE.format(theta=theta, x=x, ode=ode, objective=objective, more=more))
        return path

    return write


def model_of(path):
    return inventory_sym.load(path).model()


def both(path, text, point):
    stated = load_paper(path).models["main"]
    return [model_of(path).evaluate(text, point), estimate(stated, point, read_formula(stated, text, "")).value]


def order(theta, T=0.8):
    return 50 * (exp(theta * T) - 1) / theta


def cost(theta, T=0.8, h=2):
    return (100 + 3 * order(theta, T) + h * (order(theta, T) - 50 * T) / theta) / T


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("at(C, theta = a, h = 2*h)", cost(0.2, h=4)),
        ("at(C, theta = h, h = theta)", cost(2, h=0.1)),
        ("at(C, theta = 0)", (100 + 3 * 40 + 2 * 16) / 0.8),
        ("at(closed, theta = 0)", 40),
        ("at((closed - D*T)/theta, theta = 0)", 16),
        ("at(diff(Q, T), T = 1)", 50 * exp(0.1)),
        ("at(diff(a*b^2, a), b = a)", 0.04),
        ("diff(at(Q, T = 2*T), T)", 100 * exp(0.16)),
        ("at(late, T = a)", 0),
        ("at(late, M = 0, theta = 0)", 16),
        ("at(I(t), t = M)", order(0.1, 0.4)),
        ("integrate(2*w*at(h^2, h = a + w*(b - a)), w, 0, 1)", 0.04 + 0.4 / 3 + 0.125),
        (r"$\left[\frac{\partial Q}{\partial T}\right]_{T = 1, \theta = a} c'^2$", 450 * exp(0.2)),
    ],
)
def test_at_replaces_everywhere(paper, text, value):
    assert both(paper(), text, {**POINT, "theta": 0.1}) == pytest.approx([value] * 2, rel=1e-7)


LAWS = {
    "uniform(a, b)": stats.uniform(0.2, 0.5),
    "triangular(a, m, b)": stats.triang(0.2, 0.2, 0.5),
    "beta(h, b)": stats.beta(2, 0.7),
    "exponential(h)": stats.expon(scale=0.5),
    "normal(m, a)": stats.norm(0.3, 0.2),
}
MEANS = {
    "expect((x - expect(x))^2 + x^3)": lambda x, law: (x - law.mean()) ** 2 + x**3,
    "expect(x*exp(x*T))": lambda x, law: x * exp(0.8 * x),
    "expect(sqrt(1 + x^2))": lambda x, law: sqrt(1 + x * x),
    "expect(max(x - M, 0))": lambda x, law: max(x - 0.4, 0),
}


@pytest.mark.parametrize("law", LAWS)
def test_means_equal_scipys(paper, law):
    path, frozen = paper(x=f'{{ distribution = "{law}" }}'), LAWS[law]
    low, high = frozen.ppf([1e-16, 1 - 1e-16])
    for text, f in MEANS.items():
        value = frozen.expect(lambda x, f=f: f(x, frozen), lb=low, ub=high, points=[0.3, 0.4])
        assert both(path, text, {**POINT, "theta": 0.1}) == pytest.approx([value] * 2, rel=1e-6), text


def test_polynomials_close_and_symbols_are_independent(paper):
    path = paper(theta=UNIFORM, x='{ distribution = "beta(h, m)" }', objective="expect(C)")
    assert "integrate" not in str(model_of(path).derive("expect(x^2*theta)"))
    value = stats.beta(2, 0.3).moment(2) * 0.45
    assert both(path, r"$h\mathbb{E}[x^2\theta] - hE(x^2 \theta)/2$", POINT) == pytest.approx([value] * 2)


@pytest.mark.parametrize("law", ["uniform(a, b)", "exponential(20*h)"])
def test_a_random_decay_rate_is_optimised(paper, law):
    frozen = LAWS.get(law, stats.expon(scale=1 / 40))
    ends = frozen.ppf([0, 1 - 1e-14])
    best = minimize_scalar(lambda T: fixed_quad(lambda x: cost(x, T) * frozen.pdf(x), *ends, n=30)[0], (0.6, 0.9))
    given = {name: value for name, value in GIVEN.items() if name != "m" and (name not in "ab" or law in LAWS)}
    found = model_of(paper(theta=f'{{ distribution = "{law}" }}', objective="expect(C)")).solve(given)
    assert (found.values["T"], found.objective) == pytest.approx((best.x, best.fun), rel=1e-6)
    assert "Q" not in found.values


def test_lambdified_and_exported_means_are_right(paper):
    model, code = model_of(paper(theta=UNIFORM, objective="expect(Q)/T")), {}
    exec(model.export("python"), code)
    point = {name: POINT[name.replace("'", "prime")] for name in (*model.decisions, *model.parameters)}
    value = LAWS["uniform(a, b)"].expect(order) / 0.8
    assert [model.lambdify("expect(Q)/T")(**point), code["objective"](*point.values())] == pytest.approx([value] * 2)
    assert code["Q"](*point.values(), 0.1) == pytest.approx(order(0.1))


def test_a_mean_passes_a_removable_singularity_at_its_end(paper):
    path = paper(theta='{ distribution = "exponential(h)" }', objective="expect(C)")
    assert both(path, "expect(closed)", POINT) == pytest.approx([100 * log(2 / 1.2)] * 2)


def test_a_mean_may_be_a_rate(paper):
    path = paper(theta=UNIFORM, ode="I'(t) = -expect(theta)*I(t) - D")
    assert both(path, "C", POINT) == pytest.approx([cost(0.45)] * 2)


def test_a_random_break_point_leaves_cases_in_the_decisions_only(paper):
    path = paper(x=UNIFORM, ode="I'(t) = -piecewise((0, t < x), (D, otherwise))", objective="A/T + expect(Q)")
    found = model_of(path).solve({**GIVEN, "theta": 0.1})
    assert (found.values["T"], found.objective) == pytest.approx((sqrt(2), 2 * sqrt(5000) - 50 * 0.45))
    assert both(path, "expect(Q)", {**POINT, "T": 0.5}) == pytest.approx([50 * 0.3**2] * 2)


def test_an_assumption_holds_for_every_value(paper):
    path = paper(theta=UNIFORM, objective="A/T + expect(theta)*T", more='assume = ["theta*T <= 1"]')
    found = model_of(path).solve(GIVEN)
    assert found.values["T"] == pytest.approx(1 / 0.7)
    assert "cross-checked: yes" in str(found)


def test_a_symbol_that_is_always_replaced_needs_no_value(paper):
    model = model_of(paper(objective="(at(C, theta = a) + at(C, theta = b))/2"))
    best = minimize_scalar(lambda T: (cost(0.2, T) + cost(0.7, T)) / 2, (0.5, 1))
    assert "theta" not in model.parameters
    assert model.solve(GIVEN).objective == pytest.approx(best.fun)


@pytest.mark.parametrize(
    ("keys", "text", "message"),
    [
        ({}, "at(1/theta, theta = 0)", "no finite limit"),
        ({}, "at(a/(a + b), a = 0, b = 0)", "no finite limit"),
        ({}, "at(C, h = -1)", "range of h"),
        ({}, "at(C, Q = 1)", "this model defines it"),
        ({}, "at(C, h = 1, h = 2)", "one value"),
        ({"more": 'assume = ["M <= T"]'}, "at(C, T = a)", "M <= a"),
        ({"theta": UNIFORM}, "A", "objective depends on the random symbol theta"),
        ({"x": UNIFORM, "objective": "piecewise((A, x < m), (T, otherwise))"}, "A", "random symbol x"),
        ({"theta": UNIFORM, "more": 'small = ["theta"]'}, "A", "parameters of its distribution"),
        ({"theta": UNIFORM, "ode": "I'(t) = -expect(theta*I(t))"}, "A", "its own ODE"),
        ({"x": '{ distribution = "gamma(a, b)" }'}, "A", "is not one of"),
        ({"x": '{ distribution = "uniform(a)" }'}, "A", r"uniform\(a, b\)"),
        ({"x": '{ distribution = "normal(a, b)", range = [0, 1] }'}, "A", "unbounded"),
        ({"x": '{ distribution = "uniform(a, h)", range = [0, 1] }'}, "expect(x)", "h <= 1"),
        ({"x": '{ distribution = "uniform(b, a)" }'}, "expect(x)", "b <= a"),
        ({"x": UNIFORM}, "expect(1/(x - m)^2)", "needs"),
        ({"x": '{ distribution = "uniform(0, b)" }'}, "expect(1/x)", "value|diverge"),
        ({"x": '{ distribution = "beta(a, b)" }'}, "expect(1/x)", "value|diverge"),
        ({"x": '{ distribution = "exponential(a)" }'}, "expect(1/x)", "value|diverge"),
        ({"x": '{ distribution = "exponential(a)" }'}, "expect(exp(x*T))", "T <= a"),
        ({"x": '{ distribution = "normal(a, b)" }'}, "expect(1/x)", "may not exist"),
        ({"x": '{ distribution = "normal(A, b)" }'}, "expect(sqrt(x))", "may not exist"),
        ({"x": '{ distribution = "normal(A, b)" }'}, "expect(integrate(1/(1 + x*u)^2, u, 0, 1))", "may not exist"),
        ({"x": '{ distribution = "normal(a, b)" }'}, "expect(exp(x^2))", "may diverge"),
    ],
)
def test_what_has_no_value_gives_no_number(paper, keys, text, message):
    with pytest.raises((InputError, ComputationError), match=message):
        model_of(paper(**keys)).evaluate(text, POINT if "theta" in keys else {**POINT, "theta": 0.1})


def test_generated_papers_come_out():
    assert {result.outcome for result in results([1, 9], ["eval", "verdicts"], kinds=["uncertain"])} == {"passed"}


def test_formulas_are_printed_as_they_are_read(paper):
    stated = load_paper(paper(x=UNIFORM)).models["main"]
    text = "c'^2*expect(x*log(T))^2 + at(C, h = a/2, c' = 0)*I'(M)"
    node = read_formula(stated, text, "")
    assert to_plain(node, stated.spellings) == text
    assert read_formula(stated, f"${to_latex(node, stated.spellings)}$", "") == node


@pytest.mark.parametrize("ode", ["c'*I(t) + I'(t) = -D", r"$c^{\\prime} I(t) + \\frac{dI}{dt} = -D$"])
def test_a_primed_name_in_an_ode_is_no_stock(paper, ode):
    assert model_of(paper(ode=ode)).evaluate("log(c'*Q/D + 1)", {"c′": 3, "D": 50, "T": 0.8}) == pytest.approx(2.4)

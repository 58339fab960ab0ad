"""What the table of functions cannot say: spellings, branches, poles and identities. The values are mpmath's."""

import math
import tomllib
from fractions import Fraction

import pytest
from mpmath import mp
from sympy import Rational, S, Symbol, cos, cosh, exp, sin, sinh

from inventory_sym import ComputationError, InputError, load
from inventory_sym._audit.verdicts import check_equations
from inventory_sym._direct.values import estimate
from inventory_sym._direct.veto import veto_off
from inventory_sym._manuscript.draft import draft_paper
from inventory_sym._numeric.ball import enclose
from inventory_sym._numeric.intervals.builtins import on_intervals
from inventory_sym._numeric.intervals.interval import Interval
from inventory_sym._paper.formulas import read_formula
from inventory_sym._paper.load import read_paper
from inventory_sym._symbolic.calculus.integrate import close
from inventory_sym._symbolic.expressions import LambertW, depth, quad
from inventory_sym._syntax.functions import FUNCTIONS
from inventory_sym._syntax.names import canonical
from inventory_sym._syntax.parse import Known, NotationError, parse_formula
from inventory_sym._syntax.plain.printer import to_plain
from tests.test_functions import PAPER, loaded, near

x = Symbol("x", real=True)
STATED = read_paper(PAPER.format(rest="", symbols="")).models["main"]


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    return loaded(tmp_path_factory.mktemp("special")).model()


@pytest.mark.parametrize(
    ("declared", "text", "plain"),
    [
        ("", "gamma(T) + LambertW(T) + W_0(T) + W_{-1}(T)", "Gamma(T) + lambertw(T) + lambertw(T) + lambertw(T, -1)"),
        ("a", r"$aW_0(T) + aW_{-1}\left(T\right)^2$", "a*lambertw(T) + a*lambertw(T, -1)^2"),
        ("", r"$\operatorname{LambertW}(T) + \arctan T + \tanh^2(T)$", "lambertw(T) + atan(T) + tanh(T)^2"),
        ("a", r"$atan(T) + a\tan(T)$", "atan(T) + a*tan(T)"),
        ("gamma", r"$\gamma(T + 1)\Gamma(\gamma)$", "gamma*(T + 1)*Gamma(gamma)"),
        ("Gamma W0", r"$\Gamma(T + 1) + W_0(T + 1)$", "Gamma*(T + 1) + W0*(T + 1)"),
        ("a n", "$tan(T + 1)$", "t*a*n*(T + 1)"),
    ],
)
def test_spellings(declared, text, plain):
    assert to_plain(parse_formula(text, Known(frozenset({"T", *declared.split()})))) == plain


@pytest.mark.parametrize("text", [r"$\gamma(T)$", r"$\Gamma T$", "$W_0 T$", "$W_{-1} T$"])
def test_an_undeclared_letter_is_no_function_without_a_bracket(text):
    with pytest.raises(NotationError):
        parse_formula(text, Known(frozenset({"T"})))


def test_a_files_own_function_is_not_taken_for_the_built_in_one():
    with pytest.raises(NotationError, match="its own Gamma"):
        parse_formula("gamma(T)", Known(frozenset({"T"}), frozenset({"Gamma"})))


@pytest.mark.parametrize("text", ["lambertw(T, 1)", "lambertw(T, theta)", "polygamma(1/2, T)"])
def test_a_branch_is_one_that_exists(text):
    with pytest.raises(InputError, match=r"argument of \w+ must be"):
        read_formula(STATED, text, "test")


def test_the_lower_branch(model):
    def f(z):
        return mp.lambertw(z, -1).real

    point = {"T": -0.2, "theta": 0.01}
    for formula, order, expected in [
        ("W_{-1}(T)", "exact", f(-0.2)),
        ("diff(W_{-1}(T), T)", "exact", mp.diff(f, -0.2)),
        ("W_{-1}(T + theta)", 1, f(-0.2) + 0.01 * mp.diff(f, -0.2)),
        ("lambertw(theta)", 2, 0.01 - 0.01**2),
        ("integrate(W_{-1}(u), u, T, -1/10)", "exact", mp.quad(f, [-0.2, -0.1])),
    ]:
        assert model.evaluate(formula, point, order=order) == near(expected, 1e-10)
        assert estimate(STATED, point, read_formula(STATED, formula, "test"), order).value == near(expected, 1e-6)
    assert float(enclose(quad(LambertW(x, -1), x, -S.One / 5, -S.One / 10), {})) == near(mp.quad(f, [-0.2, -0.1]))
    inside, *outside = model.lambdify("W_{-1}(T)")(T=[-0.2, -0.4, 0.1])
    assert (inside, *map(math.isnan, outside)) == (near(f(-0.2)), True, True)


@pytest.mark.parametrize(
    "formula",
    [
        "tan(pi/2)",
        "gamma(T - 8)",
        "lambertw(-T)",
        "W_{-1}(T)",
        "integrate(tan(u), u, 0, T)",
        "integrate(tan(u), u, 0, 2*pi)",
        "integrate(1/cos(u)^2, u, 0, T)",
        "integrate(gamma(u - 1/2), u, 0, T)",
        "integrate(lambertw(u - 1), u, 0, T)",
    ],
)
def test_no_value_at_a_pole_or_across_one(formula, model):
    """At T = 7 the cosine has the sign that it has at 0."""
    with pytest.raises((ComputationError, InputError)):
        model.evaluate(formula, {"T": 7})


def test_an_integral_up_to_a_pole(model):
    assert model.evaluate("integrate(tan(u), u, 0, T)", {"T": 1.5}) == near(-math.log(math.cos(1.5)), 1e-10)


@pytest.mark.parametrize(
    ("name", "arguments"),
    [("Gamma", [(-1.1, -0.9)]), ("lambertw", [(-0.37, 1)]), ("lambertw", [(-0.1, 0), (-1, -1)])],
)
def test_no_enclosure_across_a_singularity(name, arguments):
    assert not on_intervals(FUNCTIONS[name], *(Interval.between(*ends) for ends in arguments)).defined


@pytest.mark.parametrize(
    ("cost", "high", "least"),
    [("Gamma(T)", 5, 0.8856031944108887), ("Gamma(T - 2)", 5, None), ("1/T + tan(T)", 3, None)],
)
def test_no_certificate_across_a_pole(cost, high, least, tmp_path):
    """The least value of the gamma function is from the tables."""
    (tmp_path / "p.toml").write_text(PAPER.format(rest="", symbols="").replace('ize = "T"', f'ize = "{cost}"'))
    found = load(tmp_path / "p.toml").model().solve(certify=True, within={"T": (0.1, high)})
    assert (found.status, found.certified) == (("optimal", True) if least else ("unbounded", False))
    assert least is None or found.objective == near(least)


@pytest.mark.parametrize("T", [1.5, 1.57, 1.5709])
def test_the_direct_derivative_near_a_pole(T):
    found = estimate(STATED, {"T": T}, read_formula(STATED, "diff(tan(T), T)", "test"))
    assert found.value == near(math.cos(T) ** -2, 1e-6)


@pytest.mark.parametrize(
    "integrand",
    [
        x**3 * exp(-x / 3) * sin(2 * x + 1),
        (1 + x) * sin(x) ** 2 * cos(3 * x),
        x * sin(x) * cos(x + 2) * exp(x),
        cos(x) * sin(2 * x) * sin(x / 2 + 1) * cosh(x),
        x * sinh(2 * x) ** 2,
    ],
    ids=str,
)
def test_waves_close(integrand):
    closed = close(quad(integrand, x, Rational(1, 3), x))
    expected = mp.quad(lambda u: integrand.subs(x, u).evalf(), [1 / mp.mpf(3), 2], method="gauss-legendre")
    assert (depth(closed), float(enclose(closed, {x: Fraction(2)}))) == (0, near(expected))


def test_identities_and_near_misses(tmp_path):
    claims = [
        ("sin(T + a)", "sin(T)*cos(a) + cos(T)*sin(a)", "sin(T)*cos(a) - cos(T)*sin(a)"),
        ("cos(3*T)", "4*cos(T)^3 - 3*cos(T)", "4*cos(T)^3 - 3*sin(T)"),
        ("1 - cos(2*pi*T/a)", "2*sin(pi*T/a)^2", "2*sin(2*pi*T/a)^2"),
        ("tan(T/2)", "sin(T)/(1 + cos(T))", "sin(T)/(1 - cos(T))"),
        ("sin(T - pi/3)", "(sin(T) - sqrt(3)*cos(T))/2", "(sin(T) + sqrt(3)*cos(T))/2"),
        ("sin(T) - a*cos(T)", "sqrt(1 + a^2)*sin(T - atan(a))", "sqrt(1 + a^2)*sin(T + atan(a))"),
        ("abs(sin(T))", "sqrt(sin(T)^2)", "sin(T)"),
        ("sin(100*T)^2", "1 - cos(100*T)^2", "1 - cos(101*T)^2"),
        ("cosh(2*T)", "1 + 2*sinh(T)^2", "1 - 2*sinh(T)^2"),
        ("tanh(T)", "sinh(T)/cosh(T)", "sinh(T)/cosh(2*T)"),
        ("gamma(1 + 1/a)", "gamma(1/a)/a", "a*gamma(1/a)"),
        ("lambertw(a)*exp(lambertw(a))", "a", "a*exp(a)"),
        ("a - 1", "lambertw((a - 1)*exp(a - 1))", "lambertw((a + 1)*exp(a - 1))"),
        ("-1 - a", "W_{-1}(-(1 + a)*exp(-1 - a))", "W_0(-(1 + a)*exp(-1 - a))"),
        ("log(1 + a)", "lambertw((1 + a)*log(1 + a))", "lambertw(a*log(1 + a))"),
    ]
    rest = "".join(
        f'[[equation]]\nlabel = "{of}: {kind}"\nof = "{of}"\nprinted = "{printed}"\n'
        for of, *formulas in claims
        for kind, printed in zip(("agrees", "disagrees"), formulas, strict=True)
    )
    with veto_off():
        verdicts = check_equations(loaded(tmp_path, rest, 'a = ""')._stated, explain=False)
    assert [v.equation.label for v in verdicts if not v.equation.label.endswith(f": {v.outcome}")] == []
    assert len(verdicts) == 2 * len(claims)


@pytest.mark.parametrize(
    ("prose", "symbols"),
    [("", {"gamma", "Gamma", "W0"}), (r"Here $\Gamma$ is the gamma function, and $W_0$ is Lambert's.", {"gamma"})],
)
def test_a_manuscripts_letters_are_symbols_unless_it_names_the_functions(prose, symbols, tmp_path):
    ode = r"$$\frac{dI(t)}{dt} = -\gamma(1 + T) - \Gamma(1 + T) - W_0(1 + T), \quad 0 \le t \le T$$"
    (tmp_path / "m.md").write_text(f"{prose}\n\n{ode}\n")
    draft = tomllib.loads(draft_paper(tmp_path / "m.md").text)
    assert set(map(canonical, draft["symbols"])) - {"T"} == symbols

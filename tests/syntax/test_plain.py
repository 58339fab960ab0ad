from fractions import Fraction

import pytest

from benchmarks.syntax.fingerprint import fingerprint
from inventory_sym._syntax.names import canonical, is_name
from inventory_sym._syntax.parse import Known, NotationError, parse_condition, parse_formula
from inventory_sym._syntax.plain.printer import conditions_to_plain, to_plain
from inventory_sym._syntax.tree import Call, Name, Product, Quotient

KNOWN = Known(frozenset({"a"}), frozenset({"I"}))


def read(text):
    return parse_formula(text, KNOWN)


@pytest.mark.parametrize("spelling", [r"\mu_{1}", "mu_1", "μ₁", "µ_1", "mu1"])
def test_subscript_marks_and_greek_letters_make_one_name(spelling):
    assert canonical(spelling) == "mu1"
    assert read(spelling) == Name("mu1")


def test_which_names_may_be_declared():
    assert all(map(is_name, ["lambda", "C_b", r"\bar{T}", "θ", "unit_cost"]))
    assert not any(map(is_name, ["_u1", "1a", "a b", "x²", "and", "", "a-b"]))


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("-x^2", "-(x^2)"),
        ("x^y^z", "x^(y^z)"),
        ("2^-x*y", "(2^(-x))*y"),
        ("x**2", "x*x"),
        ("x/y*z", "(x*z)/y"),
        ("x/y/z", "x/(y*z)"),
        ("x - y - z", "x - (y + z)"),
        ("x*-y - -z", "z - x*y"),
        ("x²\u00a0− 2×y·z⁻¹", "x*x - 2*y/z"),
        ("[x + y]*{z}", "(x + y)*z"),
        ("ln(x)", "log(x)"),
    ],
)
def test_precedence_and_pasted_signs(text, meaning):
    assert fingerprint(read(text)) == fingerprint(read(meaning))


def test_decimals_are_exact():
    assert [read(text).value for text in ("0.1", "1e-3", ".5")] == [Fraction(1, 10), Fraction(1, 1000), Fraction(1, 2)]


def test_each_divisor_makes_one_fraction():
    w, x, y, z = map(Name, "wxyz")
    assert read("w*x/y*z") == Product((Quotient(Product((w, x)), y), z))


def test_a_declared_name_wins_over_a_built_in_one():
    assert parse_formula("ln(t)", Known(functions=frozenset({"ln"}))) == Call("ln", (Name("t"),))


def test_conditions_chain_and_join():
    links = parse_condition("0 ≤ t < t1 and I(t1) == 0", KNOWN)
    assert [link.operator for link in links] == ["<=", "<", "="]
    assert conditions_to_plain(links, {"t1": "t_1"}) == "0 <= t < t_1 and I(t_1) = 0"


def test_a_latex_spelling_is_not_used_in_plain_text():
    assert to_plain(read("mu1*Cb"), {"mu1": r"\mu_{1}", "Cb": "C_b"}) == "mu1*C_b"


@pytest.mark.parametrize(
    ("text", "cause", "rest"),
    [
        ("x + 2y", r"needs \* for a product", "y"),
        ("x + a(y)", "not a function", "a(y)"),
        ("x + (y", "never closed", "(y"),
        ("(x + y]", "does not match", "]"),
        (r"x + \and", "cannot be a name", r"\and"),
        ("1,5", "point", ",5"),
        ("x + exp(x, y)", "takes 1 argument", "exp(x, y)"),
        ("integrate(x, 2, 0, 1)", "x is a name", "integrate(x, 2, 0, 1)"),
        (r"\frac{x}{y}", r"wrap the whole formula in \$", "{x}{y}"),
        ("__import__('os')", "unexpected", "__import__('os')"),
    ],
)
def test_errors_point_at_their_place(text, cause, rest):
    with pytest.raises(NotationError, match=cause) as refusal:
        read(text)
    assert text[refusal.value.position :] == rest
    *_, shown, pointer = str(refusal.value).split("\n")
    assert shown[pointer.index("^") :] == rest


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("9^9^9^9", "exponent"),
        ("$9^{9^{9^9}}$", "exponent"),
        ("9^(x + 9^99)", "exponent"),
        ("9^(1/(1 - 0.99999999999))", "exponent"),
        ("exp(9^9*log(9))", "exponent"),
        ("((x^999)^999)^999", "digits or factors"),
        ("1e999999999", "power of ten"),
        pytest.param("1" * 5000, "100 digits", id="digits"),
        pytest.param("(" * 50_000 + "x" + ")" * 50_000, "characters", id="length"),
        pytest.param("(" * 50_000, "nested", id="brackets"),
        pytest.param("$" + "{" * 50_000 + "$", "nested", id="braces"),
        pytest.param("$" + r"\ln" * 5000 + " a$", "nested", id="logarithms"),
        pytest.param("x" + "/y" * 2000, "nested", id="quotients"),
        pytest.param("x" + "^y" * 2000, "nested", id="powers"),
        ("diff(x, t, 1000)", "order of a derivative"),
    ],
)
def test_hostile_formulas_are_refused(text, cause):
    with pytest.raises(NotationError, match=cause):
        read(text)


@pytest.mark.parametrize(
    "text", ["(1 + r)^(-365*T)", "exp(-1000*t)", "x^(1/3)", "1e-12*t^20", " + ".join(["x*y"] * 999)]
)
def test_real_formulas_are_within_the_limits(text):
    assert to_plain(read(text)) == text


def test_otherwise_must_come_last():
    with pytest.raises(NotationError, match="must be the last branch"):
        parse_formula("piecewise((b, otherwise), (a, T >= M))", Known())

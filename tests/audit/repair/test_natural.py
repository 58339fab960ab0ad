"""The repair is the one that a reader would make, or there is none. The right formulas are the textbook's."""

import pytest

from inventory_sym._syntax.plain.printer import to_plain
from tests.audit.repair.planting import named, planted, repair_of

EXACT = 'order = "exact"\n'
STOCKED = 'when = "t <= t1"\n'
OPTIMUM = "order = 0\noptimum = true\n"
TIED = 'model = "tied"\norder = 0\n'
WEIBULL = 'model = "weibull"'

SLIPS = [
    (
        ("S", EXACT, "D/theta*(exp(theta*t1) - 1)"),
        "D/theta*exp(theta*t1 - 1)",
        "D/theta*exp(theta*t1) - 1",
        "theta/D*(exp(theta*t1) - 1)",
        "D/theta*(1 - exp(theta*t1))",
        "D/theta*(exp(t1/theta) - 1)",
    ),
    (
        ("I(t)", EXACT + STOCKED, "D/theta*(exp(theta*(t1 - t)) - 1)"),
        "D/theta*(exp(theta*t1 - t) - 1)",
        "D/theta*(exp(theta*(t - t1)) - 1)",
        "D/theta*(exp(theta*t1) - 1)",
    ),
    (
        ("I(t)", STOCKED, "D*(t1 - t) + theta*D*(t1 - t)^2/2"),
        "D*(t1 - t) + theta*D*(t1^2 - t^2)/2",
        "D*(t1 - t) + theta*D*(t1 - t^2)/2",
        "D*t1 - t + theta*D*(t1 - t)^2/2",
        "D*(t1 - t) + theta*D*(t1 - t)^2/2 + theta*D*(t1 - t)^3/6",
    ),
    (
        ("owed", "", "D*(T - t1)^2/2"),
        "2*D*(T - t1)^2",
        "(D*(T - t1))^2/2",
        "D*(T - t1)^2/2 + c*(T - t1)",
    ),
    (
        ("S", WEIBULL, "D*(t1 + theta*t1^(beta + 1)/(beta + 1))"),
        "D*(t1 + theta*t1^(beta + 1)/(beta + 1 + c))",
        "D*(t1 + theta*t1^(beta + 1)/beta + 1)",
        "D*(t1 + theta*t1^(beta + 1)*(beta + 1))",
        "D*(t1 + (theta*t1)^(beta + 1)/(beta + 1))",
        "D*(t1 + theta*t1^(beta - 1)/(beta - 1))",
    ),
    (
        ("cost", "", "(A + h*held + s*owed + c*(S - D*t1))/T"),
        "A + h*held + s*owed + c*(S - D*t1)/T",
        "(A + h*held + s*owed + c*S - D*t1)/T",
    ),
    (
        ("T", OPTIMUM, "sqrt(2*A*(h + s)/(D*h*s))"),
        "2*A*(h + s)/(D*h*s)",
        "2*sqrt(A*(h + s)/(D*h*s))",
        "sqrt(A*(h + s)/(D*h*s))",
        "sqrt(D*h*s/(2*A*(h + s)))",
        "sqrt(2*A*D*(h + s)/(h*s))",
    ),
    (("t1", OPTIMUM, "s*T/(h + s)"), "sqrt(s*T/(h + s))", "s*T/h + s", "h*T/(h + s)"),
    (("t1", TIED, "D*T/P"), "D*T/(P - D)", "D*T*P"),
    (("integrate(I(t), t, 0, T)", TIED, "D*T^2*(1 - D/P)/2"), "D*T^2*(1 - P/D)/2", "D*T^2*(D/P)/2"),
    (("I(T)", 'model = "partial"', "-k*D*(T - t1)"), "-(1 - k)*D*(T - t1)"),
    (("D*(T - t1) + I(T)", 'model = "partial"', "(1 - k)*D*(T - t1)"), "k*D*(T - t1)"),
    (
        ("diff((A + h*integrate(I(t), t, 0, T))/T, T)", TIED, "-A/T^2 + h*D*(1 - D/P)/2"),
        "-A/T^2 + h*D*(1 + D/P)/2",
    ),
]


@pytest.mark.parametrize(("of", "keys", "right", "wrong"), [(*claim, one) for claim, *wrong in SLIPS for one in wrong])
def test_the_slip_is_undone(of, keys, right, wrong):
    assert to_plain(repair_of(*planted(of, wrong, keys)).formula) == right


@pytest.mark.parametrize(
    ("of", "printed", "keys", "words"),
    [
        ("t1", "s*T/h + s", OPTIMUM, "missing bracket around h + s"),
        ("t1", "D*T*P", TIED, "P as a divisor, not a factor"),
        ("owed", "D*(T^2 - t1^2)/2", "", "(T - t1)^2 for T^2 - t1^2"),
        ("cost", "(A + h*held + s*owed + c*S)/T", "", "missing term -D*c*t1"),
    ],
)
def test_the_slip_is_named(of, printed, keys, words):
    assert named(repair_of(*planted(of, printed, keys))) == [words]


@pytest.mark.parametrize(
    ("of", "printed", "keys"),
    [
        ("T", "sqrt(2*A/(D*h))", OPTIMUM),
        ("T", "sqrt(2*A*(h + s)/(D*h*s)) + c - A*P + h^2", OPTIMUM),
        ("S", "D*(t1 + theta*t1^2/2) + (3*h - c)*(A - s) - 2*P + beta", ""),
    ],
)
def test_no_repair_is_better_than_one_that_cancels_the_error(of, printed, keys):
    assert repair_of(*planted(of, printed, keys)) is None

"""Exported code is run, and compared with the reference at a point in each case."""

import math
import re
from functools import cache
from importlib.resources import files

import pytest

from benchmarks.runners import RUNNERS, arguments_at
from inventory_sym import ComputationError, InputError, load
from inventory_sym._report.export.code import TARGETS
from inventory_sym._report.export.text import comment_lines
from tests.report.export.languages import each_language

HOSTILE = r"""
format = 1
title = "Awkward names"

[symbols]
lambda = "demand */ exit(3); /* \\"
gamma = "*) Exit[3] (* \n raise SystemExit(3) \r exit(3) \u2028 exit(3) ??/"
end = "%{"
double = "a keyword of C"
NAN = "a macro of C"
math = "a module of Python"
value = "the result in MATLAB"
u1 = "like a variable of integration"
"é" = "an accent"
e = "the same without"
E = "protected in Mathematica"
T = "cycle length"

[[model]]
name = "\"\"\"\nexit(3)"
decisions = ["T"]
small = ["gamma"]
phases = [{ from = "0", to = "T", ode = "I'(t) = -gamma*t*I(t) - lambda - u1*t" }]
conditions = ["I(T) = 0"]
minimize = "integral1/T"

[model.define]
integral1 = "end + double*NAN + math*value^é + e*E*integrate(I(t), t, 0, T) + erfi(T)*erf(T) + 10^12*gamma/pi^20"
"""
SINGH = {"T": 12, "mu1": 2, "mu2": 5, "a1": 100, "b1": 4, "a2": 112, "b2": 1, "theta": 0.04}
SINGH |= {"A0": 200, "c1": 3, "c2": 2, "c3": 10}
WEIBULL = {"D0": 3, "mu": 0.5, "delta": 2, "alpha": 0.2, "beta": 0.4, "alpha1": 2, "gamma": 0.3, "c1": 2, "c3": 5}
CALLS = {
    "singh-sahu": [
        *(("C", "C", SINGH | {"t1": t1}) for t1 in (1, 2, 3, 7)),
        *(("I", "I(t)", SINGH | {"t1": 4, "t": t}) for t in (0, 1, 3, 4.5, 12)),
        ("Q", "Q", SINGH | {"t1": 7, "theta": 0}),
    ],
    "tripathy-mishra": [
        ("held", "held", WEIBULL | {"t1": 1, "t2": 1.5}),
        ("tie1", "Q(t2)", WEIBULL | {"t1": 1, "t2": 1.5}),
    ],
    "hostile": [
        (
            "objective",
            "integral1/T",
            dict(
                zip(
                    ["lambda", "gamma", "end", "double", "NAN", "math", "value", "u1", "é", "e", "E", "T"],
                    [0.1 * n for n in range(3, 15)],
                    strict=True,
                )
            ),
        )
    ],
}


@pytest.fixture(scope="module")
def model_named(tmp_path_factory):
    path = tmp_path_factory.mktemp("export") / "hostile.toml"
    path.write_text(HOSTILE, encoding="utf-8")
    return cache(lambda name: load(path if name == "hostile" else name).model())


@each_language
@pytest.mark.parametrize("order", [1, "exact"])
@pytest.mark.parametrize("name", CALLS)
def test_the_code_gives_the_reference_values(name, order, target, model_named, tmp_path):
    model = model_named(name)
    calls = [(function, arguments_at(model, point)) for function, _, point in CALLS[name]]
    expected = [model.evaluate(expression, point, order=order) for _, expression, point in CALLS[name]]
    assert RUNNERS[target](model.export(target, order=order), calls, tmp_path) == pytest.approx(expected, rel=1e-9)


@each_language
def test_a_decay_rate_that_is_infinite_where_it_starts(target, tmp_path):
    model = load("mishra-singh-pattanayak").model("repaired")
    point = dict.fromkeys(model.parameters, 0.5) | {"t1": 1, "T": 2}
    found = RUNNERS[target](model.export(target), [("TRC", arguments_at(model, point))], tmp_path)
    assert found == pytest.approx([model.evaluate("TRC", point)], rel=1e-9)


@each_language
def test_a_time_outside_the_cycle_has_no_value(target, model_named, tmp_path):
    model = model_named("singh-sahu")
    calls = [("I", arguments_at(model, SINGH | {"t1": 4, "t": 13}))]
    assert math.isnan(*RUNNERS[target](model.export(target, order=1), calls, tmp_path))


@pytest.mark.parametrize("name", CALLS)
def test_mathematica_has_balanced_brackets_and_only_its_own_capitals(name, model_named):
    code = re.sub(r"(?m)^\(\* ((?!\(\*|\*\)).)* \*\)$", "", model_named(name).export("mathematica"))
    template = (files("inventory_sym._report.export") / "templates" / "mathematica.j2").read_text(encoding="utf-8")
    built_in = set(re.findall(r"\b[A-Z]\w*", template))
    assert set(re.findall(r"\b[A-Z]\w*", code)) <= built_in | {"Exp", "Erf", "Erfi", "Pi"}
    assert not re.search(r"_\w|\(\*|\*\)", code)
    brackets = re.sub(r"[^][(){}]", "", code)
    while (shorter := re.sub(r"\(\)|\[\]|\{\}", "", brackets)) != brackets:
        brackets = shorter
    assert not brackets


def test_a_comment_holds_no_delimiter():
    (line,) = comment_lines("a(*)b/*/c*)(*??/\\\n\u202e\x00d")
    assert not re.search(r"\(\*|\*\)|/\*|\*/|\?\?|\\", line)
    assert line.isprintable()


def test_a_function_that_the_language_lacks_is_named(tmp_path):
    path = tmp_path / "special.toml"
    path.write_text(HOSTILE.replace("erfi(T)", "hyp1f1(1/2, 5/2, T)"), encoding="utf-8")
    model = load(path).model()
    assert "Hypergeometric1F1[1/2, 5/2, xT]" in model.export("mathematica")
    for target in set(TARGETS) - {"mathematica"}:
        with pytest.raises(ComputationError, match="hyp1f1"):
            model.export(target)


def test_an_unknown_target_is_refused(model_named):
    with pytest.raises(InputError, match="python, c, matlab, mathematica"):
        model_named("hostile").export("fortran")

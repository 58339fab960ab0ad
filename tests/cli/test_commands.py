"""Each command on the template, against values worked out from its textbook formulas."""

import json
import math
from decimal import Decimal, localcontext
from pathlib import Path

import pytest

EXAMPLE = ("paper.toml", "--example", "Example 1")
POINT = (*EXAMPLE, "--set", "t1=0.2", "--set", "T=0.5")


def edit(old, new):
    text = Path("paper.toml").read_text()
    assert old in text
    Path("paper.toml").write_text(text.replace(old, new))


@pytest.mark.parametrize(
    ("arguments", "value"),
    [
        (["S"], 1000 * math.expm1(0.01) / 0.05),
        (["S", "--order", "1"], 201),
        (["S", "--set", "θ=0"], 200),
        (["S", "--set", "theta=1/10", "--order", "1"], 202),
        (["-I(t)", "--set", "t=0.4"], 200),
        ([r"$\frac{D}{2} t_{1}$"], 100),
    ],
)
def test_eval(run, arguments, value):
    assert json.loads(run("eval", *POINT, *arguments, "--json").out) == {"value": pytest.approx(value, rel=1e-10)}
    assert float(run("eval", *POINT, *arguments).out) == pytest.approx(value, rel=1e-10)


def test_eval_keeps_its_digits_in_json(run):
    value = json.loads(run("eval", *POINT, "S", "--digits", "60", "--json").out, parse_float=Decimal)["value"]
    with localcontext(prec=80):
        assert abs(value - 20000 * (Decimal("0.01").exp() - 1)) < Decimal("1e-57")


@pytest.mark.parametrize(("expression", "digits", "value"), [("D", "4", 1000), ("D", "1", 1000), ("0", "5", 0)])
def test_few_digits_are_still_json(run, expression, digits, value):
    assert json.loads(run("eval", *POINT, expression, "--digits", digits, "--json").out)["value"] == value


def test_eval_says_when_a_tie_is_broken(run):
    edit('["I(t1) = 0"]', '["I(t1) = 0", "I(T) = -300"]')
    assert "ties" not in run("eval", *POINT, "owed").err
    broken = run("eval", *POINT, "owed", "--set", "T=0.6")
    assert (broken.status, float(broken.out), "ties" in broken.err) == (0, 80, True)


@pytest.mark.parametrize(
    ("order", "t1", "cost"), [("1", 0.262265163184, 593.535767956), ("exact", 0.262119559271, 593.650697414)]
)
def test_solve(run, order, t1, cost):
    result = json.loads(run("solve", *EXAMPLE, "--order", order, "--json").out)
    assert (result["status"], list(result["values"])) == ("optimal", ["t1", "T", "S", "held", "owed", "cost"])
    assert (result["values"]["t1"], result["values"]["cost"]) == pytest.approx((t1, cost), rel=1e-10)


@pytest.mark.parametrize("limit", [("--within", "T=0.5:10"), ("--within", "T=0.5:"), ("--set", "T=0.5")])
def test_solve_with_the_cycle_held(run, limit):
    values = json.loads(run("solve", *EXAMPLE, "--set", "theta=0", *limit, "--json").out)["values"]
    assert (values["T"], values["t1"]) == pytest.approx((0.5, 0.5 * 8 / (2 + 8)))


def test_solve_says_that_nothing_is_feasible(run):
    result = run("solve", *EXAMPLE, "--within", "T=0:1", "--within", "t1=2:3")
    assert (result.status, result.out.splitlines()[0]) == (0, "status: infeasible")


def test_derive_prints_what_eval_accepts_back(run):
    lines = run("derive", "paper.toml").out.splitlines()
    assert [line.split(" = ")[0] for line in lines] == ["I(t)", "I(t)", "S", "held", "owed", "cost"]
    assert lines[0].endswith("for 0 <= t <= t1")
    for name, formula in (line.split(" = ") for line in lines[2:]):
        assert float(run("eval", *POINT, formula).out) == pytest.approx(float(run("eval", *POINT, name).out))


def test_derive_lists_each_piece_under_its_case(run):
    edit("I'(t) = -D", "I'(t) = -piecewise((D, t <= 1), (2*D, otherwise))")
    cases = run("derive", "paper.toml", "--of", "I(t)", "--order", "0").out.split("\n\n")
    assert sorted(case.count("I(t) =") for case in cases) == [2, 2, 3]
    assert "Case" not in run("derive", "paper.toml", "--of", "S").out


@pytest.mark.parametrize(("style", "opening"), [("latex", "\\[\n"), ("markdown", "```math\n")])
def test_derive_typesets(run, style, opening):
    out = run("derive", "paper.toml", "--of", "S", "--order", "0", "--format", style).out
    assert out.startswith(opening + "S = D t_{1}")


def test_export_replaces_only_its_own_file(run):
    export = ("export", "paper.toml", "--to", "python", "--order", "1")
    assert [run(*export, "--out", name).status for name in ("model.py", "model.py", "paper.toml")] == [0, 0, 2]
    assert Path("model.py").read_text() == run(*export).out


def test_new_leaves_an_existing_file(run):
    edit("Steady demand", "Mine")
    assert (run("new", "--out", "paper.toml").status, "Mine" in Path("paper.toml").read_text()) == (2, True)
    assert run("new", "--out", "paper.toml", "--force").status == 0
    assert Path("paper.toml").read_text() == run("new").out


def test_import_writes_a_draft_that_says_what_is_left(run):
    Path("short.tex").write_text(r"\begin{document}\begin{equation} Q = D T \end{equation}\end{document}")
    assert "equations: 1" in run("import", "short.tex", "--out", "draft.toml").err
    left = run("derive", "draft.toml")
    assert (left.status, "unfinished draft" in left.err) == (2, True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("eval", *EXAMPLE, "cost"), "no value is given for T, t1"),
        (("eval", *POINT, "I(t)"), "no value is given for t"),
        (("eval", *POINT, "cots"), 'did you mean "cost"'),
        (("eval", *POINT, "1/(T - 0.5)"), "pole"),
        (("eval", *POINT, "S", "--set", "theta=2"), "out of the range [0, 1]"),
        (("eval", *POINT, "S", "--set", "t1=0.9"), "t1 <= T"),
        (("eval", *POINT, "S", "--set", "thetta=0.1"), 'did you mean "theta"'),
        (("eval", *POINT, "S", "--set", "held=1"), "follows from its definition"),
        (("eval", *POINT, "S", "--set", "D=nan"), "not a finite number"),
        (("eval", *POINT, "S", "--set", "D=1,234"), "ambiguous"),
        (("eval", *POINT, "S", "--set", "D"), "expected NAME=VALUE"),
        (("eval", *POINT, "S", "--digits", "0"), "digits"),
        (("eval", *POINT, "S", "--jsno"), "--jsno"),
        (("solve", "paper.toml"), 'choose an example: "Example 1"'),
        (("solve", "paper.toml", "--example", "Example 2"), 'did you mean "Example 1"'),
        (("solve", *EXAMPLE, "--model", "other"), 'unknown model "other"'),
        (("solve", *EXAMPLE, "--within", "T=2:1"), "lower one first"),
        (("solve", *EXAMPLE, "--within", "T=2"), "NAME=LOW:HIGH"),
        (("solve", *EXAMPLE, "--within", "D=1:2"), 'unknown decision "D"'),
        (("derive", "paper.toml", "--order", "-1"), "whole number"),
        (("derive", "paper.toml", "--order", "1000"), "whole number"),
        (("derive", "paper.toml", "--format", "pdf"), "--format"),
        (("derive", "papr.toml"), 'did you mean "paper.toml"'),
        (("derive", "."), "cannot read"),
        (("export", "paper.toml", "--to", "cobol"), "--to"),
        (("import", "nothing.tex"), "nothing.tex: cannot read"),
        (("new", "paper.toml/x.toml"), "cannot write"),
        (("frobnicate",), "frobnicate"),
    ],
    ids=lambda value: value if isinstance(value, str) else value[0],
)
def test_bad_input(run, arguments, message):
    result = run(*arguments)
    assert (result.status, result.out) == (2, "")
    assert message in result.err


@pytest.mark.parametrize("command", [["derive"], ["export", "--to", "c"], ["solve", "--example", "Example 1"]])
def test_a_model_that_is_too_much_work_is_refused(run, command):
    refused = run(command[0], "paper.toml", *command[1:], "--time-limit", "1e-9")
    assert (refused.status, refused.out) == (2, "")
    assert 'paper.toml: model "main"' in refused.err
    assert "time limit" in refused.err


def test_a_given_value_that_a_definition_overrides_is_mentioned(run, tmp_path):
    paper = tmp_path / "paper.toml"
    paper.write_text(paper.read_text().replace("given = { ", "given = { held = 3, "))
    done = run("eval", "paper.toml", "1")
    assert done.status == 0
    assert "given: held: this follows from its definition" in done.err

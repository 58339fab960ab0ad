"""`check` and `report`, on the template and on the template with a slip."""

import json
from pathlib import Path

import pytest


@pytest.fixture
def slip(run):
    Path("slip.toml").write_text(Path("paper.toml").read_text().replace("t1^3/6", "t1^3/3"))
    return "slip.toml"


def test_the_template_checks_clean(run):
    result = run("check", "paper.toml", "--json")
    errata = json.loads(result.out)
    assert (result.status, errata["findings"], errata["undecided"]) == (0, [], [])
    assert [equation["verdict"] for equation in errata["equations"]] == ["agrees"] * 4


def test_a_slip_exits_1_with_its_repair(run, slip):
    result = run("check", slip, "--only", "equations", "--json")
    errata = json.loads(result.out)
    wrong = errata["equations"][1]
    assert (result.status, errata["examples"]) == (1, [])
    assert (wrong["verdict"], wrong["cause"], wrong["repair"]) == ("disagrees", "own", "D*(t1^2/2 + theta*t1^3/6)")
    assert wrong["repair"] in run("check", slip, "--only", "equations").out


def test_a_time_limit_exits_3(run, slip):
    assert run("check", slip, "--only", "equations", "--time-limit", "1e-9").status == 3


def test_an_impossible_when_exits_2(run):
    Path("paper.toml").write_text(Path("paper.toml").read_text().replace("0 <= t <= t1", "T + 1 <= t1"))
    result = run("check", "paper.toml")
    assert (result.status, 'paper.toml: equation "4"' in result.err) == (2, True)


def test_report_in_processes_holds_what_check_prints(run, slip):
    assert run("report", "paper.toml", slip, "--no-certify", "--jobs", "2", "--out", "out").status == 0
    assert {path.suffix for path in Path("out/slip").glob("errata.*")} == {".md", ".tex", ".html", ".json"}
    assert "slip/errata.md" in Path("out/README.md").read_text()
    assert json.loads(Path("out/slip/errata.json").read_text()) == json.loads(run("check", slip, "--json").out)


def test_report_spares_a_users_readme(run):
    Path("README.md").write_text("Mine")
    assert run("report", "paper.toml", "--out", ".").status == 2
    assert (Path("README.md").read_text(), Path("paper").exists()) == ("Mine", False)


def test_solve_certifies(run):
    arguments = ("--example", "Example 1", "--order", "1", "--within", "T=0.01:10", "--certify", "--json")
    result = json.loads(run("solve", "paper.toml", *arguments).out)
    low, high = result["bounds"]
    assert result["certified"] is True
    assert low <= 593.535767956 <= high <= low * (1 + 1e-6)

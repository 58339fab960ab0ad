"""One formula that cannot be read leaves the others to be checked."""

import json

import pytest

from inventory_sym import InputError, load
from inventory_sym._cli.main import main

PAPER = """
format = 1
symbols = { A = "", D = "", h = "", T = "" }
equation = [
  { label = "1", of = "Q", printed = "D*besselj(0, T)" },
  { label = "2", of = "cost", printed = "A/T + h*Q/3" },
  { label = "3", of = "I(t)", printed = "D*(T - t)" },
  { label = "4", of = "I(t)", printed = "D*T", when = "t != T" },
]
[[model]]
decisions = ["T"]
phases = [{ from = "0", to = "T", ode = "I'(t) = -D" }]
conditions = ["I(T) = 0"]
define = { Q = "I(0)", cost = "A/T + h*Q/2" }
minimize = "cost"
"""


@pytest.fixture
def path(tmp_path):
    (tmp_path / "p.toml").write_text(PAPER)
    return tmp_path / "p.toml"


def run(capsys, *arguments):
    with pytest.raises(SystemExit) as stop:
        main(list(map(str, arguments)))
    return stop.value.code, *capsys.readouterr()


def test_check_gives_the_other_verdicts_and_the_status_of_bad_input(path, capsys):
    status, out, err = run(capsys, "check", path, "--json")
    equations = json.loads(out)["equations"]
    assert [e["verdict"] for e in equations] == ["unreadable", "disagrees", "agrees", "unreadable"]
    assert equations[1]["unreadable_sources"] == ["1"]
    assert status == 2
    assert 'p.toml: equation "1": printed: unknown function "besselj"' in err
    assert 'p.toml: equation "4": when: ' in err


def test_a_report_names_the_cause_and_not_the_path(path, capsys):
    status, _, _ = run(capsys, "report", path, "--out", path.parent / "out")
    text = (path.parent / "out" / "p" / "errata.md").read_text(encoding="utf-8")
    assert (status, "besselj" in text, str(path.parent) in text) == (2, True, False)


def test_load_refuses_it_unless_told_not_to(path):
    with pytest.raises(InputError, match="besselj"):
        load(path)
    assert len(load(path, strict=False).faults) == 2

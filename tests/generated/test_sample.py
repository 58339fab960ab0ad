"""A seeded sample of the benchmark, with the veto off, and its command."""

import sys

import pytest

from benchmarks.generated.__main__ import main
from benchmarks.generated.run import results
from benchmarks.generated.strategy import paper_of
from benchmarks.runners import can_run
from inventory_sym import Model


@pytest.fixture(scope="module")
def sample():
    return list(results(range(30)))


def test_no_result_is_wrong(sample):
    wrong = [result for result in sample if result.outcome == "wrong"]
    assert not wrong, "\n".join(map(str, wrong))


@pytest.mark.parametrize(
    "kind", ["eval", "verdict", "solve", "certificate", "sweep", "export to python", "export to c", "export to matlab"]
)
def test_most_results_of_each_kind_are_decided_and_cross_checked(sample, kind):
    if not can_run(kind.removeprefix("export to ")):
        pytest.skip("the program that runs it is not installed")
    made = [result for result in sample if result.kind.startswith(kind)]
    assert made
    assert sum(result.outcome == "passed" and result.cross_checked for result in made) >= 0.75 * len(made)


@pytest.fixture
def command(monkeypatch, capsys):
    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["generated", *map(str, arguments)])
        return main(), *capsys.readouterr()

    return run


def test_the_parts_of_a_run_add_up(command, tmp_path):
    for seed in (0, 1):
        command("--seed", seed, "--models", 1, "--only", "eval", "--save", tmp_path / f"{seed}.json")
    status, added, _ = command("--add", *tmp_path.iterdir())
    _, whole, _ = command("--models", 2, "--only", "eval")
    assert status == 0
    assert added.splitlines()[1:] == whole.splitlines()[1:]
    assert "| every eval | 12 | 0 | 0 |" in added
    with pytest.raises(SystemExit):
        command("--add", tmp_path / "0.json", tmp_path / "0.json")


def test_a_failure_shows_the_paper_the_call_and_how_to_replay_it(command, monkeypatch):
    evaluate = Model.evaluate
    monkeypatch.setattr(Model, "evaluate", lambda *given, **options: evaluate(*given, **options) * 1.00001)
    status, table, log = command("--seed", 1, "--models", 1, "--only", "eval")
    assert status == 1
    assert "seeds with a wrong result: 1" in table
    assert str(paper_of(1)) in log and "model.evaluate('cost', {" in log and "--seed 1 --models 1" in log

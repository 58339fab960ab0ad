from dataclasses import dataclass

import pytest

from inventory_sym._cli.main import main


@dataclass(frozen=True)
class Run:
    status: int
    out: str
    err: str


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run a command in this process, in a folder that holds the template as paper.toml."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main(list(arguments))
        return Run(stop.value.code, *capsys.readouterr())

    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("INVENTORY_SYM_DEBUG", "1")
    assert run("new", "paper.toml").status == 0
    return run

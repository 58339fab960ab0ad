"""Each bundled paper has a worked derivation that runs, and that writes the committed formula sheet."""

import runpy
from pathlib import Path

import pytest

import inventory_sym

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize("name", inventory_sym.bundled())
def test_the_committed_formula_sheet_is_current(name, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "derivations")
    monkeypatch.setattr("sys.argv", [name, str(tmp_path)])
    runpy.run_path(str(ROOT / "derivations" / f"{name}.py"))
    for sheet in (f"{name}/formulas.md", f"{name}/formulas.tex"):
        current = (tmp_path / sheet).read_bytes() == (ROOT / "reports" / sheet).read_bytes()
        assert current, f"reports/{sheet} is stale: run make report"

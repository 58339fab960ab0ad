import shutil
import subprocess
from pathlib import Path

import pytest

from inventory_sym._audit.run import audit_paper
from inventory_sym._paper.load import load_paper


@pytest.fixture(scope="session")
def slips():
    """The audit of a short paper with one of each kind of fault."""
    return audit_paper(load_paper(Path(__file__).with_name("slips.toml")), plots=True)


@pytest.fixture
def typeset(tmp_path):
    """Compiles a LaTeX file, fails if anything runs off the page or cannot be set, and returns the PDF."""
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not installed")

    def compile_(source):
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape"]
        done = subprocess.run(
            [*command, f"-output-directory={tmp_path}", source.name],
            cwd=source.parent,
            capture_output=True,
            timeout=120,
        )
        log = (tmp_path / f"{source.stem}.log").read_text(errors="replace")
        assert done.returncode == 0, log[-2000:]
        assert [row for row in log.splitlines() if row.startswith(("Overfull", "Missing character"))] == []
        return tmp_path / f"{source.stem}.pdf"

    return compile_

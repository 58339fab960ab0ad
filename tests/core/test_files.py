"""Files are written whole, and a user's own are left alone."""

import signal
import subprocess
import sys

import pytest

from inventory_sym._core.errors import InputError
from inventory_sym._core.files import MARKER, read_text, write_file, writing


def test_only_generated_files_are_replaced(tmp_path):
    path = tmp_path / "new" / "report.md"
    write_file(path, f"<!-- {MARKER} -->")
    write_file(path, "my notes")
    with pytest.raises(InputError, match="your own work"):
        write_file(path, MARKER)
    assert path.read_text() == "my notes"
    write_file(path, MARKER, force=True)
    assert path.read_text() == MARKER


def test_an_interrupted_write_changes_nothing(tmp_path):
    path = tmp_path / "out.csv"
    write_file(path, MARKER)
    with pytest.raises(KeyboardInterrupt), writing(path) as file:
        file.write("half")
        raise KeyboardInterrupt
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], MARKER)


def test_a_terminated_write_leaves_nothing(tmp_path):
    script = (
        "import signal; from inventory_sym._core.files import writing\n"
        "with writing('a'), writing('b'): signal.raise_signal(signal.SIGTERM)"
    )
    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path).returncode == -signal.SIGTERM
    assert not list(tmp_path.iterdir())


def test_signals_are_left_as_they_were(tmp_path):
    before = signal.getsignal(signal.SIGTERM)
    write_file(tmp_path / "a", "text")
    assert signal.getsignal(signal.SIGTERM) == before


def test_a_link_is_written_through(tmp_path):
    (tmp_path / "link").symlink_to(tmp_path / "target")
    write_file(tmp_path / "link", "text")
    assert (tmp_path / "target").read_text() == "text"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Вода".encode("cp1251"), "code page is unknown"),
        (b"%PDF-1.4", "not a text file"),
        (b"x" * 101, "limit of 100"),
        (b"\xff\xfea", "utf-16"),
        (b"$\xe8 t$", "è or θ"),
    ],
)
def test_text_that_cannot_be_read(tmp_path, content, message):
    (tmp_path / "file").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_text(tmp_path / "file", 100)

"""Progress on a terminal and in a log."""

import os
import subprocess
import sys
import threading

import pytest

from inventory_sym._cli import progress

STEP = "[bold]Eq.\x1b[2J\n 5"


def test_a_terminal_shows_the_step_as_text_and_keeps_its_cursor():
    leader, follower = pytest.importorskip("pty").openpty()
    script = f"""
from inventory_sym._cli.progress import progress
with progress("checking") as update:
    update({STEP!r}, 1, 2)
    print("result")
"""
    environment = {**os.environ, "TERM": "xterm", "COLUMNS": "80"}
    done = subprocess.run([sys.executable, "-c", script], stdout=subprocess.PIPE, stderr=follower, env=environment)
    os.write(follower, b"END")
    shown = b""
    while not shown.endswith(b"END"):
        shown += os.read(leader, 1 << 16)
    os.close(follower)
    os.close(leader)
    assert (done.returncode, done.stdout) == (0, b"result\n")
    assert b"[bold]Eq.?[2J 5" in shown
    assert b"\x1b[?25l" not in shown  # hides the cursor
    assert shown.endswith(b"\x1b[2KEND")  # erases the line


def test_a_log_gets_plain_lines(monkeypatch, capsys):
    lines, heard = [], threading.Event()
    monkeypatch.setattr(progress, "_SECONDS_BETWEEN_LOG_LINES", 0.01)
    monkeypatch.setattr(progress, "note", lambda line: "Eq." in line and (lines.append(line), heard.set()))
    with progress.progress("checking") as update:
        update(STEP, 1, 2)
        assert heard.wait(60)
    assert lines[0].endswith(" s] [bold]Eq.?[2J 5")

"""What long work is doing, on standard error: one live line on a terminal, and a line now and then in a log."""

from __future__ import annotations

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress

from inventory_sym._cli.terminal import harmless, note

Update = Callable[..., None]
"""Takes the name of the next step and, where there is a count, how many items are done of how many."""

_SECONDS_BETWEEN_LOG_LINES = 5.0


def progress(doing: str) -> AbstractContextManager[Update]:
    return _live(doing) if sys.stderr.isatty() else _logged(doing)


@contextmanager
def _live(doing: str) -> Iterator[Update]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    console = Console(stderr=True)
    console.show_cursor = lambda show=True: False  # type: ignore[method-assign]  # a signal would leave it hidden
    display = Progress(
        TimeElapsedColumn(),
        BarColumn(20),
        TextColumn("{task.description}", markup=False),
        console=console,
        transient=True,
        refresh_per_second=4,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    task = display.add_task(doing, total=None)
    display.start()
    try:
        yield lambda step, done=None, total=None: display.update(
            task, description=_one_line(step), completed=done, total=total
        )
    finally:
        with suppress(OSError):  # the terminal was closed meanwhile
            display.stop()


@contextmanager
def _logged(doing: str) -> Iterator[Update]:
    """Rich shows nothing until the end where it cannot redraw."""
    started, finished = time.monotonic(), threading.Event()

    def update(step: str, *counts: int) -> None:
        nonlocal doing
        doing = step

    def tick() -> None:
        while not finished.wait(_SECONDS_BETWEEN_LOG_LINES):
            note(f"[{time.monotonic() - started:.0f} s] {_one_line(doing)}")

    ticker = threading.Thread(target=tick, daemon=True)
    ticker.start()
    try:
        yield update
    finally:
        finished.set()
        ticker.join()


def _one_line(text: str) -> str:
    return " ".join(harmless(text).split())

"""Python's cycle collector, told to run seldom: SymPy makes millions of objects and next to no cycles."""

from __future__ import annotations

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager

_ALLOCATIONS = 700_000


def collect_seldom() -> None:
    """For a process of our own, to its end."""
    gc.set_threshold(_ALLOCATIONS)
    atexit.register(gc.freeze)  # spares a last walk over all of SymPy


@contextmanager
def seldom_collecting() -> Iterator[None]:
    """For a while, in a process that may be the user's."""
    before = gc.get_threshold()
    gc.set_threshold(_ALLOCATIONS)
    try:
        yield
    finally:
        gc.set_threshold(*before)

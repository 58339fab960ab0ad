"""Python's cycle collector, told to run seldom: SymPy makes millions of objects and next to no cycles."""

from __future__ import annotations

import atexit
import gc

_ALLOCATIONS = 700_000


def collect_seldom() -> None:
    """It lasts until the process ends, so only the command and its workers call it, and never the library."""
    gc.set_threshold(_ALLOCATIONS)
    atexit.register(gc.freeze)  # spares a last walk over all of SymPy

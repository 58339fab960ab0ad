"""Attempts that may fail, after which another way is tried."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from inventory_sym._core.deadline import TimeLimitError
from inventory_sym._core.errors import InventorySymError


@contextmanager
def may_fail(kind: type[InventorySymError]) -> Iterator[None]:
    """As `contextlib.suppress`, but the time limit still stops the work."""
    try:
        yield
    except TimeLimitError:
        raise
    except kind:
        return

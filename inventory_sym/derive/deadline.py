"""A time limit that works in any thread.

Signals reach only the main thread, so the engine's loops look at the clock themselves. The steps between two looks
are kept short by limits on size.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from time import monotonic, thread_time

from inventory_sym._errors import ComputationError


class TimeLimitError(ComputationError):
    """The work was stopped at its time limit."""


@dataclass
class _Limit:
    processor_time: float
    next_look: float = 0.0
    """Reading processor time is a system call. It cannot run out before this time on the wall clock."""


_limit: ContextVar[_Limit | None] = ContextVar("limit", default=None)


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Limit the processor time of the block, so that a busy machine does not change a verdict."""
    outer = _limit.get()
    token = _limit.set(_Limit(min(outer.processor_time if outer else math.inf, thread_time() + seconds)))
    try:
        yield
    finally:
        _limit.reset(token)


def check_deadline() -> None:
    limit = _limit.get()
    if limit is not None and (now := monotonic()) >= limit.next_look:
        left = limit.processor_time - thread_time()
        if left <= 0:
            raise TimeLimitError("the time limit was reached")
        limit.next_look = now + left

"""A time limit that works in any thread.

Signals reach only the main thread, so the engine's loops look at the clock themselves. The steps between two looks
are kept short by limits on size.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from time import thread_time

from inventory_sym._errors import ComputationError

_deadline: ContextVar[float] = ContextVar("deadline", default=math.inf)


class TimeLimitError(ComputationError):
    """The work was stopped at its time limit."""


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Limit the processor time of the block, so that a busy machine does not change a verdict."""
    token = _deadline.set(min(_deadline.get(), thread_time() + seconds))
    try:
        yield
    finally:
        _deadline.reset(token)


def check_deadline() -> None:
    deadline = _deadline.get()
    if deadline < math.inf and thread_time() >= deadline:
        raise TimeLimitError("the time limit was reached")

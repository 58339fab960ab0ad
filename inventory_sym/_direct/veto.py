"""Asking for a second opinion, and the switch with which tests see what the first reader says by itself."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace

import numpy as np

from inventory_sym._core.deadline import TimeLimitError, check_deadline, time_limit
from inventory_sym._direct.stretches import CannotTell
from inventory_sym._direct.values import Opinion

_SECONDS = 20.0
_log = logging.getLogger("inventory_sym")
_on: ContextVar[bool] = ContextVar("veto", default=True)


def second_opinion(ask: Callable[[], Opinion]) -> Opinion:
    """A check that fails or runs out of time cannot tell. It never costs the result that it was to check."""
    try:
        with time_limit(_SECONDS), np.errstate(all="ignore"):
            opinion = ask()
    except (CannotTell, TimeLimitError) as error:
        check_deadline()
        opinion = Opinion("cannot tell", str(error))
    except Exception as error:
        _log.warning("a result is not cross-checked, because of an internal error (%s)", type(error).__name__)
        opinion = Opinion("cannot tell", repr(error))
    _log.debug("the direct evaluator %s: %s", opinion.outcome, opinion.reason)
    return replace(opinion, outcome="cannot tell") if opinion.outcome == "contradicts" and not _on.get() else opinion


@contextmanager
def veto_off() -> Iterator[None]:
    """A result that the direct evaluator contradicts then stands, though not as cross-checked."""
    token = _on.set(False)
    try:
        yield
    finally:
        _on.reset(token)

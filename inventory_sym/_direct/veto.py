"""The switch that tests use to see what the first reader says by itself."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_on: ContextVar[bool] = ContextVar("veto", default=True)


def has_veto() -> bool:
    return _on.get()


@contextmanager
def veto_off() -> Iterator[None]:
    """A result that the direct evaluator contradicts then stands, though not as cross-checked."""
    token = _on.set(False)
    try:
        yield
    finally:
        _on.reset(token)

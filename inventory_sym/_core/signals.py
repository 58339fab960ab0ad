"""Ctrl-C, SIGTERM and SIGHUP: none may leave a partial file or a worker behind.

`uninterrupted` defers them over a critical section, and `tidying` registers a clean-up that runs even if one ends the
process. Both restore the handlers that they replace. Only the command installs one for good, by `exit_on_interrupt`.
"""

from __future__ import annotations

import os
import signal
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from types import FrameType
from typing import Any, NoReturn

INTERRUPTED = 130

_FATAL = [number for number in signal.Signals if number.name in ("SIGTERM", "SIGHUP")]
_cleanups: list[Callable[[], object]] = []


class _Postponement:
    """A handler that queues signals, to pass them later to the handlers that it replaces."""

    def __init__(self, handlers: Mapping[int, Any]) -> None:
        self._handlers = handlers
        self._kept: list[int] = []

    def __call__(self, number: int, frame: FrameType | None) -> None:
        self._kept.append(number)

    def deliver(self) -> None:
        while self._kept:
            number = self._kept.pop(0)
            self._handlers[number](number, None)


@contextmanager
def uninterrupted() -> Iterator[Callable[[], None]]:
    """Python's signal handlers wait for the end of the block, or for a call of the result.

    It is for steps that must not be left half done, and for foreign code that would lose a `KeyboardInterrupt`.
    """
    handlers = _handlers(signal.SIGINT, *_FATAL)
    if outer := next((one for one in handlers.values() if isinstance(one, _Postponement)), None):
        yield outer.deliver
        return
    handlers = {number: handler for number, handler in handlers.items() if callable(handler)}
    postponement = _Postponement(handlers)
    try:
        with _handled(dict.fromkeys(handlers, postponement)):
            yield postponement.deliver
    finally:
        postponement.deliver()


@contextmanager
def tidying(cleanup: Callable[[], object]) -> Iterator[None]:
    """Do `cleanup` after the block, and also if a signal is about to end the process without unwinding it."""
    unhandled = [number for number, handler in _handlers(*_FATAL).items() if handler == signal.SIG_DFL]
    with _handled(dict.fromkeys(unhandled, _tidy_and_end)):
        _cleanups.append(cleanup)
        try:
            yield
        finally:
            try:
                cleanup()
            finally:
                _cleanups.remove(cleanup)


def exit_on_interrupt(cleanup: Callable[[], object]) -> None:
    """For a process of our own: Ctrl-C ends it on the spot, after tidying and the `cleanup`.

    A `KeyboardInterrupt` would not be sure to: a finaliser drops it, and an import or a C library may disguise it.
    """
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        _cleanups.append(cleanup)
        signal.signal(signal.SIGINT, _tidy_and_end)


@contextmanager
def unwinding() -> Iterator[None]:
    """Ctrl-C raises `KeyboardInterrupt` here even after `exit_on_interrupt`. It is for waiting on other processes."""
    exits = _handlers(signal.SIGINT).get(signal.SIGINT) is _tidy_and_end
    with _handled({signal.SIGINT: signal.default_int_handler} if exits else {}):
        yield


def _handlers(*numbers: int) -> dict[int, Any]:
    """Those that this thread may change. Only the main thread has any."""
    is_main = threading.current_thread() is threading.main_thread()
    return {number: signal.getsignal(number) for number in numbers if is_main}


@contextmanager
def _handled(handlers: Mapping[int, Any]) -> Iterator[None]:
    with ExitStack() as stack:
        for number, handler in handlers.items():
            stack.callback(signal.signal, number, signal.getsignal(number))
            signal.signal(number, handler)
        yield


def _tidy_and_end(number: int, frame: FrameType | None) -> NoReturn:
    for cleanup in _cleanups[::-1]:
        with suppress(Exception):
            cleanup()
    if number != signal.SIGINT:
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)
    os._exit(INTERRUPTED)

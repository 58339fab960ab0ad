"""The same work on many items: in this process, in several, or on a Dask cluster."""

from __future__ import annotations

import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from typing import Literal, TypeVar

from inventory_sym._errors import InputError

Item = TypeVar("Item")
Result = TypeVar("Result")

_SECONDS_TO_CONNECT = 10


def in_parallel(
    work: Callable[[Item], Result],
    items: Iterable[Item],
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    local: Literal["loky", "threading"] = "loky",
) -> Iterator[Result]:
    """The results in the order of the items. `jobs` defaults to every core; `scheduler` is a cluster's address."""
    from joblib import Parallel, delayed, parallel_config

    with _cluster(scheduler), parallel_config(backend="dask" if scheduler else local):
        parallel = Parallel(n_jobs=jobs or -1, batch_size=1, return_as="generator")
        with _deaf_children() if local == "loky" and not scheduler else nullcontext():
            results = parallel(map(delayed(work), items))
        yield from results


@contextmanager
def _deaf_children() -> Iterator[None]:
    """Processes started here ignore Ctrl-C, and so print no traceback: this one hears it, and ends them."""
    handler = signal.getsignal(signal.SIGINT)
    if handler is None or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


@contextmanager
def _cluster(address: str | None) -> Iterator[None]:
    if address is None:
        yield
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs Dask: install inventory-sym with its extra [cluster]") from None
    try:
        client = Client(address, timeout=_SECONDS_TO_CONNECT)
    except (OSError, ValueError) as error:
        raise InputError(f"{address}: cannot reach a Dask scheduler there: {error}") from None
    with client:
        yield

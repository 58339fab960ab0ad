"""The same work on many items: in this process, in several, or on a Dask cluster."""

from __future__ import annotations

import gc
import os
import signal
import threading
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from functools import partial
from itertools import islice
from numbers import Integral
from typing import Literal, TypeVar

from inventory_sym._errors import InputError

Item = TypeVar("Item")
Result = TypeVar("Result")

_SECONDS_TO_CONNECT = 10
_WAVE = 12
"""The items for each job that are read at one time, which bounds the memory that waiting results take."""


def in_parallel(
    work: Callable[[Item], Result],
    items: Iterable[Item],
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    local: Literal["loky", "threading"] = "loky",
) -> Generator[Result, None, None]:
    """The results in the order of the items. `jobs` defaults to every core; `scheduler` is a cluster's address."""
    from joblib import Parallel, cpu_count, delayed, effective_n_jobs, parallel_config

    if jobs is not None and not (isinstance(jobs, Integral) and jobs >= 1):
        raise InputError(f"jobs is a whole number from 1, not {jobs!r}")
    if jobs is None and local == "threading" and not scheduler:
        jobs = cpu_count() + 1  # one of them is mostly waiting for Python's lock
    in_own_processes = local == "loky" and not scheduler
    if in_own_processes:
        work = partial(_with_little_collecting, os.getpid(), work)
    # An item rides inside its task: as an argument Dask would store it on one worker, and lose it with that worker.
    tasks = (delayed(partial(work, item))() for item in items)
    with _cluster(scheduler), parallel_config(backend="dask" if scheduler else local):
        parallel = Parallel(n_jobs=jobs or -1, batch_size=1, return_as="generator")
        while wave := list(islice(tasks, _WAVE * max(effective_n_jobs(jobs or -1), 1))):
            with _deaf_children() if in_own_processes else nullcontext():
                results = parallel(wave)
            try:
                for result in results:  # noqa: UP028, as `yield from` would close them outside the filter below
                    yield result
            finally:
                with warnings.catch_warnings(action="ignore"):  # joblib remarks on the work that an interruption wastes
                    results.close()
            wave.clear()


def _with_little_collecting(caller: int, work: Callable[[Item], Result], item: Item) -> Result:
    """A worker walks all its objects after each task and at its end, unless they are frozen."""
    result = work(item)
    if os.getpid() != caller:
        gc.freeze()
    return result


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

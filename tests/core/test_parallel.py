import socket
import sys
import time

import pytest

from inventory_sym import ComputationError, InputError
from inventory_sym._core import parallel as _parallel
from inventory_sym._core.parallel import in_parallel


def test_results_keep_their_order_and_items_are_read_as_needed():
    items = iter(range(1000))
    results = in_parallel(str, items, jobs=2, local="threading")
    assert [next(results) for _ in range(50)] == list(map(str, range(50)))
    results.close()
    assert next(items) < 100


def test_a_scheduler_needs_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"extra \[cluster\]"):
        list(in_parallel(str, [1], scheduler="tcp://127.0.0.1:1"))


def test_a_scheduler_that_does_not_answer(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(_parallel, "_SECONDS_TO_CONNECT", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="cannot reach a Dask scheduler"):
            list(in_parallel(str, [1], scheduler=f"tcp://127.0.0.1:{closed.getsockname()[1]}"))


@pytest.fixture
def cluster():
    """A scheduler on the loopback, as yet without workers."""
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None, "silence_logs": 50}
    local = {"scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"}}
    with distributed.LocalCluster(n_workers=0, processes=False, threads_per_worker=1, **options, **local) as started:
        yield started


def test_a_scheduler_without_workers(cluster, monkeypatch):
    monkeypatch.setattr(_parallel, "_SECONDS_FOR_A_WORKER", 0.1)
    with pytest.raises(InputError, match="has no workers"):
        list(in_parallel(str, [1], scheduler=cluster.scheduler_address))


def test_a_fault_in_the_work_is_not_blamed_on_the_scheduler(cluster):
    cluster.scale(1)
    with pytest.raises(FileNotFoundError):
        list(in_parallel(open, ["no/such/file"], scheduler=cluster.scheduler_address))


@pytest.mark.parametrize("items", [3, 1000])
def test_a_lost_scheduler_is_named(cluster, items):
    """It is lost while results are awaited, or while work is still being sent."""
    cluster.scale(1)
    address = cluster.scheduler_address
    results = in_parallel(time.sleep, [0, *[0.5] * items], scheduler=address)
    next(results)
    cluster.close()
    with pytest.raises(ComputationError, match=f"{address}: the connection to the Dask scheduler was lost"):
        list(results)

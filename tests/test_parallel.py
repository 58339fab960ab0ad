import socket
import sys

import pytest

from inventory_sym import InputError, _parallel
from inventory_sym._parallel import in_parallel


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

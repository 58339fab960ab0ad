"""Repeats a test for each language that can be run, and skips those that are not installed."""

import pytest

from benchmarks.runners import RUNNERS, can_run

each_language = pytest.mark.parametrize(
    "target",
    [pytest.param(name, marks=pytest.mark.skipif(not can_run(name), reason="not installed")) for name in RUNNERS],
)

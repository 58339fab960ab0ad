"""Whether kernels can be compiled in this process. Numba refuses a NumPy that is newer than it knows, for one."""

from __future__ import annotations

from functools import cache

from inventory_sym._core.signals import uninterrupted


@cache
def compiler_fault() -> str | None:
    """Why Numba does not load, or cannot compile the simplest function; `None` if it can."""
    with uninterrupted():  # an interrupted import would look like a fault
        try:
            from inventory_sym._numeric.vectors.native import Native

            Native(lambda build, count: count, 0)([], 0)
        except Exception as error:
            return f"{type(error).__name__}: {' '.join(str(error).split())[:200]}"
    return None

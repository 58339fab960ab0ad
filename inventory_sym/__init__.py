"""Re-derive papers on deteriorating inventory, and write their errata. Start with `load`.

The names in `__all__`, and `inventory_sym.testing`, are the public interface. Each is imported on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from inventory_sym._core.errors import ComputationError, InputError, InventorySymError

if TYPE_CHECKING:
    from inventory_sym._api.errata import Errata
    from inventory_sym._api.formulas import Formula, Formulas
    from inventory_sym._api.model import Model
    from inventory_sym._api.paper import Paper, load
    from inventory_sym._api.reports import write_errata
    from inventory_sym._api.sensitivity import Sensitivity
    from inventory_sym._api.solution import Solution
    from inventory_sym._api.sweep import Sweep
    from inventory_sym._paper.load import bundled

__version__ = "0.1.0"
__all__ = [
    "ComputationError",
    "Errata",
    "Formula",
    "Formulas",
    "InputError",
    "InventorySymError",
    "Model",
    "Paper",
    "Sensitivity",
    "Solution",
    "Sweep",
    "bundled",
    "load",
    "write_errata",
]

_HOMES = {
    "Errata": "_api.errata",
    "Formula": "_api.formulas",
    "Formulas": "_api.formulas",
    "Model": "_api.model",
    "Paper": "_api.paper",
    "Sensitivity": "_api.sensitivity",
    "Solution": "_api.solution",
    "Sweep": "_api.sweep",
    "bundled": "_paper.load",
    "load": "_api.paper",
    "write_errata": "_api.reports",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

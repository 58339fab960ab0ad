"""Re-derive papers on deteriorating inventory, and write their errata. Start with `load`.

The names in `__all__`, and `inventory_sym.testing`, are the public interface. Each is imported on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from inventory_sym._core.errors import ComputationError, InputError, InventorySymError

if TYPE_CHECKING:
    from inventory_sym.model import Model
    from inventory_sym.paper import Paper, bundled, load, write_errata
    from inventory_sym.results import Errata, Formula, Formulas, Sensitivity, Solution, Sweep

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


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    modules = (import_module(f"{__name__}.{module}") for module in ("paper", "model", "results"))
    return next(getattr(module, name) for module in modules if name in module.__all__)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
